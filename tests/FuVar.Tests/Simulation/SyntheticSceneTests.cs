using FuVar.Quality;
using FuVar.Simulation;

namespace FuVar.Tests.Simulation;

public class SyntheticSceneTests
{
    private static readonly SimulationOptions Noiseless = new()
    {
        MultispectralBands = 4,
        HyperspectralSnr = double.PositiveInfinity,
        MultispectralSnr = double.PositiveInfinity,
    };

    [Fact]
    public void TheDefaultIsExampleOneAndLeavesDetailToRecover()
    {
        SimulatedScene scene = SyntheticScene.Create();

        Assert.Equal(new RasterShape(25, 25, 224), scene.Hyperspectral.Shape);
        Assert.Equal(new RasterShape(100, 100, 16), scene.Multispectral.Shape);
        Assert.InRange(scene.Reference.Values.ToArray().Min(), 0, 1);
        Assert.InRange(scene.Reference.Values.ToArray().Max(), 0, 1);
        Assert.InRange(scene.Score(Bicubic.Enlarge(scene.Problem)).Psnr, 22, 33);
    }

    [Theory]
    [InlineData(37, 23, 3, 13, 8)]
    [InlineData(30, 31, 1.5, 20, 21)]
    [InlineData(1, 1, 4, 1, 1)]
    public void TheCoarseGridCoversAnySize(int rows, int columns, double ratio, int coarseRows, int coarseColumns) =>
        Assert.Equal(
            new RasterShape(coarseRows, coarseColumns, 9),
            SyntheticScene.Create(rows, columns, 9, Noiseless with { Ratio = ratio }).Hyperspectral.Shape);

    [Fact]
    public void TheSeedDecidesEveryValue()
    {
        static float[] Values(int seed) => SyntheticScene.Create(12, 16, 20, new() { Seed = seed }).Multispectral.Values.ToArray();

        Assert.Equal(Values(1), Values(1));
        Assert.NotEqual(Values(1), Values(2));
    }

    [Fact]
    public void TheImagesFollowFromTheTruthByTheStatedSensors()
    {
        const int Rows = 24, Columns = 33, Bands = 10, Ratio = 3, Row = 4, Column = 6, Band = 7;
        SimulatedScene scene = SyntheticScene.Create(Rows, Columns, Bands, Noiseless with { Ratio = Ratio });
        (double[] weights, int side) = Observation.SpreadTable(scene.Options);
        int margin = (side - Ratio) / 2;

        double blurred = weights
            .Select((weight, i) => weight * At(scene.Reference, Band, (Row * Ratio) - margin + (i / side), (Column * Ratio) - margin + (i % side))).Sum();
        double mixed = Enumerable.Range(0, Bands).Sum(band => scene.Response[(2 * Bands) + band] * At(scene.MultispectralDateReference, band, Row, Column));

        Assert.Equal(blurred, At(scene.Hyperspectral, Band, Row, Column), 1e-6);
        Assert.Equal(mixed, At(scene.Multispectral, 2, Row, Column), 1e-6);

        static double At(Cube cube, int band, int row, int column) => cube.Values.Span[(((band * cube.Shape.Rows) + row) * cube.Shape.Columns) + column];
    }

    [Fact]
    public void NoiseHasTheStatedPower()
    {
        SimulatedScene clean = SyntheticScene.Create(80, 80, 40, Noiseless);
        SimulatedScene noisy = SyntheticScene.Create(80, 80, 40, Noiseless with { HyperspectralSnr = 25, MultispectralSnr = 38 });

        Assert.Equal(25, Snr(clean.Hyperspectral, noisy.Hyperspectral), 0.2);
        Assert.Equal(38, Snr(clean.Multispectral, noisy.Multispectral), 0.2);

        static double Snr(Cube signal, Cube observed) => 10 * Math.Log10(
            signal.Values.ToArray().Sum(x => (double)x * x) / signal.Values.ToArray().Zip(observed.Values.ToArray(), (x, y) => Math.Pow(x - y, 2)).Sum());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    public void TheDatesDifferByUpToTheChange(double change)
    {
        SimulatedScene scene = SyntheticScene.Create(20, 20, 30, Noiseless with { Change = change });

        double largest = scene.MultispectralDateReference.Values.ToArray()
            .Zip(scene.Reference.Values.ToArray(), (later, first) => Math.Abs((later / first) - 1)).Max();

        Assert.InRange(largest, change / 4, change);
    }

    [Fact]
    public void ImpossibleScenesAreRefused()
    {
        Assert.Throws<FusionInputException>(() => SyntheticScene.Create(0, 5));
        Assert.Throws<FusionInputException>(() => SyntheticScene.Create(int.MaxValue, int.MaxValue));
        Assert.Throws<FusionInputException>(() => SyntheticScene.Create(bands: 8));
        Assert.Throws<FusionInputException>(() => SyntheticScene.Create(options: new() { Ratio = 0.5 }));
        Assert.Throws<FusionInputException>(() => SyntheticScene.Create(options: new() { HyperspectralSnr = double.NaN }));
        Assert.Throws<FusionInputException>(() => SyntheticScene.Create(options: new() { Change = 2 }));
    }
}
