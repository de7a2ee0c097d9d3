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

    /// <summary>Takes from <see cref="OnNote"/> the notes that <see cref="RunReport.Summary"/> stands for.</summary>
    internal Action<string>? OnDetail { get; init; }

    /// <summary>Sets one of the machine's flags in the command's words; null for any other name.</summary>
    internal RunOptions? With(string name, params IReadOnlyList<string> values) =>
        Settings.Machine.FirstOrDefault(setting => setting.Flag == Setting.FlagOf(name))?.Apply(FuseRequest.Empty with { Machine = this }, values).Machine;

    /// <summary>The given options, with these wherever they leave a setting at its default.</summary>
    internal RunOptions Under(RunOptions? given) => given is null ? this : given with
    {
        Backend = given.Backend == "auto" ? Backend : given.Backend,
        Threads = given.Threads ?? Threads,
        MaxMemoryBytes = given.MaxMemoryBytes ?? MaxMemoryBytes,
        Resume = given.Resume || Resume,
        Profile = given.Profile || Profile,
    };
}
