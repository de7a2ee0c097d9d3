using FuVar.Simulation;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Dates;

/// <summary>The default method's Zm, on a pair whose second date has a field of other ground and uneven light.</summary>
public sealed class OtherDateTests
{
    private const int Side = 72, Bands = 40;

    private static readonly SimulatedScene Scene = Pairs.Scene(Side, Side, bands: Bands);

    private static readonly Cube Later = Changed(Scene.MultispectralDateReference), Fine = Changed(Scene.Multispectral);

    private static readonly FusionProblem Problem = Scene.Problem with { Multispectral = Fine };

    private static readonly Lazy<FusionResult> Result = new(() => Fusion.Fuse(Problem));

    private static double Noise => Pairs.Error(Seen(Later), Fine);

    [Fact]
    public void ItAgreesWithTheFineImageToItsNoiseEvenWhereTheGroundChanged()
    {
        Cube seen = Seen(Zm(Result.Value));
        Assert.InRange(Pairs.Error(seen, Fine), 0, 1.1 * Noise);
        Assert.InRange(Pairs.Error(seen, Fine, InField), 0, 1.1 * Noise);
    }

    [Fact]
    public void AChangedFieldGetsTheSpectrumOfItsNewGround()
    {
        double before = Pairs.Error(Scene.MultispectralDateReference, Later, InField);
        Assert.InRange(Pairs.Error(Zm(Result.Value), Later, InField), 0, before / 5);
    }

    [Theory]
    [InlineData(0f)]
    [InlineData(0.2f)]
    [InlineData(-0.2f)]
    public void TheChangeMapShowsTheFieldAndNotABias(float bias)
    {
        FusionResult result = Fusion.Fuse(Problem with { Multispectral = Fine.With((_, _, _, value) => value + bias) });
        Cube change = result.Product(FusionProduct.Change), none = change.With((_, _, _, _) => 0);
        double elsewhere = Pairs.Error(change, none, (row, column) => !InField(row, column));
        Assert.InRange(elsewhere, 0, 0.05);
        Assert.InRange(Pairs.Error(change, none, InField), 2 * elsewhere, 1);
    }

    [Fact]
    public void ItBeatsThePublishedMethod()
    {
        double published = Strict.Psnr(Zm(Fusion.Fuse(Problem, Pairs.Quick(FusionMethod.FuVarPaper))), Later);
        Assert.InRange(Strict.Psnr(Zm(Result.Value), Later), published + 3, 100);
    }

    [Fact]
    public void WithoutLocalChangeItHasLessNoiseThanTheFineImage()
    {
        Cube truth = Seen(Scene.MultispectralDateReference);
        Assert.InRange(Pairs.Error(Seen(Zm(Fusion.Fuse(Scene.Problem))), truth), 0, 0.9 * Pairs.Error(Scene.Multispectral, truth));
    }

    [Fact]
    public void WhereTheFineImageIsMissingItTakesTheChangeOfTheWholeScene()
    {
        FusionResult result = Fusion.Fuse(Scene.Problem with
        {
            Multispectral = Scene.Multispectral.With((_, row, column, value) => InField(row, column) ? float.NaN : value),
        });
        double unchanged = Pairs.Error(result.Product(), Scene.MultispectralDateReference, InField);
        Assert.InRange(Pairs.Error(Zm(result), Scene.MultispectralDateReference, InField), 0, unchanged / 2);
        Strict.WithGaps(result.ToArray(FusionProduct.Change), gaps: 12 * 12);
    }

    [Fact]
    public void AnEstimatedResponseServesToo()
    {
        FusionResult result = Fusion.Fuse(Problem with { Response = default });
        Assert.InRange(Pairs.Error(Seen(Zm(result), result.Model.Response.ToArray()), Fine), 0, 1.1 * Noise);
        Assert.InRange(Pairs.Error(Zm(result), Later), 0, Pairs.Error(Scene.Reference, Later) / 3);
    }

    [Fact]
    public void ItIsInTheFineImagesUnitsWhateverEachBandsAre()
    {
        FusionProblem counts = Problem with { Multispectral = Fine.With((band, _, _, value) => value * Unit(band)), Wavelengths = default };
        Cube seen = Seen(Zm(Fusion.Fuse(counts))).With((band, _, _, value) => value / Unit(band));
        Assert.InRange(Pairs.Error(seen, Fine), 0, 1.1 * Noise);

        static float Unit(int band) => 1000 * (1 + band);
    }

    [Fact]
    public void TilesAndASavedModelGiveTheSameAndNoProductDependsOnTheOthers()
    {
        using var workspace = new FusionWorkspace(new FusionOptions { TileSize = 36, Threads = 2 });
        using var saved = new MemoryStream();
        workspace.Fit(Problem).Save(saved);
        SceneModel model = SceneModel.Load(new MemoryStream(saved.ToArray()));
        FusionProduct[] products =
            [FusionProduct.Fused, FusionProduct.MultispectralDate, FusionProduct.Uncertainty, FusionProduct.Abundances, FusionProduct.Change];
        MemorySink[] together = Solve(products);

        Assert.All(products, (product, i) => Assert.Equal(Strict.Finite(together[i].Values), Solve(product)[0].Values));
        Assert.Equal(Strict.Psnr(Zm(Result.Value), Later), Strict.Psnr(together[1].Cube, Later), tolerance: 0.05);

        MemorySink[] Solve(params FusionProduct[] wanted)
        {
            MemorySink[] sinks = [.. wanted.Select(product => new MemorySink(model.ShapeOf(product)))];
            workspace.Solve(Problem, model, [.. wanted.Zip(sinks, (product, sink) => new FusionOutput(product, sink))]);
            return sinks;
        }
    }

    [Fact]
    public void TheSolversWeightsShapeTheAbundancesButNeitherCube()
    {
        FusionResult loose = Fusion.Fuse(Problem, new FusionOptions { Anchor = 0.1, InnerIterations = 10 });
        Assert.Equal(Strict.Finite(Result.Value.ToArray()), loose.ToArray());
        Assert.Equal(Strict.Finite(Zm(Result.Value)), loose.ToArray(FusionProduct.MultispectralDate));
        Assert.InRange(Pairs.Error(loose.Product(FusionProduct.Abundances), Result.Value.Product(FusionProduct.Abundances)), 1e-4, 1);
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(36, 48)]
    public void AnyNumberOfFineBandsWillDo(int fineBands, int bands)
    {
        SimulatedScene scene = SyntheticScene.Create(36, 36, bands, new SimulationOptions { Ratio = 3, MultispectralBands = fineBands });
        double noise = Pairs.Error(Seen(scene.MultispectralDateReference, scene.Response), scene.Multispectral);
        Assert.InRange(Pairs.Error(Seen(Zm(Fusion.Fuse(scene.Problem)), scene.Response), scene.Multispectral), 0, 1.2 * noise);
    }

    private static Cube Zm(FusionResult result) => result.Product(FusionProduct.MultispectralDate);

    private static bool InField(int row, int column) => row is >= 12 and < 24 && column is >= 12 and < 24;

    private static Cube Changed(Cube image) => image.With((band, row, column, value) =>
        (InField(row, column) ? image.At(band, row + 40, column + 36) : value) * (0.95f + (0.1f * column / Side)));

    private static Cube Seen(Cube cube, double[]? response = null)
    {
        double[] weights = response ?? Scene.Response;
        (int rows, int columns, int bands) = cube.Shape;
        return new Cube(new float[rows * columns * weights.Length / bands], rows, columns, weights.Length / bands)
            .With((fine, row, column, _) => (float)Enumerable.Range(0, bands).Sum(band => weights[(fine * bands) + band] * cube.At(band, row, column)));
    }
}
