using System.CommandLine;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Flags;

/// <summary>The flags that say what to fuse, for a command that writes no fusion.</summary>
internal sealed class InputFlags
{
    private readonly SettingFlags _main = new(Settings.Inputs), _details = new(Settings.InputDetails);

    public IEnumerable<Option> Main => _main.Options;

    public IEnumerable<Option> Details => _details.Options;

    public InputRequest Read(ParseResult parsed) => _details.Apply(_main.Apply(FuseRequest.Empty, parsed), parsed).Inputs;
}
