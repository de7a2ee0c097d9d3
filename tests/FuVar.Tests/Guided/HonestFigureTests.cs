using FuVar.Simulation;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Guided;

/// <summary>What a fit says of its own result, and what must not sway it.</summary>
public sealed class HonestFigureTests
{
    private static readonly SimulatedScene Scene = Pairs.Scene(120, 120);
    private static readonly FusionResult Plain = Fusion.Fuse(Scene.Problem);

    [Fact]
    public void ASoftFineImageIsNamedRaisesTheExpectedErrorAndIsNotCalledGood()
    {
        FusionProblem problem = Scene.Problem with { Multispectral = Blurred(Blurred(Scene.Multispectral)), PointSpread = null };
        FusionResult soft = Fusion.Fuse(problem);
        Assert.InRange(Expected(soft) / Pairs.Error(soft.Product(), Scene.Reference), 0.5, 2);
        Assert.True(Expected(soft) > Expected(Plain));
        Assert.Equal([false, true], new[] { Plain, soft }.Select(result => result.Model.Notes.Any(note => note.Contains("is soft", StringComparison.Ordinal))));
        Assert.NotEqual(AssessmentVerdict.Good, FusionAssessment.Run(problem).Verdict);

        static Cube Blurred(Cube image) => image.With((band, row, column, _) =>
            Enumerable.Range(0, 9).Average(i => image.At(band, Math.Clamp(row + (i / 3) - 1, 0, 119), Math.Clamp(column + (i % 3) - 1, 0, 119))));
    }

    [Fact]
    public void EachBandsErrorBarsCoverMostOfItsValuesInAnyUnit()
    {
        Cube cube = Scene.Hyperspectral.With((band, _, _, value) => Gain(band) * value);
        FusionResult result = Fusion.Fuse(new FusionProblem(cube, Scene.Multispectral));
        (Cube fused, Cube map, double[] factors) = (result.Product(), result.Product(FusionProduct.Uncertainty), result.Model.BandErrorFactors.ToArray());
        Assert.Equal(1, factors.Average(factor => factor * factor), 1e-9);
        Cube covered = fused.With((band, row, column, value) =>
            Math.Abs(value - (Gain(band) * Scene.Reference.At(band, row, column))) < 1.645 * factors[band] * map.At(0, row, column) ? 1 : 0);
        Assert.All(covered.Values.ToArray().Chunk(120 * 120), band => Assert.InRange(band.Average(), 0.7, 1));

        static float Gain(int band) => band < 20 ? 1 : 10;
    }

    [Fact]
    public void OnlyAResultThatContradictsTheImagesIsWarnedOf()
    {
        FusionResult fitting = Fusion.Fuse(Scene.Problem, Pairs.Quick(FusionMethod.FuVarPaper));
        Assert.Empty(fitting.Model.Warnings);

        // The given endmembers bring their contrast to bands in which the cube has next to none.
        int half = Scene.Hyperspectral.Shape.Bands / 2;
        Cube flat = Scene.Hyperspectral.With((band, _, _, value) => band < half ? value : 0.3f + (0.01f * value));
        FusionProblem problem = Scene.Problem with { Hyperspectral = flat, Endmembers = fitting.Model.Endmembers.ToArray() };
        FusionResult result = Fusion.Fuse(problem, Pairs.Quick(FusionMethod.FuVarPaper) with { EndmemberCount = null });
        Assert.Contains(result.Model.Warnings, warning => warning.EndsWith("[contradicts-cube]", StringComparison.Ordinal));
    }

    [Fact]
    public void BandsOfNoiseAreNamedAndLeftOutOfTheScores()
    {
        var random = new Random(1);
        Cube cube = Scene.Hyperspectral.With((band, _, _, value) => band is 7 or 8 or 30 ? 2 * random.NextSingle() : value);
        FusionAssessment noisy = FusionAssessment.Run(Scene.Problem with { Hyperspectral = cube }), plain = FusionAssessment.Run(Scene.Problem);
        Assert.Equal([7, 8, 30], noisy.NoiseBands);
        Assert.Empty(plain.NoiseBands);
        Assert.Contains("bands 8-9, 31 hold only noise", noisy.Notes[0], StringComparison.Ordinal);
        Assert.InRange(noisy.Methods[1].Reduced!.Value.Sam / plain.Methods[1].Reduced!.Value.Sam, 0.7, 1.3);
    }

    [Fact]
    public void AClippedBandStaysUnderItsCeiling()
    {
        float ceiling = Scene.Hyperspectral.Values.ToArray().Take(1600).Order().ElementAt(1400);
        Cube cube = Scene.Hyperspectral.With((band, _, _, value) => band == 0 ? Math.Min(value, ceiling) : value);
        FusionResult result = Fusion.Fuse(Scene.Problem with { Hyperspectral = cube }, new FusionOptions { ScreenPixels = false });
        Assert.Equal(ceiling, result.ToArray().Take(120 * 120).Max());
        Assert.Equal(ceiling, result.ToArray(FusionProduct.Fused, CubeLayout.PixelInterleaved).Where((_, i) => i % 40 == 0).Max());
    }

    [Fact]
    public void TheChangeMapIsTheSameInKelvin()
    {
        Cube other = Pairs.Scene(120, 120, seed: 5).Multispectral;
        Cube fine = Scene.Multispectral.With((band, row, column, value) => Math.Max(row, column) < 30 ? other.At(band, row, column) : value);
        Assert.InRange(Change(273) / Change(0), 0.8, 1.25);

        double Change(float offset) => Size(Fusion.Fuse(Scene.Problem with
        {
            Hyperspectral = Scene.Hyperspectral.With((_, _, _, value) => (20 * value) + offset),
            Multispectral = fine.With((_, _, _, value) => (20 * value) + offset),
        }).Product(FusionProduct.Change));
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-9)]
    public void WavelengthsMayComeInAnyUnit(double factor)
    {
        FusionResult result = Fusion.Fuse(Scene.Problem with { Wavelengths = Scene.Problem.Wavelengths.ToArray().Select(nm => factor * nm).ToArray() });
        Assert.InRange(Pairs.Error(result.Product(FusionProduct.MultispectralDate), Plain.Product(FusionProduct.MultispectralDate)), 0, 1e-5);
    }

    private static double Expected(FusionResult result) => Size(result.Product(FusionProduct.Uncertainty));

    private static double Size(Cube map) => Pairs.Error(map, map.With((_, _, _, _) => 0));
}
