using FuVar.Memory;
using FuVar.Simulation;
using FuVar.Tests.Pipeline;
using FuVar.Unmixing;

namespace FuVar.Tests.Simulation;

public class InstrumentTests
{
    private const int Rows = 72, Columns = 60, Bands = 4;

    private static readonly SimulationOptions Noiseless = new()
    {
        Ratio = 3,
        Change = 0,
        MultispectralBands = Bands,
        HyperspectralSnr = double.PositiveInfinity,
        MultispectralSnr = double.PositiveInfinity,
    };

    [Theory]
    [InlineData(2, 0.5)]
    [InlineData(3, 0.25)]
    [InlineData(6, 0.07)]
    public void AWaveAtTheNyquistFrequencyKeepsTheStatedContrast(int ratio, double mtf)
    {
        Cube coarse = Observe(Noiseless with { Ratio = ratio, Mtf = mtf }, (_, _, x) => 2 + Math.Sin(Math.PI * x / ratio)).Hyperspectral;

        Assert.Equal(mtf, (coarse.At(0, 3, 4) - coarse.At(0, 3, 5)) / 2, 2e-3);
    }

    [Theory]
    [InlineData(2, -1.25, 0, 0)]
    [InlineData(0, 0, 4, 0)]
    [InlineData(0.5, 0, -2, 1.5)]
    public void EachCoarsePixelSeesTheGroundAtItsTruePosition(double down, double right, double rotation, double distortion)
    {
        SimulatedScene scene = Observe(
            Noiseless with { Offset = (down, right), Rotation = rotation, Distortion = distortion }, (band, y, x) => band % 2 == 0 ? y : x);
        Cube positions = scene.Positions, seen = positions.With((band, row, column, _) => scene.Hyperspectral.At(band, row, column));

        Assert.InRange(Strict.Error(positions, seen, (row, column) => row is > 4 and < 18 && column is > 4 and < 15), 0, 1e-3);
    }

    [Fact]
    public void DisplacementsHaveTheStatedSizeAndSense()
    {
        // The top right pixel of a fine grid, where a coarse pixel is as good as in the corner.
        static (double Y, double X) Corner(SimulationOptions options) => new Displacement(options, 3000, 3000).At(0, 999);

        Assert.Equal((6, -3), Corner(Noiseless with { Offset = (2, -1) }));
        Assert.Equal(2 * 1498.5, Corner(Noiseless with { Rotation = 90 }).Y, 1e-6);
        Assert.Equal(4.5, double.Hypot(Corner(Noiseless with { Distortion = 1.5 }).Y, Corner(Noiseless with { Distortion = 1.5 }).X), 0.03);
    }

    [Fact]
    public void CoarserBandsRepeatTheirPixelsNoiseIncludedAndLeaveTheOthersAlone()
    {
        SimulationOptions noisy = Noiseless with { MultispectralSnr = 30 };
        int[] sizes = [1, 2, 6, 2];
        Cube plain = SyntheticScene.Create(40, 33, 12, noisy).Multispectral;
        Cube mixed = SyntheticScene.Create(40, 33, 12, noisy with { BandResolutions = sizes }).Multispectral;

        Cube repeated = mixed.With((band, row, column, _) =>
            band == 0 ? plain.At(0, row, column) : mixed.At(band, row - (row % sizes[band]), column - (column % sizes[band])));

        Assert.Equal(Strict.Finite(repeated), mixed.Values.ToArray());
        Assert.All([1, 2, 3], band => Assert.NotEqual(mixed.At(band, 0, 0), mixed.At(band, 0, sizes[band])));
    }

    [Theory]
    [InlineData("Bilinear")]
    [InlineData("Cubic")]
    public void InterpolatedBandsStayInPlace(string form)
    {
        SimulatedScene scene = Observe(
            Noiseless with { BandResolutions = [1, 2, 3, 6], Enlargement = Enum.Parse<ProviderEnlargement>(form) }, (_, y, x) => y + (2 * x));

        Assert.InRange(Strict.Error(scene.Multispectral, scene.Reference, (row, column) => row is > 24 and < 48 && column is > 24 and < 36), 0, 1e-3);
    }

    [Fact]
    public void ImpossibleInstrumentsAreRefused() => Assert.All<SimulationOptions>(
        [
            new() { Mtf = 0.9 }, new() { Mtf = double.NaN }, new() { BandResolutions = [1, 2] }, new() { MultispectralBands = 1, BandResolutions = [0] },
            new() { Offset = (double.NaN, 0) }, new() { Rotation = 400 }, new() { Distortion = double.PositiveInfinity },
        ],
        options => Assert.Throws<FusionInputException>(() => SyntheticScene.Create(8, 8, 20, options)));

    /// <summary>A scene whose ground is a function of band and position, with each band its own multispectral band.</summary>
    private static SimulatedScene Observe(SimulationOptions options, Func<int, double, double, double> ground)
    {
        using var arena = new Arena();
        var random = new SeededRandom(0);
        Image image = arena.Image(Rows, Columns, Bands);
        for (int i = 0; i < Rows * Columns * Bands; i++)
        {
            (int row, int column, int band) = (i / Bands / Columns, i / Bands % Columns, i % Bands);
            image[row, column, band] = (float)ground(band, row + 0.5, column + 0.5);
        }

        return Observation.Record(arena, image, image, Observation.UniformResponse(arena, Bands, Bands), [], options, ref random);
    }
}
