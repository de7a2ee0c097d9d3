using System.Globalization;

namespace FuVar.Runs.Machine;

/// <summary>What Slurm gave this task. The runtime sees limits that cgroups or affinity enforce, but many clusters only state theirs.</summary>
internal static class Allotment
{
    private const string TaskProcessors = "SLURM_CPUS_PER_TASK", NodeProcessors = "SLURM_CPUS_ON_NODE";
    private const string NodeMemory = "SLURM_MEM_PER_NODE", ProcessorMemory = "SLURM_MEM_PER_CPU";

    /// <summary>A job that is submitted from inside another inherits these, and Slurm replaces only those that the new job sets.</summary>
    public static IReadOnlyList<string> Variables { get; } = [TaskProcessors, NodeProcessors, NodeMemory, ProcessorMemory];

    /// <summary>Fills in the threads and the memory limit where the user left them out.</summary>
    public static RunOptions Apply(RunOptions machine, Func<string, string?> environment)
    {
        // To Slurm, a size of zero means all that the node has.
        int? Count(string name) => int.TryParse(environment(name), NumberStyles.None, CultureInfo.InvariantCulture, out int count) && count > 0 ? count : null;

        // Of two statements, one may be left from the job that submitted this one, and only the smaller is safe.
        int? processors = new[] { Count(TaskProcessors), Count(NodeProcessors) }.Min();
        long? mebibytes = new[] { Count(NodeMemory), (long?)Count(ProcessorMemory) * (processors ?? 1) }.Min();
        return machine with
        {
            Threads = machine.Threads ?? (processors is { } count ? Math.Min(count, Environment.ProcessorCount) : null),
            MaxMemoryBytes = machine.MaxMemoryBytes
                ?? (mebibytes is { } size ? Math.Min(size, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20) << 19 : null),
        };
    }
}
