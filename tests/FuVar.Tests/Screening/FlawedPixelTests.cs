using FuVar.Inputs.Survey;
using FuVar.Simulation;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Screening;

public sealed class FlawedPixelTests
{
    private const int Bands = 60;

    private static readonly SimulatedScene Scene = Pairs.Scene(96, 90, bands: Bands);

    private delegate float Change(int band, int row, int column, float value);

    [Theory]
    [InlineData(1, 60, 6, 30)]
    [InlineData(2, 60, 3, 80)]
    [InlineData(3, 8, 4, 25)]
    [InlineData(4, 120, 1, 200)]
    public void SoundImagesPassUnchangedAndUnremarked(int seed, int bands, int fineBands, double snr)
    {
        var options = new SimulationOptions { Ratio = 3, MultispectralBands = fineBands, HyperspectralSnr = snr, MultispectralSnr = snr + 10, Seed = seed };
        SimulatedScene scene = SyntheticScene.Create(90, 75, bands, options, materials: 5);
        using var pair = new CleanedPair(scene.Problem);
        Assert.Equal("", pair.Notes);
        Assert.Equal(Strict.Finite(scene.Hyperspectral), Strict.Finite(pair.Coarse()));
        Assert.Equal(Strict.Finite(scene.Multispectral), Strict.Finite(pair.Fine()));
    }

    [Theory]
    [InlineData(0, "value 0 in")]
    [InlineData(-0.9999f, "(-9999 before scaling)")]
    [InlineData(65535, "value 65535 in")]
    [InlineData(float.MinValue, "E+38")]
    public void UndeclaredFillIsLeftOutAndNamed(float fill, string named)
    {
        using var pair = new CleanedPair(Spoilt(Corner(fill, 20), Corner(fill, 40)));
        Assert.Equal(CleanedPair.Values(Changed(Scene.Hyperspectral, Corner(float.NaN, 20))), CleanedPair.Values(pair.Coarse()));
        Assert.Equal(CleanedPair.Values(Changed(Scene.Multispectral, Corner(float.NaN, 40))), CleanedPair.Values(pair.Fine()));
        Assert.Contains("210 pixels (21.9%) of the hyperspectral", pair.Notes, StringComparison.Ordinal);
        Assert.Equal(2, pair.Notes.Split('\n').Count(note => note.Contains(named, StringComparison.Ordinal)));

        static Change Corner(float fill, int size) => (_, row, column, value) => row + column < size ? fill : value;
    }

    [Theory]
    [InlineData(0, -1)]
    [InlineData(0, 0)]
    [InlineData(0, 9)]
    [InlineData(6, 2)]
    public void OneWildPixelIsLeftOutOfEitherImage(float gain, float offset)
    {
        using var pair = new CleanedPair(Spoilt(At(7, 9, value => (gain * value) + offset), At(80, 85, value => (gain * value) + offset)));
        Assert.Equal(CleanedPair.Values(Changed(Scene.Hyperspectral, At(7, 9, _ => float.NaN))), CleanedPair.Values(pair.Coarse()));
        Assert.Equal(CleanedPair.Values(Changed(Scene.Multispectral, At(80, 85, _ => float.NaN))), CleanedPair.Values(pair.Fine()));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.01f)]
    public void ABrightObjectThatBothImagesShowIsData(float slope)
    {
        FusionProblem problem = Spoilt(
            (band, row, column, value) => (row, column) == (7, 9) ? 4 + (slope * band) : value,
            (band, row, column, value) => (row / 3, column / 3) == (7, 9) ? 4 + (10 * slope * band) : value);
        using var pair = new CleanedPair(problem);
        Assert.Equal("", pair.Notes);
        Assert.Equal(Strict.Finite(problem.Hyperspectral), Strict.Finite(pair.Coarse()));
        Assert.Equal(Strict.Finite(problem.Multispectral), Strict.Finite(pair.Fine()));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void DarkWaterThatIsClippedAtZeroIsData(int radius)
    {
        var random = new Random(1);
        FusionProblem problem = Spoilt(Lake(Bands, 1), Lake(6, 3));
        using var pair = new CleanedPair(problem);
        Assert.Equal("", pair.Notes);
        Assert.Equal(Strict.Finite(problem.Hyperspectral), Strict.Finite(pair.Coarse()));

        Change Lake(int bands, int ratio) => (band, row, column, value) => double.Hypot((row / ratio) - 12, (column / ratio) - 12) < radius
            ? Math.Max((0.04f * (1 - (3f * band / bands))) + (0.004f * (random.NextSingle() - 0.5f)), 0)
            : value;
    }

    [Theory]
    [InlineData("missing", float.NaN, 1)]
    [InlineData("missing", float.NaN, 15)]
    [InlineData("hot or wild", 3.2767f, 1)]
    [InlineData("hot or wild", 3.2767f, 12)]
    [InlineData("hot or wild", -0.9999f, 1)]
    [InlineData("dead", 0, 1)]
    [InlineData("dead", 0, 6)]
    public void FlawedBandsOfTheCubeAreInferredToItsNoise(string kind, float flaw, int run)
    {
        using var pair = new CleanedPair(Spoilt((band, _, column, value) => column == 5 && band >= 20 && band < 20 + run ? flaw : value));
        double noise = Pairs.Error(Scene.Hyperspectral, Noiseless(), (_, column) => column == 5);
        Assert.InRange(Pairs.Error(pair.Coarse(), Noiseless(), (_, column) => column == 5), 0, 1.1 * noise);
        Assert.Equal(0, Pairs.Error(pair.Coarse(), Scene.Hyperspectral, (_, column) => column != 5));
        Assert.Contains($"{32 * run} {kind}", pair.Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(6.5535f)]
    [InlineData(-0.9999f)]
    [InlineData(0)]
    public void AFlawedColumnInOneFineBandIsInferred(float flaw)
    {
        using var pair = new CleanedPair(Spoilt(fine: (band, _, column, value) => (band, column) == (3, 40) ? flaw : value));
        Assert.InRange(Pairs.Error(pair.Fine(), Scene.Multispectral, (_, column) => column == 40), 1e-6, 0.02);
        Assert.Equal(0, Pairs.Error(pair.Fine(), Scene.Multispectral, (_, column) => column != 40));
    }

    [Fact]
    public void SaturatedValuesAreRaised()
    {
        float ceiling = CleanedPair.Values(Scene.Hyperspectral).Skip(30 * 32 * 30).Take(32 * 30).Order().ElementAt(500);
        FusionProblem problem = Spoilt((band, _, _, value) => band == 30 ? Math.Min(value, ceiling) : value);
        using var pair = new CleanedPair(problem);
        Assert.Contains("460 saturated", pair.Notes, StringComparison.Ordinal);
        Assert.InRange(Pairs.Error(pair.Coarse(), Scene.Hyperspectral), 0, 0.8 * Pairs.Error((Cube)problem.Hyperspectral, Scene.Hyperspectral));
    }

    [Fact]
    public void APixelThatLacksMostBandsIsLeftOut()
    {
        using var pair = new CleanedPair(Spoilt((band, row, column, value) => (row, column) == (3, 4) && band > 20 ? float.NaN : value));
        Assert.Equal(CleanedPair.Values(Changed(Scene.Hyperspectral, At(3, 4, _ => float.NaN))), CleanedPair.Values(pair.Coarse()));
        Assert.Contains("more than a third", pair.Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0.1f, 0)]
    [InlineData(0, 0.04f)]
    public void ColumnStripesAreLevelled(float gain, float offset)
    {
        FusionProblem problem = Spoilt(Stripes(gain, offset));
        using var pair = new CleanedPair(problem);
        Assert.Contains("Levelled column stripes", pair.Notes, StringComparison.Ordinal);
        Assert.InRange(Pairs.Error(pair.Coarse(), Scene.Hyperspectral), 0, 0.55 * Pairs.Error((Cube)problem.Hyperspectral, Scene.Hyperspectral));
    }

    [Fact]
    public void FillThatBandScalesHaveMadeUnevenIsLeftOutToo()
    {
        using var pair = new CleanedPair(Spoilt((band, row, _, value) => row < 6 ? 6.5f + (0.01f * band) : value));
        Assert.Equal(CleanedPair.Values(Changed(Scene.Hyperspectral, (_, row, _, value) => row < 6 ? float.NaN : value)), CleanedPair.Values(pair.Coarse()));
    }

    [Fact]
    public void FlawsAndBandsThatTheSampleMissesAreFoundByThePass()
    {
        // Of 90 rows and columns the sample takes the odd ones.
        SimulatedScene scene = Pairs.Scene(180, 180, ratio: 2, bands: 30);
        Cube sound = Changed(scene.Hyperspectral, (band, row, _, value) => band == 29 && row % 2 == 1 ? 0.3f : value);
        Cube spoilt = Changed(
            sound, (band, row, column, value) => (band, row, column) switch { (_, 10, 10) => -1, (5, 20, 20) => 7, (9, 30, 30) => float.NaN, _ => value });
        using var pair = new CleanedPair(scene.Problem with { Hyperspectral = spoilt });
        Assert.Contains("Left out 1 pixel of the hyperspectral", pair.Notes, StringComparison.Ordinal);
        Assert.Contains("1 missing, 1 hot or wild", pair.Notes, StringComparison.Ordinal);
        Assert.InRange(Pairs.Error(pair.Coarse(), sound, (row, column) => row == column && row is 20 or 30), 1e-6, 0.01);
        Assert.Equal(30, pair.CoarseBands);
    }

    [Fact]
    public void BandsOfClippedGarbageAreLeftAsTheyAre()
    {
        var random = new Random(4);
        FusionProblem problem = Spoilt((band, _, _, value) => band is >= 30 and < 40 ? Math.Clamp((4 * random.NextSingle()) - 1.5f, 0, 1.5f) : value);
        using var pair = new CleanedPair(problem);
        Assert.Equal("", pair.Notes);
        Assert.Equal(Strict.Finite(problem.Hyperspectral), Strict.Finite(pair.Coarse()));
    }

    [Fact]
    public void ScreeningCanBeSwitchedOff()
    {
        FusionProblem problem = Spoilt(At(7, 9, _ => -1), At(7, 9, _ => -1));
        using var pair = new CleanedPair(problem, new FusionOptions { ScreenPixels = false });
        Assert.Equal("", pair.Notes);
        Assert.Equal(Strict.Finite(problem.Hyperspectral), Strict.Finite(pair.Coarse()));
        Assert.Equal(Strict.Finite(problem.Multispectral), Strict.Finite(pair.Fine()));
    }

    [Fact]
    public void DeclaredGapsAreFilledWithoutScreeningToo()
    {
        FusionProblem problem = Spoilt((band, row, column, value) => (row, column, band) is (7, 9, 20 or 21) ? float.NaN : value);
        using var pair = new CleanedPair(problem, new FusionOptions { ScreenPixels = false });
        Assert.Contains("2 missing", pair.Notes, StringComparison.Ordinal);
        Assert.NotEmpty(Strict.Finite(pair.Coarse()));
    }

    [Fact]
    public void NeitherTheWindowNorTheThreadsChangeAValue()
    {
        FusionProblem problem = Everything();
        using CleanedPair one = new(problem), three = new(problem, threads: 3);
        Assert.Equal(one.Stored, three.Stored);
        (Cube coarse, Cube fine) = (one.Coarse(), one.Fine());
        Assert.InRange(CleanedPair.Values(coarse).Count(float.IsNaN), Bands, 5 * Bands);
        foreach (RasterWindow window in (RasterWindow[])[new(7, 9, 1, 1), new(0, 3, 5, 7), new(6, 0, 26, 11), new(20, 5, 1, 25)])
        {
            Assert.Equal(CleanedPair.Values(coarse, window), CleanedPair.Values(three.Coarse(window)));
            Assert.Equal(CleanedPair.Values(fine, window), CleanedPair.Values(three.Fine(window)));
        }
    }

    [Fact]
    public void AFlawedPairFusesInTilesAboutAsWellAsTheSoundOne()
    {
        var options = new FusionOptions { Method = FusionMethod.Guided, TileSize = 16 };
        Cube sound = Fusion.Fuse(Scene.Problem, options).Product(), mended = Fusion.Fuse(Everything(stripes: 0), options).Product();
        Assert.InRange(Pairs.Error(mended, Scene.Reference, Away) / Pairs.Error(sound, Scene.Reference, Away), 0.9, 1.1);
        Assert.True(float.IsNaN(mended.At(0, 22, 28)));

        static bool Away(int row, int column) => (row / 3, column / 3) != (7, 9);
    }

    [Fact]
    public void AMemoGivesTheSameModelWithoutReadingTheCube()
    {
        var memo = new CubeSurveyMemo();
        FusionProblem problem = Everything();
        using CleanedPair first = new(problem, memo: memo);
        using CleanedPair second = new(problem with { Hyperspectral = new UnreadSource(problem.Hyperspectral.Shape) }, memo: memo);
        Assert.Equal(first.Stored, second.Stored);
        using var unscreened = new CleanedPair(problem, new FusionOptions { ScreenPixels = false }, memo: memo);
        Assert.Matches(@"^Inferred values of the hyperspectral image [^:]*: \d+ missing\.$", unscreened.Notes);
    }

    [Fact]
    public void TheModelKnowsTheRangeOfTheCleanedCube()
    {
        using var pair = new CleanedPair(Spoilt((band, row, column, value) => (row, column) == (7, 9) ? -50 : band == 2 ? value - 0.3f : Math.Abs(value)));
        Assert.Equal([2], Enumerable.Range(0, Bands).Where(band => pair.Model.Cleaning.RangeOf(band).Least < 0));
        Assert.Equal(CleanedPair.Values(pair.Coarse()).Where(float.IsFinite).Max(Math.Abs), pair.Model.Cleaning.LargestValues!.Value.Coarse);
    }

    [Theory]
    [InlineData(1000, 1020, "subtract 1000")]
    [InlineData(0.11, 0.1, "subtract 0.1")]
    [InlineData(-950, -900, "raise the image's offset by 1000")]
    [InlineData(1000, 150, null)]
    [InlineData(-1000, 200, null)]
    [InlineData(60, 20, null)]
    [InlineData(7000, 7300, null)]
    public void TheOffsetAdviceComesOnlyWhereItIsTheCure(double bias, double darkest, string? cure)
    {
        string? advice = CleaningReport.OffsetAdvice(bias, darkest);
        Assert.True(cure is null ? advice is null : advice?.Contains(cure, StringComparison.Ordinal), advice);
    }

    private static Change At(int y, int x, Func<float, float> change) => (_, row, column, value) => (row, column) == (y, x) ? change(value) : value;

    private static Cube Changed(IRasterSource image, Change? change) =>
        image.With((band, row, column, value) => change?.Invoke(band, row, column, value) ?? value);

    private static FusionProblem Spoilt(Change? coarse = null, Change? fine = null) =>
        Scene.Problem with { Hyperspectral = Changed(Scene.Hyperspectral, coarse), Multispectral = Changed(Scene.Multispectral, fine) };

    private static Cube Noiseless() => SyntheticScene
        .Create(96, 90, Bands, new SimulationOptions { Ratio = 3, MultispectralBands = 6, Seed = 1, HyperspectralSnr = 200 }, materials: 4).Hyperspectral;

    private static Change Stripes(float gain, float offset)
    {
        var random = new Random(2);
        float[] errors = [.. Enumerable.Range(0, Bands * 30).Select(_ => (2 * random.NextSingle()) - 1)];
        return (band, _, column, value) => value + (errors[(band * 30) + column] * ((gain * value) + offset));
    }

    private static FusionProblem Everything(float stripes = 0.05f)
    {
        (Random random, Change striped) = (new Random(3), Stripes(stripes, 0));
        return Spoilt(
            (band, row, column, value) => (row, column) == (7, 9) ? -1 : Flawed(striped(band, row, column, value), 0.003f),
            (_, _, _, value) => Flawed(value, 0.001f));

        float Flawed(float value, float share) => (random.NextSingle() / share) switch { < 1 => float.NaN, < 2 => 5, < 3 => 0, _ => value };
    }
}
