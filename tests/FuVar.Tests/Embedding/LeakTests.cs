using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Tests.Backends;

namespace FuVar.Tests.Embedding;

public sealed class LeakTests
{
    // A compiler that ran again during the runs would look like a leak, and one that emptied its cache would hide one.
    private static readonly (string, string)[] CompileOnce = [("DOTNET_TieredCompilation", "0"), ("DOTNET_JitHostMaxSlabCache", "0")];

    private delegate HeapCounters ReadHeapCounters();

    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public void AThousandMixedRunsLeaveResidentMemoryFlat(string backend) => HostProcess.Check(RunMixed, backend, CompileOnce);

    private static void RunMixed(string backend)
    {
        FusionOptions[] variants =
            [.. Fusions.Variants(backend).Select(options => options with { EndmemberCount = 4, OuterIterations = 2, InnerIterations = 2 })];
        FusionWorkspace[] reused = [.. variants.Select(options => new FusionWorkspace(options))];

        // Several widths, so that Fourier plans are made and freed too.
        FusionProblem[] pairs = [.. Enumerable.Range(0, 7).Select(i => Fusions.Pair(i, rows: 18, columns: 27 + (3 * i), bands: 12))];

        var (before, after) = (MemoryAfter(420), MemoryAfter(1000));
        Assert.True(after.Resident - before.Resident < 2 << 20, $"Resident memory grew from {before.Resident} to {after.Resident} bytes.");

        // The runtime's own use swings by about 130 KiB. Losing every Fourier plan costs about 480.
        Assert.True(after.Allocated - before.Allocated < 256 << 10, $"The C heap grew from {before.Allocated} to {after.Allocated} bytes.");
        Array.ForEach(reused, workspace => workspace.Dispose());

        (long Resident, long Allocated) MemoryAfter(int runs)
        {
            for (int run = 0; run < runs; run++)
            {
                using var fresh = new FusionWorkspace(variants[run % 6]);
                Run(run / 6 % 2 == 0 ? fresh : reused[run % 6], pairs[run % 7], run % 5);
            }

            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
            return (Environment.WorkingSet, AllocatedByMalloc());
        }
    }

    /// <summary>It shows leaks, such as plans, that are too small for resident memory to. Zero without glibc.</summary>
    private static long AllocatedByMalloc()
    {
        const int Mapped = 4, InUse = 7;
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallinfo2", out nint function))
        {
            return 0;
        }

        HeapCounters counters = Marshal.GetDelegateForFunctionPointer<ReadHeapCounters>(function)();
        return counters[Mapped] + counters[InUse];
    }

    private static void Run(FusionWorkspace workspace, FusionProblem pair, int outcome)
    {
        using var cancellation = new CancellationTokenSource();
        switch (outcome)
        {
            case 0:
                workspace.Fuse(pair);
                break;
            case 1:
                Assert.ThrowsAny<FusionInputException>(() =>
                    workspace.Fuse(pair with { Hyperspectral = Fusions.Blank(pair.Hyperspectral, (_, _, _) => true) }));
                break;
            case 2:
                Assert.Throws<IOException>(() => workspace.Fuse(pair.OnRead(() => throw new IOException())));
                break;
            case 3:
                Assert.Throws<IOException>(() => workspace.Fuse(pair, From(FusionStage.Solving, () => throw new IOException())));
                break;
            default:
                Assert.Throws<OperationCanceledException>(() => workspace.Fuse(pair, From(FusionStage.Fitting, cancellation.Cancel), cancellation.Token));
                break;
        }
    }

    private static DirectProgress From(FusionStage stage, Action action) => new(progress =>
    {
        if (progress.Stage >= stage)
        {
            action();
        }
    });

    [InlineArray(10)]
    private struct HeapCounters
    {
        private nint _first;
    }
}
