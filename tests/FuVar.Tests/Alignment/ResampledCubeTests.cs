using FuVar.Simulation;
using FuVar.Tests.Pipeline;
using static FuVar.Tests.Alignment.MisplacedPairs;

namespace FuVar.Tests.Alignment;

/// <summary>Cubes that were put on the map, or enlarged, before the fusion.</summary>
public sealed class ResampledCubeTests
{
    private const int Border = 9;

    private static readonly SimulatedScene Upright = Scene();
    private static readonly FusionResult Control = Fusion.Fuse(Upright.Blind(), Quick);

    [Theory]
    [InlineData(12, "Nearest")]
    [InlineData(-35, "Nearest")]
    [InlineData(12, "Bilinear")]
    [InlineData(12, "Cubic")]
    public void ACubeFromATurnedGridBeatsTheCautiousMethodAndOnlyNearestNeighboursArePutBack(double turn, string kernel)
    {
        SimulatedScene scene = Scene(Instruments with { SensorTurn = turn, Resampling = Enum.Parse<ProviderEnlargement>(kernel) });
        FusionResult result = Fusion.Fuse(scene.Blind(), Quick);
        Assert.InRange(scene.Psnr(result, Border) - scene.Psnr(Fusion.Fuse(scene.Blind(), new FusionOptions { Method = FusionMethod.GlpHs }), Border), 2, 99);
        Assert.Equal(kernel == "Nearest", Says(result, "nearest neighbour"));
    }

    [Fact]
    public void AnUprightCubeIsLeftAsItIs() =>
        Assert.False(Control.Model.Alignment.IsRegridded || Says(Control, "nearest neighbour") || Says(Control, "enlarged"));

    [Fact]
    public void AQuarterTurnOfTheSensorsGridOnlyRenumbersItsPixels()
    {
        SimulationOptions exact = Instruments with { HyperspectralSnr = double.PositiveInfinity };
        Cube turned = Scene(exact with { SensorTurn = 90, Resampling = ProviderEnlargement.Cubic }).Hyperspectral;
        Assert.InRange(Pairs.Error(turned, Scene(exact).Hyperspectral), 0, 1e-6);
    }

    [Fact]
    public void PixelsArePutBackToTheSameBitsOnAnyThreadsAndFromASavedModel()
    {
        FusionProblem problem = Scene(Instruments with { SensorTurn = 12 }).Blind();
        FusionOptions tiled = Quick with { TileSize = 48, Threads = 1 };
        FusionResult one = Fusion.Fuse(problem, tiled);
        Assert.True(Says(one, "nearest neighbour"));
        Assert.Equal(one.ToArray(), Fusion.Fuse(problem, tiled with { Threads = 3 }).ToArray());
        long least = Assert.Throws<MemoryLimitException>(() => Fusion.Fuse(problem, tiled with { MaxMemoryBytes = 1 })).MinimumBytes;
        Assert.Equal(one.ToArray(), Fusion.Fuse(problem, tiled with { MaxMemoryBytes = least }).ToArray());

        using var saved = new MemoryStream();
        one.Model.Save(saved);
        saved.Position = 0;
        var sink = new MemorySink(one.ShapeOf(FusionProduct.Fused));
        using var workspace = new FusionWorkspace(tiled);
        workspace.Solve(problem, SceneModel.Load(saved), [new FusionOutput(FusionProduct.Fused, sink)]);
        Assert.Equal(one.ToArray(), sink.Values);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(1.5)]
    public void ACubeWhosePixelsWereRepeatedIsFusedFromItsTruePixels(double factor)
    {
        int side = (int)(40 * factor);
        Cube enlarged = new Cube(new float[side * side * 24], side, side, 24)
            .With((band, row, column, _) => Upright.Hyperspectral.At(band, (int)((row + 0.4) / factor), (int)((column + 0.4) / factor)));
        FusionResult result = Fusion.Fuse(Upright.Blind() with { Hyperspectral = enlarged, Geometry = null }, Quick);
        Assert.InRange(Upright.Psnr(result, Border) - Upright.Psnr(Control, Border), -0.5, 0.5);
        Assert.True(Says(result, "enlarged"));
    }

    private static bool Says(FusionResult result, string words) => result.Model.Notes.Any(note => note.Contains(words, StringComparison.Ordinal));
}
