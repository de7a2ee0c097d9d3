using FuVar.Simulation;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Sensors;

public sealed class BandOrderTests
{
    private static readonly FusionOptions Options = new() { Method = FusionMethod.Guided, MaxShift = 0 };

    [Theory]
    [InlineData(new[] { 0, 1, 2, 4, 5, 3 })]
    [InlineData(new[] { 5, 4, 3, 2, 1, 0 })]
    [InlineData(new[] { 2, 1, 0, 3, 4, 5 })]
    [InlineData(new[] { 3, 0, 5, 1, 4, 2 })]
    public void MisplacedBandsGetTheirOwnRowsAndAWarning(int[] order)
    {
        var options = new SimulationOptions { Ratio = 3, MultispectralBands = 6, Change = 0.1, Seed = 1 };
        SimulatedScene scene = SyntheticScene.Create(60, 48, 40, options, materials: 8);
        Cube shuffled = scene.Multispectral.With((band, row, column, _) => scene.Multispectral.At(order[band], row, column));
        SceneModel model = Fusion.Fuse(scene.Problem with { Multispectral = shuffled }, Options).Model;
        Assert.Equal([.. order.SelectMany(row => scene.Response.Chunk(scene.Wavelengths.Length).ElementAt(row))], model.Response.ToArray());
        Assert.Contains(model.Warnings, IsAboutOrder);
    }

    [Fact]
    public void ThePublishedMethodIsWarnedAndKeepsItsResponse()
    {
        SimulatedScene scene = SyntheticScene.Create(42, 42, 40, new SimulationOptions { Ratio = 3, MultispectralBands = 6, Change = 0.1, Seed = 1 }, 8);
        Cube reversed = scene.Multispectral.With((band, row, column, _) => scene.Multispectral.At(5 - band, row, column));
        SceneModel model = Fusion.Fuse(scene.Problem with { Multispectral = reversed }, Pairs.Quick(FusionMethod.FuVarPaper)).Model;
        Assert.Equal(scene.Response, model.Response.ToArray());
        Assert.Contains(model.Warnings, IsAboutOrder);
    }

    [Theory]
    [InlineData(2, 4)]
    [InlineData(3, 10)]
    [InlineData(6, 6)]
    public void AStrongChangeBetweenTheDatesMovesNoBand(int materials, int fineBands)
    {
        for (int seed = 0; seed < 15; seed++)
        {
            var options = new SimulationOptions { Ratio = 3, MultispectralBands = fineBands, Change = 0.4, Seed = seed };
            SimulatedScene scene = SyntheticScene.Create(42, 42, 40, options, materials);
            SceneModel model = Fusion.Fuse(scene.Problem, Options).Model;
            Assert.Equal(scene.Response, model.Response.ToArray());
            Assert.DoesNotContain(model.Warnings, IsAboutOrder);
        }
    }

    private static bool IsAboutOrder(string warning) => warning.Contains("not in the order", StringComparison.Ordinal);
}
