using FuVar.Tests.Backends;

namespace FuVar.Tests.Embedding;

public sealed class AllocationTests
{
    // The optimiser removes boxes that a young process pays for, and its background thread allocates.
    private static readonly (string, string) StayUnoptimised = ("DOTNET_TC_CallCounting", "0");

    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public void LaterFusionsAllocateNothingOnAnyThread(string backend) => HostProcess.Check(FuseManyPairs, backend, StayUnoptimised);

    private static void FuseManyPairs(string backend)
    {
        foreach (FusionOptions variant in Fusions.Variants(backend))
        {
            FusionOptions options = variant with { OuterIterations = 2, InnerIterations = 2 };
            AssertNoAllocation(options, 48, 42);

            // A scene of this width is fitted on samples, and tiled without being asked.
            if (options.TileSize is null)
            {
                AssertNoAllocation(options, 24, 456);
            }
        }
    }

    /// <summary>What a process does once, such as compiling a method or filling a static table, does not recur with a second workspace.</summary>
    private static void AssertNoAllocation(FusionOptions options, int rows, int columns)
    {
        if (Allocations(options, rows, columns).Count > 0)
        {
            List<string> again = Allocations(options, rows, columns);
            Assert.True(again.Count == 0, string.Join('\n', again));
        }
    }

    private static List<string> Allocations(FusionOptions options, int rows, int columns)
    {
        // The first pair is the plainest, so that later ones need more components and take paths that it did not.
        FusionProblem plain = Fusions.Pair(1, materials: 2, rows, columns), rich = Fusions.Pair(2, materials: 9, rows, columns);
        (string Name, FusionProblem Problem)[] later =
            [("more materials", rich), ("gaps", rich.WithGaps()), ("unknown sensors", rich.WithUnknownSensors()),
                ("both", plain.WithGaps().WithUnknownSensors())];
        FusionProduct[] products = Fusions.Products(options);
        float[] values = new float[rows * columns * 128];
        var progress = new DirectProgress(_ => { });
        using var cancellation = new CancellationTokenSource();
        using var workspace = new FusionWorkspace(options);
        List<string> allocations = [];
        FuseAndRead(plain);
        foreach ((string name, FusionProblem problem) in later)
        {
            long before = GC.GetTotalAllocatedBytes(precise: true);
            FuseAndRead(problem);
            long bytes = GC.GetTotalAllocatedBytes(precise: true) - before;
            if (bytes != 0)
            {
                allocations.Add($"{options.Method}, {columns} columns, tile size {options.TileSize}, {name}: {bytes} bytes");
            }
        }

        return allocations;

        void FuseAndRead(FusionProblem problem)
        {
            workspace.Plan(problem);
            FusionResult result = workspace.Fuse(problem, progress, cancellation.Token);
            foreach (FusionProduct product in products)
            {
                result.Read(product, values);
                result.ReadWindow(product, new RasterWindow(3, 5, 20, 11), values, CubeLayout.PixelInterleaved);
            }
        }
    }
}
