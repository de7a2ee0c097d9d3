using FuVar.Native;

namespace FuVar.Benchmarks.Workloads;

/// <summary>Whole fusions in a reused workspace, through the public API alone.</summary>
internal static class FusionWorkloads
{
    private const int TileSize = 96;

    public static IEnumerable<Workload> All =>
    [
        Whole("guided", FusionMethod.Guided),
        .. Workload.Backends.Select(backend => Whole($"fuvar/{backend}", FusionMethod.FuVar, backend)),
        Whole("fuvar/2t", FusionMethod.FuVar, threads: 2),
        new("fusion/fuvar/estimated", fixture => Fuse(fixture, GeneratedScene.Small, new() { Threads = 1 }, sensorsGiven: false)),
        .. Workload.Backends.Select(backend => Whole($"fuvar-paper/{backend}", FusionMethod.FuVarPaper, backend) with { IsTracked = backend == "managed" }),
        Whole("fuvar-paper/2t", FusionMethod.FuVarPaper, threads: 2),
        Whole("glp-hs", FusionMethod.GlpHs) with { IsTracked = false },
        Whole("hysure", FusionMethod.HySure) with { IsTracked = false },
        Whole("cnmf", FusionMethod.Cnmf) with { IsTracked = false },
        new("tiled/fuvar/2t", fixture => Fuse(fixture, GeneratedScene.Large, new() { Threads = 2, TileSize = TileSize })) { Threads = 2 },
        new("tiled/guided-to-sink", fixture => Stream(fixture, FusionMethod.Guided, FusionProduct.Fused)),
        new("tiled/fuvar-to-sink", fixture => Stream(fixture, FusionMethod.FuVar, FusionProduct.Fused)),
        new("tiled/other-date-to-sink", fixture => Stream(fixture, FusionMethod.FuVar, FusionProduct.MultispectralDate)),
        new("tiled/abundances-to-sink", fixture => Stream(fixture, FusionMethod.FuVar, FusionProduct.Abundances)),
        new("aligning/offset", fixture => Align(fixture, Displaced)),
        new("aligning/bent", fixture => Align(fixture, Bent)),
    ];

    private static Workload Whole(string name, FusionMethod method, string backend = "managed", int threads = 1) => new($"fusion/{name}", fixture =>
    {
        var options = new FusionOptions { Method = method, Backend = NativeBackends.Load(backend), Threads = threads };
        FusionOptions fixedWork = options with { OuterIterations = 10, InnerIterations = 20, Tolerance = 0 };
        return Fuse(fixture, GeneratedScene.Small, method == FusionMethod.FuVarPaper ? fixedWork : options);
    })
    {
        Threads = threads,
    };

    private static Action Fuse(Fixture fixture, GeneratedScene scene, FusionOptions options, bool sensorsGiven = true)
    {
        FusionProblem problem = scene.Problem(fixture, sensorsGiven);
        FusionWorkspace workspace = fixture.Own(new FusionWorkspace(options));
        fixture.Psnr = () => scene.Psnr(fixture, workspace.Fuse(problem).ToArray());
        return () => workspace.Fuse(problem);
    }

    // What a large scene spends its time on: reading, solving and expanding tiles, once the model is fitted.
    private static Action Stream(Fixture fixture, FusionMethod method, FusionProduct product)
    {
        FusionProblem problem = GeneratedScene.Large.Problem(fixture);
        FusionWorkspace workspace = fixture.Own(new FusionWorkspace(new() { Method = method, Threads = 1, TileSize = TileSize }));
        SceneModel model = workspace.Fit(problem);
        FusionOutput[] outputs = [new(product, new DiscardingSink())];
        return () => workspace.Solve(problem, model, outputs);
    }

    // The quickest method on a pair whose stated places are wrong, so that finding and undoing that is a large share.
    private static Action Align(Fixture fixture, Func<FusionProblem, FusionProblem> misplace)
    {
        FusionProblem problem = misplace(GeneratedScene.Large.Problem(fixture) with { PointSpread = null });
        FusionWorkspace workspace = fixture.Own(new FusionWorkspace(new() { Method = FusionMethod.Guided, Threads = 1 }));
        return () => workspace.Fuse(problem);
    }

    private static FusionProblem Displaced(FusionProblem problem) =>
        problem with { Geometry = new GridGeometry(new(GeneratedScene.Ratio, 7.5), new(GeneratedScene.Ratio, -4.5)), CutToCoverage = true };

    // By up to one coarse pixel at the corners.
    private static FusionProblem Bent(FusionProblem problem)
    {
        int side = problem.Hyperspectral.Shape.Rows, pixels = side * side;
        float[] places = new float[2 * pixels];
        for (int i = 0; i < pixels; i++)
        {
            (float row, float column) = ((i / side) + 0.5f, (i % side) + 0.5f);
            float bend = ((2 * row / side) - 1) * ((2 * column / side) - 1);
            (places[i], places[pixels + i]) = (GeneratedScene.Ratio * (row + bend), GeneratedScene.Ratio * (column - bend));
        }

        return problem with { Positions = new Cube(places, side, side, 2) };
    }

    private sealed class DiscardingSink : IRasterSink
    {
        public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
        {
        }
    }
}
