using FuVar.Runs.Machine;
using FuVar.Runs.Requests;

namespace FuVar.Runs;

/// <summary>How much of the machine a run may use, and who hears of it. Only the backend can change the values that it writes.</summary>
public sealed record RunOptions
{
    /// <summary>One of <see cref="Native.NativeBackends.Names"/>.</summary>
    public string Backend { get; init; } = "auto";

    /// <summary>The most threads. Left out, one per processor that the machine, the container or Slurm allows.</summary>
    public int? Threads { get; init; }

    /// <summary>The most memory for the run, the runtime and the native libraries included. Left out, half of what is allowed.</summary>
    public long? MaxMemoryBytes { get; init; }

    /// <summary>Continues an interrupted run from its finished strips, and keeps them if this one is interrupted.</summary>
    public bool Resume { get; init; }

    /// <summary>Times each stage, for <see cref="RunReport.Stages"/>. Other fusions in the process are counted too.</summary>
    public bool Profile { get; init; }

    /// <summary>Hears how far each stage has come, on the calling thread.</summary>
    public IProgress<FusionProgress>? Progress { get; init; }

    /// <summary>Hears what was assumed, applied or changed, as it happens, on the calling thread.</summary>
    public Action<string>? OnNote { get; init; }

    /// <summary>Hears, likewise, each reason to distrust the result.</summary>
    public Action<string>? OnWarning { get; init; }

    /// <summary>Sets backend, threads, max-memory, resume or profile in the command's words; null for any other name.</summary>
    internal RunOptions? With(string name, params IReadOnlyList<string> values)
    {
        T Read<T>(ValueKind<T> kind) => kind.Parse(values) ?? throw new FusionInputException(kind.Refusal(name, values));

        return Setting.FlagOf(name) switch
        {
            "--backend" => this with { Backend = Read(ValueKind.Choice(Native.NativeBackends.Names))! },
            "--threads" => this with { Threads = Read(ValueKind.Integer) },
            "--max-memory" => this with { MaxMemoryBytes = Read(ByteSize.Kind) },
            "--resume" => this with { Resume = Read(ValueKind.Switch) == true },
            "--profile" => this with { Profile = Read(ValueKind.Switch) == true },
            _ => null,
        };
    }
}
