using System.CommandLine;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Flags;

/// <summary>The flags that say how much of the machine to use. A command adds those that apply to it.</summary>
internal sealed class MachineFlags
{
    private readonly SettingFlags _flags = new(Settings.Machine);

    public IEnumerable<Option> All => _flags.Options;

    /// <summary>For commands that keep no strips and print no stages.</summary>
    public IEnumerable<Option> Options => All.Where(option => option is not Option<bool>);

    /// <summary>For commands whose backend is already settled, too.</summary>
    public IEnumerable<Option> Limits => Options.Where(option => option.Name != "--backend");

    public RunOptions Read(ParseResult parsed) => _flags.Apply(FuseRequest.Empty, parsed).Machine;
}
