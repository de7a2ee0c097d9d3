using System.CommandLine;
using FuVar.Native;
using FuVar.Runs.Machine;

namespace FuVar.Cli.Flags;

/// <summary>The flags that say how much of the machine to use.</summary>
internal sealed class MachineFlags
{
    private readonly Option<string?> _backend =
        Flag.Choice("--backend", NativeBackends.Names, "The numerical library; auto takes the fastest for this processor.");
    private readonly Option<int?> _threads = Flag.Integer("--threads", "The most threads; one per processor if left out.");
    private readonly Option<long?> _maxMemory = Flag.Of(
        "--max-memory", ByteSize.Kind, "The most memory for the whole process, such as 2GiB. Half of what the machine or Slurm allows if left out.");

    public IEnumerable<Option> Options => [_backend, _threads, _maxMemory];

    /// <summary>For commands whose backend is already settled.</summary>
    public IEnumerable<Option> Limits => [_threads, _maxMemory];

    public RunOptions Read(ParseResult parsed) =>
        new() { Backend = parsed.GetValue(_backend) ?? "auto", Threads = parsed.GetValue(_threads), MaxMemoryBytes = parsed.GetValue(_maxMemory) };
}
