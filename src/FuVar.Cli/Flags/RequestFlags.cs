using System.CommandLine;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Flags;

/// <summary>All the flags that describe one fusion. Help shows the machine's flags between the main ones and the details.</summary>
internal sealed class RequestFlags
{
    private readonly SettingFlags _main = new([.. Settings.Inputs, .. Settings.Outputs, .. Settings.Method]), _details = new(Settings.InputDetails);

    public IEnumerable<Option> Main => _main.Options;

    public IEnumerable<Option> Details => _details.Options;

    /// <summary>Requires none of the flags, since a manifest may supply any.</summary>
    public void LeaveToManifest() => Main.ToList().ForEach(option => option.Required = false);

    public IEnumerable<(Setting Setting, string[] Values)> Given(ParseResult parsed) => [.. _main.Given(parsed), .. _details.Given(parsed)];

    public FuseRequest Read(ParseResult parsed) => _details.Apply(_main.Apply(FuseRequest.Empty, parsed), parsed);
}
