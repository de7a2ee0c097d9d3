using FuVar.Simulation;
using FuVar.Tests.Pipeline;
using FuVar.Tests.Screening;

namespace FuVar.Tests.Sharpening;

public sealed class BandResolutionTests
{
    private static readonly int[] Mixed = [6, 1, 1, 2, 1, 2, 3, 1];
    private static readonly SimulatedScene Sharp = Scene(ProviderEnlargement.Nearest, []);

    [Theory]
    [InlineData("Nearest", 0)]
    [InlineData("Nearest", 5)]
    [InlineData("Bilinear", 0)]
    [InlineData("Bilinear", 1)]
    [InlineData("Cubic", 0)]
    [InlineData("Cubic", 5)]
    public void EnlargedBandsAreFoundAndSharpenedAtAnyPhaseAfterRounding(string form, int cut)
    {
        var window = new RasterWindow(cut, 2 * cut, 144 - cut, 132 - (2 * cut));
        Cube stored = Cut(Scene(Enum.Parse<ProviderEnlargement>(form), Mixed).Multispectral, window).With((_, _, _, value) => MathF.Round(1e4f * value));
        Cube truth = Cut(Sharp.Multispectral, window).With((_, _, _, value) => 1e4f * value);
        using var pair = new CleanedPair(Sharp.Problem with { Multispectral = stored, Geometry = new GridGeometry(new(3, -cut), new(3, -2 * cut)) });
        Assert.Equal(Mixed, pair.Resolutions);
        Assert.InRange(Pairs.Error(pair.Fine(), truth), 0, 0.5 * Pairs.Error(stored, truth));
        Assert.Contains("bands 4, 6, measured in pixels 2 times", pair.Notes, StringComparison.Ordinal);
    }

    [Fact]
    public void APatternOnTheGroundAndABrightSquareAreNoEnlargement()
    {
        Cube fields = Sharp.Multispectral.With((band, row, column, value) => value * (1 + (0.05f * (band + 1) * (((row / 4) + (column / 4)) % 2))));
        Cube square = Sharp.Multispectral.With((band, row, column, value) => row is >= 40 and < 45 && column is >= 60 and < 65 && band < 2 ? 2 : value);
        foreach (Cube image in (Cube[])[fields, square])
        {
            using var pair = new CleanedPair(Sharp.Problem with { Multispectral = image }, new FusionOptions { ScreenPixels = false });
            Assert.Equal(Strict.Finite(image), Strict.Finite(pair.Fine()));
        }
    }

    [Fact]
    public void WhatIsStatedOverridesWhatIsFound()
    {
        FusionProblem problem = Scene(ProviderEnlargement.Nearest, Mixed).Problem;
        using var pair = new CleanedPair(problem with { BandResolutions = (double[])[1, 0, 0, 2, 1, 0, 3, 2] });
        Assert.Equal([1, 1, 1, 2, 1, 2, 3, 2], pair.Resolutions);
    }

    [Fact]
    public void WithoutAFinestBandNothingIsSharpened()
    {
        FusionProblem problem = Scene(ProviderEnlargement.Nearest, [2, 2, 2, 2, 2, 2, 2, 2]).Problem;
        using var pair = new CleanedPair(problem);
        Assert.Equal(Strict.Finite(problem.Multispectral), Strict.Finite(pair.Fine()));
    }

    [Fact]
    public void GapsStayGapsAndTheirEdgesAreSharpenedToo()
    {
        Cube holed = Scene(ProviderEnlargement.Nearest, Mixed).Multispectral.With((_, row, column, value) => Distance(row, column) < 20 ? float.NaN : value);
        using var pair = new CleanedPair(Sharp.Problem with { Multispectral = holed });
        Cube sharpened = pair.Fine();
        Assert.Equal(CleanedPair.Values(holed).Select(float.IsNaN), CleanedPair.Values(sharpened).Select(float.IsNaN));
        Assert.InRange(Pairs.Error(sharpened, Sharp.Multispectral, AtEdge), 0, 0.6 * Pairs.Error(holed, Sharp.Multispectral, AtEdge));

        static double Distance(int row, int column) => double.Hypot(row - 61, column - 50);

        static bool AtEdge(int row, int column) => Distance(row, column) is >= 20 and < 22 || row is 0 or 143 || column is 0 or 131;
    }

    [Fact]
    public void NeitherTheWindowNorTheThreadsChangeAValue()
    {
        Cube image = Scene(ProviderEnlargement.Cubic, Mixed).Multispectral.With((_, row, column, value) => row + column < 30 ? float.NaN : value);
        using CleanedPair one = new(Sharp.Problem with { Multispectral = image }), three = new(Sharp.Problem with { Multispectral = image }, threads: 3);
        float[] whole = Strict.WithGaps(CleanedPair.Values(one.Fine()), 465 * Mixed.Length);
        foreach (RasterWindow window in (RasterWindow[])[new(0, 0, 31, 17), new(70, 65, 1, 1), new(131, 3, 13, 129), new(5, 100, 139, 32)])
        {
            Assert.Equal(CleanedPair.Values(new Cube(whole, 144, 132, Mixed.Length), window), CleanedPair.Values(three.Fine(window)));
        }
    }

    [Fact]
    public void CoarserBandsAddInformationAndLeaveThePsfAlone()
    {
        int[] resolutions = [1, 2, 2, 1, 2, 2, 2, 6];
        SimulatedScene scene = Scene(ProviderEnlargement.Bilinear, resolutions);
        var options = new FusionOptions { Method = FusionMethod.Guided, TileSize = 24 };
        FusionProblem problem = scene.Problem with { PointSpread = null };
        FusionResult all = Fusion.Fuse(problem, options), sharp = Fusion.Fuse(Sharp.Problem with { PointSpread = null }, options);
        Cube unsharpened = Fusion.Fuse(problem with { BandResolutions = Array.ConvertAll(resolutions, _ => 1.0) }, options).Product();
        Assert.InRange(scene.Score(all.Product()).Psnr - scene.Score(unsharpened).Psnr, 1, 100);
        Cube finestOnly = scene.Multispectral.With((band, _, _, value) => resolutions[band] == 1 ? value : float.NaN);
        Assert.InRange(scene.Score(all.Product()).Psnr - scene.Score(Fusion.Fuse(problem with { Multispectral = finestOnly }, options).Product()).Psnr, 0, 100);
        Assert.InRange(all.Model.EstimatedSpread!.Value.SigmaX / sharp.Model.EstimatedSpread!.Value.SigmaX, 0.95, 1.05);
    }

    private static SimulatedScene Scene(ProviderEnlargement form, int[] resolutions) => SyntheticScene.Create(
        144, 132, 40, new SimulationOptions { Ratio = 3, MultispectralBands = 8, BandResolutions = resolutions, Enlargement = form, Change = 0 }, materials: 4);

    private static Cube Cut(Cube image, RasterWindow window) => new(CleanedPair.Values(image, window), window.Rows, window.Columns, image.Shape.Bands);
}
