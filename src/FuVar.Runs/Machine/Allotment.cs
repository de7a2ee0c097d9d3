using System.Globalization;

namespace FuVar.Runs.Machine;

/// <summary>What Slurm gave this task. The runtime sees limits that cgroups or affinity enforce, but many clusters only state theirs.</summary>
internal static class Allotment
{
    /// <summary>Fills in the threads and the memory limit where the user left them out.</summary>
    public static RunOptions Apply(RunOptions machine, Func<string, string?> environment)
    {
        // To Slurm, a size of zero means all that the node has.
        int? Count(string name) => int.TryParse(environment(name), NumberStyles.None, CultureInfo.InvariantCulture, out int count) && count > 0 ? count : null;

        int? processors = Count("SLURM_CPUS_PER_TASK") ?? Count("SLURM_CPUS_ON_NODE");
        long? mebibytes = Count("SLURM_MEM_PER_NODE") ?? ((long?)Count("SLURM_MEM_PER_CPU") * (processors ?? 1));
        return machine with
        {
            Threads = machine.Threads ?? (processors is { } count ? Math.Min(count, Environment.ProcessorCount) : null),
            MaxMemoryBytes = machine.MaxMemoryBytes ?? (mebibytes is { } size ? Math.Min(size, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20) << 19 : null),
        };
    }
}
