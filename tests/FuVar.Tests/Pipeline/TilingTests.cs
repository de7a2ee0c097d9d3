using FuVar.Quality;
using FuVar.Simulation;
using FuVar.Tests.Backends;

namespace FuVar.Tests.Pipeline;

public sealed class TilingTests
{
    public static TheoryData<FusionMethod> Methods => [FusionMethod.FuVar, FusionMethod.FuVarPaper, FusionMethod.Guided];

    public static TheoryData<string> Backends => TestBackends.Names;

    [Theory, MemberData(nameof(Methods))]
    public void TilesCostNoQualityAndLeaveNoSeams(FusionMethod method)
    {
        SimulatedScene scene = Pairs.Scene(144, 96);
        Cube whole = Fusion.Fuse(scene.Problem, Pairs.Quick(method)).Product(),
            tiled = Fusion.Fuse(scene.Problem, Pairs.Quick(method) with { TileSize = 48 }).Product();
        Assert.InRange(scene.Score(tiled).Psnr - scene.Score(whole).Psnr, -0.1, 0.1);
        Assert.InRange(Pairs.Error(tiled, scene.Reference, OnBorder) / Pairs.Error(whole, scene.Reference, OnBorder), 0, 1.01);

        static bool OnBorder(int row, int column) => row is 47 or 48 or 95 or 96 || column is 47 or 48;
    }

    [SkippableTheory, MemberData(nameof(Backends))]
    public void BitsDependOnNeitherThreadsNorMemory(string backend)
    {
        FusionProblem problem = Pairs.Scene(75, 90, ratio: 1.5).Problem with { PointSpread = null, Response = default };
        foreach (FusionOptions options in Methods.SelectMany<FusionMethod, FusionOptions>(
            method => [Pairs.Quick(method), Pairs.Quick(method) with { TileSize = 32 }]))
        {
            FusionOptions one = options with { Backend = TestBackends.GetOrSkip(backend), Threads = 1 };
            long least = Assert.Throws<MemoryLimitException>(() => Fusion.Fuse(problem, one with { MaxMemoryBytes = 1 })).MinimumBytes;
            float[] expected = Strict.Finite(Fusion.Fuse(problem, one).ToArray(FusionProduct.Factors));
            Assert.Equal(expected, Fusion.Fuse(problem, one with { Threads = 3 }).ToArray(FusionProduct.Factors));
            Assert.Equal(expected, Fusion.Fuse(problem, one with { Threads = 2, MaxMemoryBytes = least }).ToArray(FusionProduct.Factors));
        }
    }

    [Fact]
    public void ALimitBelowTheMinimumIsKeptWhetherThePairFitsInItOrNot()
    {
        FusionProblem problem = Pairs.Scene(300, 300).Problem;
        long least = Assert.Throws<MemoryLimitException>(() => Fusion.Fuse(problem, new FusionOptions { MaxMemoryBytes = 1 })).MinimumBytes;
        using FusionWorkspace half = new(new() { MaxMemoryBytes = least / 2 }), seventh = new(new() { MaxMemoryBytes = least / 7 });

        Assert.Equal(Strict.Finite(Fusion.Fuse(problem).ToArray()), half.Fuse(problem).ToArray());
        Assert.InRange(half.Workers.ToArray().Sum(worker => worker.Arena.PeakBytes), 1, least / 2);
        Assert.Equal(1, seventh.Plan(problem).Threads);
        Assert.Equal(least, Assert.Throws<MemoryLimitException>(() => seventh.Fuse(problem)).MinimumBytes);
        Assert.InRange(seventh.Workers[0].Arena.PeakBytes, 1, least / 7);
    }

    [Theory]
    [InlineData(FusionMethod.FuVar, null)]
    [InlineData(FusionMethod.FuVar, 24)]
    [InlineData(FusionMethod.FuVarPaper, null)]
    [InlineData(FusionMethod.FuVarPaper, 24)]
    [InlineData(FusionMethod.Guided, 24)]
    public void StripsFromASavedModelGiveTheSameBitsAsOneRun(FusionMethod method, int? tile)
    {
        FusionProblem clean = Pairs.Scene().Problem, problem = clean with
        {
            Hyperspectral = clean.Hyperspectral.With((_, row, column, value) => row + column < 5 ? float.NaN : value),
            Multispectral = clean.Multispectral.With((_, row, column, value) => row > 50 && column > 30 ? float.NaN : value),
        };
        using var workspace = new FusionWorkspace(Pairs.Quick(method) with { TileSize = tile });
        using var saved = new MemoryStream();
        workspace.Fit(problem).Save(saved);
        SceneModel model = SceneModel.Load(new MemoryStream(saved.ToArray()));
        MemorySink factors = new(model.ShapeOf(FusionProduct.Factors)), direct = new(model.ShapeOf(FusionProduct.Fused)),
            expanded = new(model.ShapeOf(FusionProduct.Fused));
        var written = new List<int>();
        using var other = new FusionWorkspace();
        for (int strip = model.StripCount - 1; strip >= 0; strip--)
        {
            other.Solve(problem, model, [new(FusionProduct.Factors, factors)], [strip], written.Add);
        }

        other.Solve(problem, model, [new(FusionProduct.Fused, direct)]);
        other.Expand(factors.Cube, model, [new(FusionProduct.Fused, expanded)]);
        Assert.Equal(Enumerable.Range(0, model.StripCount).Reverse(), written);
        Assert.Equal(Strict.WithGaps(workspace.Fuse(problem).ToArray(), 15 * 9 * 40), direct.Values);
        Assert.Equal(direct.Values, expanded.Values);
    }

    [Theory, MemberData(nameof(Methods))]
    public void AMaterialInOneCornerOfALargeSceneIsKept(FusionMethod method)
    {
        SimulatedScene common = Pairs.Scene(720, 600, bands: 30, materials: 3), rare = Pairs.Scene(36, 36, seed: 9, bands: 30, materials: 3);
        FusionProblem problem = common.Problem with
        {
            Hyperspectral = common.Hyperspectral.With((band, row, column, value) => row < 12 && column < 12 ? rare.Hyperspectral.At(band, row, column) : value),
            Multispectral = common.Multispectral.With((band, row, column, value) => row < 36 && column < 36 ? rare.Multispectral.At(band, row, column) : value),
        };
        float[] corner = new float[36 * 36 * 30];
        Fusion.Fuse(problem, Pairs.Quick(method)).ReadWindow(FusionProduct.Fused, new RasterWindow(0, 0, 36, 36), corner);

        // What losing the material would give: the corner fused with the endmembers of the rest.
        FusionOptions published = Pairs.Quick(FusionMethod.FuVarPaper);
        double[] others = Fusion.Fuse(Pairs.Scene(bands: 30, materials: 3).Problem, published).Model.Endmembers.ToArray();
        double lost = Pairs.Error(Fusion.Fuse(rare.Problem with { Endmembers = others }, published).Product(), rare.Reference, Inside);
        double bicubic = Pairs.Error(Bicubic.Enlarge(rare.Problem), rare.Reference, Inside);
        Assert.InRange(Pairs.Error(new Cube(corner, 36, 36, 30), rare.Reference, Inside), 0, method == FusionMethod.FuVarPaper ? lost / 2 : bicubic);

        static bool Inside(int row, int column) => row < 30 && column < 30;
    }

    [Theory]
    [InlineData(FusionMethod.FuVar, 60, 48, 3, 200)]
    [InlineData(FusionMethod.FuVar, 480, 330, 3, 60)]
    [InlineData(FusionMethod.FuVar, 300, 240, 1.5, 30)]
    [InlineData(FusionMethod.Guided, 480, 420, 6, 120)]
    [InlineData(FusionMethod.Guided, 220, 220, 2, 120)]
    [InlineData(FusionMethod.FuVarPaper, 200, 200, 4, 60)]
    [InlineData(FusionMethod.FuVarPaper, 330, 300, 2, 60)]
    [InlineData(FusionMethod.HySure, 60, 48, 3, 60)]
    [InlineData(FusionMethod.Cnmf, 60, 48, 3, 60)]
    [InlineData(FusionMethod.GlpHs, 240, 240, 3, 100)]
    public void ThePlanBoundsTheMemoryUsed(FusionMethod method, int rows, int columns, double ratio, int bands)
    {
        FusionProblem clean = Pairs.Scene(rows, columns, ratio, bands: bands, materials: 25).Problem, problem = new(
            clean.Hyperspectral.With((_, row, column, value) => (row + column) % 17 == 0 && row % 9 == 0 ? float.NaN : value),
            clean.Multispectral.With((_, row, column, value) => row % 40 == 0 && column % 40 == 0 ? float.NaN : value));
        using var workspace = new FusionWorkspace(new FusionOptions { Method = method, OuterIterations = 1, InnerIterations = 2, Threads = 2 });
        long planned = workspace.Plan(problem).WorkingBytes;
        workspace.Fuse(problem);
        Assert.InRange(workspace.Workers.ToArray().Sum(worker => worker.Arena.PeakBytes), 1, planned);
    }

    [Fact]
    public void ParametersKeepWhatWasGivenThroughASave()
    {
        // The scene is smaller than the tile.
        var options = new FusionOptions { Method = FusionMethod.Guided, TileSize = 500, MaxShift = 3, ScreenPixels = false };
        using var saved = new MemoryStream();
        Fusion.Fuse(Pairs.Scene().Problem, options).Model.Save(saved);
        Assert.Equal(options, SceneModel.Load(new MemoryStream(saved.ToArray())).GetParameters());
    }

    [Fact]
    public void MemoryDoesNotGrowWithTheScene()
    {
        using var workspace = new FusionWorkspace(new FusionOptions { Threads = 2, MaxMemoryBytes = 1L << 30 });
        Assert.InRange(workspace.Plan(Unread(20_000)).WorkingBytes, 1,
            1.3 * workspace.Plan(new RasterShape(2000, 2000, 218), new RasterShape(6000, 6000, 10)).WorkingBytes);
    }

    [Fact]
    public void ComparisonMethodsRefuseWhatTheyCannotHoldBeforeReading()
    {
        var refusal = Assert.ThrowsAny<FusionInputException>(() =>
            Fusion.Fuse(Unread(1000), new FusionOptions { Method = FusionMethod.HySure, MaxMemoryBytes = 1L << 30 }));
        Assert.Contains("whole scene", refusal.Message, StringComparison.Ordinal);
    }

    private static FusionProblem Unread(int side) =>
        new(new UnreadSource(new RasterShape(side, side, 218)), new UnreadSource(new RasterShape(3 * side, 3 * side, 10)));
}
