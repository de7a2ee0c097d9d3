using CsCheck;
using FuVar.Quality;
using FuVar.Simulation;
using FuVar.Testing;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Guided;

/// <summary>What the whole guided estimate promises, on synthetic pairs.</summary>
public sealed class GuidedEstimateTests
{
    private static readonly SimulatedScene Scene = Pairs.Scene(90, 78);
    private static readonly FusionOptions Options = new() { Method = FusionMethod.Guided };

    [Fact]
    public void ItBeatsBicubicAtAnyRatioBandCountAndNoise() =>
        Gen.Select(Property.OneOf(1.5, 2, 3, 4, 6), Property.OneOf(1, 2, 4, 10, 20, 32), Property.OneOf(25.0, 40, 200), Gen.Int[7, 20], Gen.Int[0, 999])
        .ForAll(drawn =>
        {
            (double ratio, int fineBands, double snr, int side, int seed) = drawn;
            var options = new SimulationOptions
            { Ratio = ratio, MultispectralBands = fineBands, HyperspectralSnr = snr, MultispectralSnr = snr + 5, Seed = seed };
            SimulatedScene scene = SyntheticScene.Create((int)(2 * side * ratio), (int)(14 * ratio), 48, options, materials: 5);
            Assert.InRange(Error(scene.Problem, scene), 0, BicubicError(scene));
        });

    [Theory]
    [InlineData(30, 90, 40)]
    [InlineData(200, 90, 40)]
    [InlineData(30, 18, 200)]
    [InlineData(40, 90, 5)]
    public void AnUnrelatedFineImageIsNoWorseThanBicubic(double snr, int side, int bands)
    {
        var options = new SimulationOptions { Ratio = 3, MultispectralBands = 5, HyperspectralSnr = snr, Seed = 1 };
        SimulatedScene scene = SyntheticScene.Create(side, side, bands, options, materials: 4);
        SimulatedScene other = SyntheticScene.Create(side, side, bands, options with { Seed = 2 }, materials: 4);
        Assert.InRange(Error(scene.Problem with { Multispectral = other.Multispectral }, scene), 0, BicubicError(scene));
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(2, 2)]
    [InlineData(1, 9)]
    [InlineData(5, 4)]
    public void AHandfulOfCoarsePixelsIsOnlyEnlarged(int rows, int columns)
    {
        SimulatedScene scene = Pairs.Scene(6 * rows, 6 * columns, ratio: 6);
        Assert.Equal(BicubicError(scene), Error(scene.Problem, scene), 1e-5);
    }

    [Fact]
    public void TheGainAndOffsetOfAFineBandDoNotMatter()
    {
        Cube scaled = Scene.Multispectral.With((band, _, _, value) => (value + (0.1f * band)) * MathF.Pow(7, band - 2));
        Assert.InRange(Pairs.Error(Fuse(Scene.Problem with { Multispectral = scaled }), Fuse(Scene.Problem)), 0, 0.02 * Error(Scene.Problem));
    }

    [Fact]
    public void ARepeatedFineBandDoesLittleHarm()
    {
        (int rows, int columns, int bands) = Scene.Multispectral.Shape;
        float[] values = [.. Scene.Multispectral.Values.Span, .. Scene.Multispectral.Values.Span[..(rows * columns)]];
        FusionProblem repeated = Scene.Problem with { Multispectral = new Cube(values, rows, columns, bands + 1), Response = default };
        Assert.InRange(Error(repeated), 0, 1.2 * Error(Scene.Problem));
    }

    [Theory]
    [InlineData(0.4, 0)]
    [InlineData(2, -1.5)]
    [InlineData(-4, 3)]
    public void MisregistrationIsUndone(double down, double across)
    {
        Cube moved = Scene.Multispectral.With((band, row, column, _) => Sample(band, row + down, column + across));
        Assert.InRange(Pairs.Error(Fuse(Scene.Problem with { Multispectral = moved }), Scene.Reference, Inner), 0, 0.4 * BicubicError(Scene));

        static bool Inner(int row, int column) => row is >= 8 and < 82 && column is >= 8 and < 70;

        static float Sample(int band, double y, double x)
        {
            (int top, int left) = ((int)Math.Floor(y), (int)Math.Floor(x));
            float Row(int row) => float.Lerp(At(row, left), At(row, left + 1), (float)(x - left));
            float At(int row, int column) => Scene.Multispectral.At(band, Math.Clamp(row, 0, 89), Math.Clamp(column, 0, 77));
            return float.Lerp(Row(top), Row(top + 1), (float)(y - top));
        }
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1.5)]
    public void AWrongSpreadWidthStaysAboveBicubic(double sigma) =>
        Assert.InRange(Error(Scene.Problem with { PointSpread = PointSpread.FromGaussian(sigma) }), 0, BicubicError(Scene));

    [Theory]
    [InlineData(1.15)]
    [InlineData(2)]
    public void AGivenSpreadThatIsTooWideGivesWayToThePairs(double factor)
    {
        var options = new SimulationOptions { Ratio = 3, Sigma = 1.2, MultispectralBands = 6, Seed = 1 };
        SimulatedScene scene = SyntheticScene.Create(90, 90, 40, options, materials: 4);
        FusionResult right = Fusion.Fuse(scene.Problem, Options);
        FusionResult wide = Fusion.Fuse(scene.Problem with { PointSpread = PointSpread.FromGaussian(1.2 * factor) }, Options);
        Assert.InRange(Pairs.Error(wide.Product(), scene.Reference), 0, 1.01 * Error(scene.Problem with { PointSpread = null }, scene));
        Assert.Contains(wide.Model.Notes, note => note.Contains("over-sharpen", StringComparison.Ordinal));
        Assert.DoesNotContain(right.Model.Notes, note => note.Contains("PSF", StringComparison.Ordinal));
        Assert.Null(wide.Model.EstimatedSpread);
    }

    [Fact]
    public void AFallbackSpreadIsNotCalledAnEstimate()
    {
        SceneModel model = Fusion.Fuse(Scene.Problem with { Multispectral = Pairs.Scene(90, 78, seed: 2).Multispectral, PointSpread = null }, Options).Model;
        Assert.Null(model.EstimatedSpread);
        Assert.Contains(model.Notes, note => note.Contains("could not be estimated", StringComparison.Ordinal));
        Assert.DoesNotContain(model.Notes, note => note.Contains("Estimated PSF", StringComparison.Ordinal));
    }

    [Fact]
    public void APerfectCubeOnTheFineGridComesBack()
    {
        Cube moved = Scene.Multispectral.With((band, row, column, value) =>
            float.Lerp(value, Scene.Multispectral.At(band, row, Math.Min(column + 1, 77)), 0.4f));
        Assert.InRange(Error(new FusionProblem(Scene.Reference, moved)), 0, 0.1 * Error(Scene.Problem));
    }

    [Theory]
    [InlineData(4, 15)]
    [InlineData(6, 20)]
    [InlineData(12, 20)]
    public void ANoisyCubeOfFewBandsIsDenoised(int bands, double snr)
    {
        var options = new SimulationOptions { Ratio = 3, MultispectralBands = 2, HyperspectralSnr = snr, Seed = 1 };
        SimulatedScene scene = SyntheticScene.Create(96, 96, bands, options, materials: 3);
        Assert.InRange(Error(scene.Problem, scene), 0, 0.7 * BicubicError(scene));
    }

    [Theory]
    [InlineData(7)]
    [InlineData(8)]
    [InlineData(10)]
    public void AnUnrelatedImageGivesATinySceneNoShift(int side)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            SimulatedScene scene = Pairs.Scene(3 * side, 3 * side, seed: seed);
            FusionProblem unrelated = scene.Problem with { Multispectral = Pairs.Scene(3 * side, 3 * side, seed: seed + 100).Multispectral };
            Assert.InRange(Error(unrelated, scene), 0, BicubicError(scene));
            Assert.InRange(Error(unrelated with { PointSpread = null }, scene), 0, BicubicError(scene));
        }
    }

    [Fact]
    public void ATinyPairWithoutNoiseOrTextureIsEnlarged()
    {
        Cube coarse = new Cube(new float[24], 2, 3, 4).With((band, row, column, _) => 1 + band + row + (column * column));
        Cube fine = new Cube(new float[24], 4, 6, 1).With((_, row, column, _) => 1 + row + column);
        var problem = new FusionProblem(coarse, fine);
        Assert.InRange(Pairs.Error(Fuse(problem), Bicubic.Enlarge(problem)), 0, 1e-3);
    }

    [Fact]
    public void ShadowsThatTheFineImageMisplacesDoNotTurnBlack()
    {
        // Lit crowns on ground that gets a twentieth of the light. The fine image sees them from a little aside, and its own way at each.
        static float Light(double y, double x) => Math.Sin(0.45 * y) * Math.Sin(0.37 * x) > 0.1 ? 1 : 0.05f;
        Cube fine = Scene.Multispectral.With((_, row, column, value) =>
            value * Light(row + (1.5 * Math.Sin(0.5 * column)), column + (1.5 * Math.Cos(0.6 * row))));
        Cube truth = Scene.Reference.With((_, row, column, value) => value * Light(row, column));
        Cube coarse = Scene.Hyperspectral.With((band, row, column, _) =>
            Enumerable.Range(0, 9).Average(i => truth.At(band, (3 * row) + (i / 3), (3 * column) + (i % 3))));

        // A cube that lies below zero has no black to keep from.
        Assert.InRange(AtOrBelowBlack(0), 0, 0.5 * AtOrBelowBlack(-1));

        int AtOrBelowBlack(float black) =>
            Strict.Finite(Fuse(new FusionProblem(coarse.With((_, _, _, value) => value + black), fine)).Values.ToArray()).Count(value => value <= black);
    }

    [Fact]
    public void ACloudInTheFineImageStaysOutOfTheRestOfTheScene()
    {
        Cube cloudy = Scene.Multispectral.With((band, row, column, value) =>
            row is >= 20 and < 40 && column is >= 20 and < 40 ? 1.5f + (0.2f * MathF.Sin(row + column + band)) : value);
        Assert.InRange(
            Pairs.Error(Fuse(Scene.Problem with { Multispectral = cloudy }), Scene.Reference, Away),
            0,
            1.15 * Pairs.Error(Fuse(Scene.Problem), Scene.Reference, Away));

        static bool Away(int row, int column) => row >= 52 || column >= 52;
    }

    [Theory]
    [InlineData("speckle")]
    [InlineData("stripes")]
    [InlineData("half")]
    public void GapsInTheFineImageStayAboveBicubicInsideAndOutside(string pattern)
    {
        Cube fused = Fuse(Scene.Problem with { Multispectral = Scene.Multispectral.With((_, row, column, value) => InGap(row, column) ? float.NaN : value) });
        Cube bicubic = Bicubic.Enlarge(Scene.Problem);
        Assert.InRange(Pairs.Error(fused, Scene.Reference, InGap), 0, Pairs.Error(bicubic, Scene.Reference, InGap));
        Assert.InRange(Pairs.Error(fused, Scene.Reference, (row, column) => !InGap(row, column)), 0, 0.5 * BicubicError(Scene));

        bool InGap(int row, int column) => pattern switch
        {
            "speckle" => ((row * 7919) + (column * 1009) + (row * column * 31)) % 97 < 5,
            "stripes" => (row + (column / 8)) % 16 < 3,
            _ => column >= 39,
        };
    }

    private static Cube Fuse(FusionProblem problem) => Fusion.Fuse(problem, Options).Product();

    private static double Error(FusionProblem problem, SimulatedScene? scene = null)
    {
        Cube fused = Fuse(problem);
        Assert.True(fused.Values.ToArray().All(float.IsFinite));
        return Pairs.Error(fused, (scene ?? Scene).Reference);
    }

    private static double BicubicError(SimulatedScene scene) => Pairs.Error(Bicubic.Enlarge(scene.Problem), scene.Reference);
}
