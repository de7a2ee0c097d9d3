using FuVar.Simulation;
using FuVar.Testing;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Guided;

/// <summary>The uncertainty map against the true error, on synthetic pairs, to which its factors were not fitted.</summary>
public sealed class UncertaintyTests
{
    private static readonly SimulatedScene Scene = Pairs.Scene(96, 96);
    private static readonly FusionOptions Options = new() { Method = FusionMethod.Guided };

    [Theory]
    [InlineData(2, 30)]
    [InlineData(3, 30)]
    [InlineData(4, 45)]
    [InlineData(6, 35)]
    public void ItIsAboutAsLargeAsTheErrorAndLargerWhereThatIs(double ratio, double snr)
    {
        var options = new SimulationOptions { Ratio = ratio, MultispectralBands = 4, HyperspectralSnr = snr, Seed = 3 };
        SimulatedScene scene = SyntheticScene.Create(120, 120, 40, options, materials: 6);
        FusionResult result = Fusion.Fuse(scene.Problem, Options);
        Cube fused = result.Product(), map = result.Product(FusionProduct.Uncertainty);
        Assert.InRange(Size(map) / Pairs.Error(fused, scene.Reference), 0.5, 2);

        float median = map.Values.ToArray().Order().ElementAt(map.Values.Length / 2);
        double doubted = Pairs.Error(fused, scene.Reference, (row, column) => map.At(0, row, column) > median);
        Assert.InRange(doubted / Pairs.Error(fused, scene.Reference, (row, column) => map.At(0, row, column) <= median), 1.2, double.MaxValue);
    }

    [Theory]
    [InlineData("gap")]
    [InlineData("speck")]
    [InlineData("changed")]
    public void ItGrowsWhereTheFineImageCannotHelp(string kind)
    {
        Cube other = Pairs.Scene(96, 96, seed: 5).Multispectral;
        Cube spoiled = Scene.Multispectral.With((band, row, column, value) =>
            !Inside(row, column) ? value : kind == "changed" ? other.At(band, row, column) : float.NaN);
        Cube before = Map(Scene.Problem), after = Map(Scene.Problem with { Multispectral = spoiled });
        Assert.InRange(Size(after, Inside) / Size(before, Inside), 2, double.MaxValue);
        Assert.InRange(Size(after, Away) / Size(before, Away), 0.7, 1.3);

        bool Inside(int row, int column) => row is >= 20 and < 44 && column is >= 20 and < 44 && (kind != "speck" || (row % 6, column % 6) is (0, 0));

        static bool Away(int row, int column) => row >= 60 || column >= 60;
    }

    [Theory]
    [InlineData(1e4f)]
    [InlineData(1e-20f)]
    public void ItIsInTheCubesUnits(float factor)
    {
        Cube scaled = Map(Scene.Problem with { Hyperspectral = Scene.Hyperspectral.With((_, _, _, value) => factor * value) });
        Assert.InRange(Size(scaled) / factor / Size(Map(Scene.Problem)), 0.99, 1.01);
    }

    [Fact]
    public void AStoredModelGivesItInTilesAndTheCubeDoesNotDependOnIt()
    {
        using var workspace = new FusionWorkspace(Options with { TileSize = 48 });
        using var stored = new MemoryStream();
        workspace.Fit(Scene.Problem).Save(stored);
        stored.Position = 0;
        var model = SceneModel.Load(stored);
        MemorySink alone = new(model.ShapeOf(FusionProduct.Fused)), beside = new(model.ShapeOf(FusionProduct.Fused));
        var map = new MemorySink(model.ShapeOf(FusionProduct.Uncertainty));
        workspace.Solve(Scene.Problem, model, [new(FusionProduct.Fused, alone)]);
        workspace.Solve(Scene.Problem, model, [new(FusionProduct.Fused, beside), new(FusionProduct.Uncertainty, map)]);
        Assert.Equal(Strict.Finite(alone.Values), beside.Values);
        Assert.InRange(Pairs.Error(map.Cube, Map(Scene.Problem)), 0, 0.05 * Size(map.Cube));
    }

    private static Cube Map(FusionProblem problem) => Fusion.Fuse(problem, Options).Product(FusionProduct.Uncertainty);

    private static double Size(Cube map, Func<int, int, bool>? where = null) => Pairs.Error(map, map.With((_, _, _, _) => 0), where);
}
