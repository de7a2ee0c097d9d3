using System.Runtime.CompilerServices;
using FuVar.IO.Files;
using FuVar.IO.Gdal;

namespace FuVar.Runs.Machine;

/// <summary>Splits the memory limit between the process's own needs and the fusion's.</summary>
/// <param name="Limit">For the whole process.</param>
/// <param name="Own">The runtime, the native libraries and the readers' and writers' buffers.</param>
internal sealed record MemoryBudget(long Limit, long Own)
{
    private const long MiB = 1 << 20;

    public long ForFusion => Math.Max(1, Limit - Own);

    /// <summary>Call this once the inputs are open and the outputs checked, when it is known which libraries they need.</summary>
    public static MemoryBudget Of(RunOptions machine, long readingBytes)
    {
        // Peak resident sizes of small runs, rounded up. They are constants so that a stated minimum holds in the next run too.
        long runtime = RuntimeFeature.IsDynamicCodeCompiled ? 112 * MiB : 48 * MiB;
        long libraries = NativeLibraries.IsGdalLoaded ? (64 * MiB) + GdalScope.CacheBytes : NativeLibraries.IsMatioLoaded ? 24 * MiB : 0;
        long buffers = 2 * MiB * Math.Max(1, machine.Threads ?? Environment.ProcessorCount);
        return new MemoryBudget(machine.MaxMemoryBytes ?? (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2), runtime + libraries + buffers + readingBytes);
    }

    public FusionWorkspace CreateWorkspace(FusionOptions method, ComputeBackend backend, int? threads) =>
        new(method with { Backend = backend, Threads = threads, MaxMemoryBytes = ForFusion });

    /// <summary>Refuses work that needs more than the fusion's share.</summary>
    public void Require(long bytes, FusionMethod method)
    {
        if (bytes > ForFusion)
        {
            throw Refusal(new MemoryLimitException("The memory limit is too small.", bytes), method);
        }
    }

    /// <summary>Plans a fusion, or refuses it with the least limit that would do.</summary>
    public FusionPlan Plan(FusionWorkspace workspace, FusionProblem problem)
    {
        try
        {
            return workspace.Plan(problem);
        }
        catch (MemoryLimitException error)
        {
            throw Refusal(error, workspace.Options.Method);
        }
    }

    public FusionInputException Refusal(MemoryLimitException error, FusionMethod method) => new(
        $"This fusion needs at least {Caller.Names("--max-memory", "MaxMemoryBytes of")} {ByteSize.Format(Own + error.MinimumBytes)}, "
        + $"and the limit is {ByteSize.Format(Limit)}."
        + (MethodTraits.IsBaseline(method)
            ? $" The {MethodNames.Of(method)} method holds the whole scene in memory; {MethodNames.Those(other => !MethodTraits.IsBaseline(other))} can stream it in tiles."
            : ""),
        error);
}
