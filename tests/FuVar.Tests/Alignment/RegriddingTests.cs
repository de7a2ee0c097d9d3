using FuVar.Simulation;
using FuVar.Tests.Pipeline;
using static FuVar.Tests.Alignment.MisplacedPairs;

namespace FuVar.Tests.Alignment;

public sealed class RegriddingTests
{
    private const int Border = 15;

    [Theory]
    [InlineData(2.5, 0, 120)]
    [InlineData(0, 1.5, 120)]
    [InlineData(-2, 2, 330)]
    public void ADistortionThatNothingStatesIsFoundAndUndone(double rotation, double bend, int side)
    {
        SimulatedScene straight = Scene(side: side), bent = Scene(Instruments with { Rotation = rotation, Distortion = bend }, side);
        FusionResult result = Fusion.Fuse(bent.Blind(), Quick);
        Assert.True(result.Model.Alignment is { IsRegridded: true, FieldRange: > 2, Residual: < 0.2 });
        Assert.InRange(bent.Psnr(result, Border), straight.Psnr(Fusion.Fuse(straight.Blind(), Quick), Border) - 1.5, 99);
    }

    [Fact]
    public void AWobbleBeyondSecondOrderIsFollowed()
    {
        // The positions state a wobble that the cube does not have.
        SimulatedScene scene = Scene(side: 300);
        Cube positions = scene.Positions.With((axis, row, _, value) => value + (axis * 1.5f * MathF.Sin(row / 8f)));
        FusionResult result = Fusion.Fuse(scene.Blind() with { Geometry = null, Positions = positions }, Quick);
        Assert.True(result.Model.Alignment is { FieldRange: > 1.2, Residual: < 0.2 });
        Assert.InRange(scene.Psnr(result, Border), scene.Psnr(Fusion.Fuse(scene.Blind(), Quick), Border) - 1.5, 99);
    }

    [Theory]
    [InlineData(35, false)]
    [InlineData(-110, true)]
    public void ATurnedSwathIsPutOnTheGridFromItsPositions(double rotation, bool spreadIsGiven)
    {
        SimulatedScene straight = Scene(side: 150), swath = Scene(Instruments with { Rotation = rotation }, side: 150);
        FusionProblem problem = (spreadIsGiven ? swath.Problem : swath.Blind()) with { Geometry = null, Positions = swath.Positions };
        FusionResult result = Fusion.Fuse(problem, Quick);
        Assert.InRange(swath.Psnr(result, border: 30), straight.Psnr(Fusion.Fuse(straight.Blind(), Quick), border: 30) - 1.5, 99);
        Assert.True(float.IsNaN(result.Product().At(0, 0, 0)), "The turned cube does not reach the corner.");
    }

    [Fact]
    public void RowsThatJitterAreFollowedPixelByPixel()
    {
        // Every third row starts a whole pixel late, and its positions say so. One position is unknown.
        SimulatedScene scene = Scene();
        Cube Jittered(Cube cube) => cube.With((band, row, column, value) => row % 3 != 0 ? value : column < 39 ? cube.At(band, row, column + 1) : float.NaN);
        FusionProblem problem = new(Jittered(scene.Hyperspectral), scene.Multispectral) { Positions = Jittered(scene.Positions) };
        double followed = scene.Psnr(Fusion.Fuse(problem, Quick), Border), ignored = scene.Psnr(Fusion.Fuse(problem with { Positions = null }, Quick), Border);
        Assert.InRange(followed, Math.Max(ignored + 3, scene.Psnr(Fusion.Fuse(scene.Blind(), Quick), Border) - 1.5), 99);
    }

    [Fact]
    public void PositionsOfAnUprightGridCostNothing()
    {
        SimulatedScene scene = Scene();
        FusionResult result = Fusion.Fuse(scene.Blind() with { Geometry = null, Positions = scene.Positions }, Quick);
        Assert.False(result.Model.Alignment.IsRegridded);
        Assert.Equal(Strict.Finite(Fusion.Fuse(scene.Blind(), Quick).ToArray()), result.ToArray());
    }

    [Fact]
    public void RegriddedBitsDependOnNeitherThreadsNorMemoryNorTheStripsSolved()
    {
        SimulatedScene scene = Scene(Instruments with { Rotation = 20, Offset = (1, 2) }, side: 180);
        FusionProblem problem = scene.Blind() with { Geometry = null, Positions = scene.Positions.With((_, _, _, value) => value + 4), CutToCoverage = true };
        FusionOptions options = new() { TileSize = 48, Threads = 1 };
        long least = Assert.Throws<MemoryLimitException>(() => Fusion.Fuse(problem, options with { MaxMemoryBytes = 1 })).MinimumBytes;
        FusionResult first = Fusion.Fuse(problem, options with { MaxMemoryBytes = least });
        float[] expected = first.ToArray();
        Assert.InRange(expected.Count(float.IsFinite), 0.7 * expected.Length, expected.Length);
        Assert.Equal(expected, Fusion.Fuse(problem, options with { Threads = 3 }).ToArray());

        using var saved = new MemoryStream();
        first.Model.Save(saved);
        SceneModel model = SceneModel.Load(new MemoryStream(saved.ToArray()));
        var sink = new MemorySink(model.ShapeOf(FusionProduct.Fused));
        using var workspace = new FusionWorkspace();
        workspace.Solve(problem, model, [new(FusionProduct.Fused, sink)], [.. Enumerable.Range(0, model.StripCount).Reverse()]);
        Assert.Equal(expected, sink.Values);
        Assert.Equal((first.Model.Window, first.Model.Alignment), (model.Window, model.Alignment));
    }

    [Fact]
    public void PositionsMustFitTheCube()
    {
        SimulatedScene scene = Scene(side: 30);
        FusionProblem problem = scene.Blind() with { Geometry = null };
        Assert.Contains("10 × 10 × 2", Refusal(problem with { Positions = scene.Hyperspectral }), StringComparison.Ordinal);
        Assert.Contains("missing", Refusal(problem with { Positions = scene.Positions.With((_, _, _, _) => float.NaN) }), StringComparison.Ordinal);
        Assert.Contains("not both", Refusal(scene.Problem with { Positions = scene.Positions }), StringComparison.Ordinal);

        static string Refusal(FusionProblem bad) => Assert.Throws<FusionInputException>(() => Fusion.Fuse(bad)).Message;
    }
}
