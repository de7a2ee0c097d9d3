using System.Runtime.CompilerServices;
using FuVar.IO.Files;
using FuVar.IO.Gdal;
using FuVar.Memory;
using FuVar.Runs.Requests;

namespace FuVar.Runs.Machine;

/// <summary>Splits the memory limit between the process's own needs and the fusion's.</summary>
/// <param name="Limit">For the whole process.</param>
/// <param name="Own">The runtime, the native libraries and the readers' and writers' buffers.</param>
/// <param name="Addresses">What <c>ulimit -v</c> leaves for threads and the fusion; null without such a limit.</param>
internal sealed record MemoryBudget(long Limit, long Own, long? Addresses = null)
{
    private const long MiB = 1 << 20;

    // A thread's stack, and its share of the readers' and writers' buffers.
    private const long ThreadAddresses = 12 * MiB;

    // A count beyond this is a mistake, for the workspace to judge.
    private const int MostProbed = 1024;

    public long ForFusion => Math.Max(1, Limit - Own);

    /// <summary>Call this once the inputs are open, the outputs checked and the backend loaded, when the libraries are known.</summary>
    public static MemoryBudget Of(RunOptions machine, long readingBytes)
    {
        // Peak resident sizes of small runs, rounded up. They are constants so that a stated minimum holds in the next run too.
        long runtime = RuntimeFeature.IsDynamicCodeCompiled ? 112 * MiB : 48 * MiB;
        long libraries = NativeLibraries.IsGdalLoaded ? (64 * MiB) + GdalScope.CacheBytes : NativeLibraries.IsMatioLoaded ? 24 * MiB : 0;
        long buffers = 2 * MiB * Math.Max(1, machine.Threads ?? Environment.ProcessorCount);
        return new MemoryBudget(
            machine.MaxMemoryBytes ?? (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2), runtime + libraries + buffers + readingBytes,
            AddressSpace.Free() - readingBytes - (NativeLibraries.IsGdalLoaded ? GdalScope.CacheBytes : 0));
    }

    /// <summary>Takes as many of the threads as the system will start, and leaves the fusion at least half of the addresses.</summary>
    public FusionWorkspace CreateWorkspace(FusionOptions method, ComputeBackend backend, int? threads)
    {
        long each = ThreadAddresses + (backend == ComputeBackend.Managed ? 0 : AddressSpace.BlasThreadBytes);
        int count = threads ?? Environment.ProcessorCount;
        if (count is > 1 and <= MostProbed)
        {
            count = SpareThreads.Available((int)Math.Clamp((Addresses ?? long.MaxValue) / 2 / each, 1, count));
        }

        long bytes = Math.Clamp((Addresses ?? long.MaxValue) - (count * each), 1, ForFusion);
        return new FusionWorkspace(method with { Backend = backend, Threads = count, MaxMemoryBytes = bytes })
        {
            Reword = error => Refusal(error, method.Method),
        };
    }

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

    public FusionInputException Refusal(MemoryLimitException error, FusionMethod method)
    {
        string shortage = error.MinimumBytes <= ForFusion && Addresses is { } left
            ? $"This fusion needs {ByteSize.Format(error.MinimumBytes)} beside its threads and libraries, and the limit on address space "
                + $"leaves {ByteSize.Format(Math.Max(0, left))} in all. Raise ulimit -v, or run it in a batch job."
            : $"This fusion needs at least {Caller.Names("--max-memory", "MaxMemoryBytes of")} {ByteSize.Format(Own + error.MinimumBytes)}, "
                + $"and the limit is {ByteSize.Format(Limit)}.";
        string streaming = MethodNames.Those(SceneModel.IsTiled);
        return new FusionInputException(
            !SceneModel.IsTiled(method)
                ? $"{shortage} The {MethodNames.Of(method)} method holds the whole scene in memory; {streaming} can stream it."
                : shortage,
            error);
    }
}
