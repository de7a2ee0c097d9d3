using System.Numerics.Tensors;
using CsCheck;
using FuVar.Quality;
using FuVar.Simulation;

namespace FuVar.Tests.Pipeline;

public sealed class FusionTests
{
    private static readonly SimulatedScene Scene = Pairs.Scene();

    public static TheoryData<FusionMethod> Methods => TilingTests.Methods;

    public static TheoryData<FusionMethod> Unmixing => [FusionMethod.FuVar, FusionMethod.FuVarPaper];

    [Theory, MemberData(nameof(Methods))]
    public void ScalingEitherInputOnlyScalesTheResult(FusionMethod method)
    {
        FusionProblem scaled = Scene.Problem with
        {
            Hyperspectral = Scene.Hyperspectral.With((_, _, _, value) => 1e4f * value),
            Multispectral = Scene.Multispectral.With((_, _, _, value) => 0.003f * value),
        };
        Cube back = Fusion.Fuse(scaled, Pairs.Quick(method)).Product().With((_, _, _, value) => value / 1e4f);
        Assert.InRange(Pairs.Error(Fusion.Fuse(Scene.Problem, Pairs.Quick(method)).Product(), back), 0, 2e-5);
    }

    [Theory, MemberData(nameof(Unmixing))]
    public void TheLaterCubeReproducesTheMultispectralImageInItsOwnUnits(FusionMethod method)
    {
        Cube ms = Scene.Multispectral.With((band, _, _, value) => (8000 + (700 * band)) * value);

        // The published λ2 suits five times as many bands; with these it would keep Ψ straight.
        FusionResult result = Fusion.Fuse(
            Scene.Problem with { Multispectral = ms }, new FusionOptions { Method = method, Lambda2 = method == FusionMethod.FuVar ? null : 10 });
        Cube later = result.Product(FusionProduct.MultispectralDate);
        Cube seen = ms.With((band, row, column, _) => (float)Enumerable.Range(0, 40).Sum(l => Scene.Response[(band * 40) + l] * later.At(l, row, column)));
        Assert.InRange(Pairs.Error(seen, ms) / ms.Values.ToArray().Average(), 0, 0.02);
        Assert.True(TensorPrimitives.Min<float>(result.ToArray(FusionProduct.Abundances)) >= 0 && TensorPrimitives.Min(result.Model.Scaling) >= 0);
    }

    [Fact]
    public void ThePublishedResultsAreProductsOfTheirFactors()
    {
        FusionResult result = Fusion.Fuse(Scene.Problem, Pairs.Quick(FusionMethod.FuVarPaper));
        (Cube a, double[] m, double[] psi) = (result.Product(FusionProduct.Abundances), result.Model.Endmembers.ToArray(), result.Model.Scaling.ToArray());
        Assert.InRange(Pairs.Error(result.Product(), Mixed(m)), 0, 1e-6);
        Assert.InRange(Pairs.Error(result.Product(FusionProduct.MultispectralDate), Mixed([.. m.Zip(psi, (x, y) => x * y)])), 0, 1e-6);

        Cube Mixed(double[] spectra) =>
            Scene.Reference.With((band, row, column, _) => (float)Enumerable.Range(0, a.Shape.Bands).Sum(p => spectra[(p * 40) + band] * a.At(p, row, column)));
    }

    [Theory, MemberData(nameof(Unmixing))]
    public void GivenEndmembersAreKept(FusionMethod method)
    {
        double[] given = Fusion.Fuse(Scene.Problem,
            new FusionOptions { Method = FusionMethod.FuVarPaper, EndmemberCount = 5, OuterIterations = 1 }).Model.Endmembers.ToArray();
        FusionResult result = Fusion.Fuse(Scene.Problem with { Endmembers = given }, new FusionOptions { Method = method });
        Assert.InRange(TensorPrimitives.Distance(given, result.Model.Endmembers), 0, 1e-12);
        Assert.True(Scene.Score(result.Product()).Psnr > Scene.Score(Bicubic.Enlarge(Scene.Problem)).Psnr);
    }

    [Fact]
    public void AlternationStopsAtTheTolerance()
    {
        FusionOptions options = Pairs.Quick(FusionMethod.FuVarPaper) with { OuterIterations = 30, Tolerance = 0.02 };
        Alternation[] history = Fusion.Fuse(Scene.Problem, options).Model.History.ToArray();
        Assert.Equal(history.Length - 1, Array.FindIndex(history, step => step is { AbundanceChange: < 0.02, ScalingChange: < 0.02 }));
        Assert.Equal(30, Fusion.Fuse(Scene.Problem, options with { Tolerance = 0 }).Model.History.Length);
    }

    [Theory, MemberData(nameof(Unmixing))]
    public void TheChangeMapFindsACloud(FusionMethod method)
    {
        FusionProblem clouded =
            Scene.Problem with { Multispectral = Scene.Multispectral.With((_, row, column, value) => Distance(row, column) < 6 ? 1.2f : value) };
        Cube change = Fusion.Fuse(clouded, new FusionOptions { Method = method }).Product(FusionProduct.Change), none = change.With((_, _, _, _) => 0);
        Assert.True(Pairs.Error(change, none, (row, column) => Distance(row, column) < 5) > 5 * Pairs.Error(
            change, none, (row, column) => Distance(row, column) > 12));

        static double Distance(int row, int column) => double.Hypot(row - 20, column - 30);
    }

    [Theory, MemberData(nameof(Methods))]
    public void MissingCoarsePixelsAndUnusableBandsAreNaNAndNothingElseIs(FusionMethod method)
    {
        Cube spoilt = Scene.Hyperspectral.With(
            (band, row, column, value) => band == 7 || (band >= 20 && row is 4 or 5 && column > 9) ? float.NaN : band == 11 ? -0.01f : value);
        FusionResult result = Fusion.Fuse(Scene.Problem with { Hyperspectral = spoilt }, Pairs.Quick(method) with { TileSize = 12 });
        Cube expected = Scene.Reference.With((band, row, column, _) => band is 7 or 11 || (row / 3 is 4 or 5 && column / 3 > 9) ? 1 : 0);
        Assert.Equal(expected.Values.ToArray(), result.Product().With((_, _, _, value) => float.IsNaN(value) ? 1 : 0).Values.ToArray());
        Assert.Equal([7, 11], result.Model.DroppedHyperspectralBands.ToArray());
    }

    [Theory]
    [InlineData(FusionMethod.FuVar)]
    [InlineData(FusionMethod.Guided)]
    public void AHoleInTheFineImageIsFilledFromTheCoarseOne(FusionMethod method)
    {
        SimulatedScene scene = Pairs.Scene(120, 120);
        FusionProblem holed =
            scene.Problem with { Multispectral = scene.Multispectral.With((_, row, column, value) => InHole(row, column) ? float.NaN : value) };
        Cube clean = Fusion.Fuse(scene.Problem, Pairs.Quick(method)).Product(), filled = Fusion.Fuse(holed, Pairs.Quick(method)).Product();
        Assert.InRange(Pairs.Error(filled, scene.Reference, InHole), 0, Pairs.Error(Bicubic.Enlarge(scene.Problem), scene.Reference, InHole));
        Assert.InRange(20 * Math.Log10(Pairs.Error(filled, scene.Reference, Around) / Pairs.Error(clean, scene.Reference, Around)), -0.2, 0.2);

        static bool InHole(int row, int column) => row is >= 40 and < 71 && column is >= 50 and < 79;

        static bool Around(int row, int column) => !InHole(row, column);
    }

    [Fact]
    public void WithNothingGivenAnUnrelatedFineImageLeavesTheDefaultNoWorseThanBicubic() =>
        Gen.Select(Gen.Int[2, 6], Gen.Int[10, 30], Property.OneOf(1, 4, 10), Property.OneOf(25.0, 40, 80), Gen.Int[0, 999]).ForAll(drawn =>
        {
            (int ratio, int side, int fineBands, double snr, int seed) = drawn;
            var options = new SimulationOptions { Ratio = ratio, MultispectralBands = fineBands, HyperspectralSnr = snr, Seed = seed };
            SimulatedScene scene = SyntheticScene.Create(side * ratio, side * ratio, 60, options, materials: 4);
            Cube unrelated = SyntheticScene.Create(side * ratio, side * ratio, 60, options with { Seed = seed + 1000 }, materials: 4).Multispectral;
            Cube fused = Fusion.Fuse(new FusionProblem(scene.Hyperspectral, unrelated)).Product();
            Assert.InRange(scene.Score(fused).Psnr, scene.Score(Bicubic.Enlarge(scene.Problem)).Psnr, double.MaxValue);
        }, count: 40);

    [Fact]
    public void TheOrderOfBandsDoesNotMatter()
    {
        int[] order = [.. Enumerable.Range(0, 40).Select(band => band * 7 % 40)];
        FusionProblem shuffled = Scene.Problem with
        {
            Hyperspectral = Scene.Hyperspectral.With((band, row, column, _) => Scene.Hyperspectral.At(order[band], row, column)),
            Wavelengths = order.Select(band => Scene.Wavelengths[band]).ToArray(),
            Response = Scene.Response.Select((_, i) => Scene.Response[(i / 40 * 40) + order[i % 40]]).ToArray(),
        };
        Cube plain = Fusion.Fuse(Scene.Problem).Product(FusionProduct.MultispectralDate);
        Assert.Equal(plain.With((band, row, column, _) => plain.At(order[band], row, column)).Values.ToArray(),
            Fusion.Fuse(shuffled).ToArray(FusionProduct.MultispectralDate));
    }

    [Theory, MemberData(nameof(Methods))]
    public void AFineImageThatCoversPartOfTheCoarseOneLandsInItsPlace(FusionMethod method)
    {
        var part = new RasterWindow(7, 11, 43, 31);
        FusionProblem cut =
            Scene.Problem with { Multispectral = Cut(Scene.Multispectral), Geometry = new GridGeometry(new(3, -part.Row), new(3, -part.Column)) };
        Cube reference = Cut(Scene.Reference);
        Assert.InRange(Pairs.Error(Fusion.Fuse(cut, new FusionOptions { Method = method }).Product(), reference), 0,
            0.7 * Pairs.Error(Cut(Bicubic.Enlarge(Scene.Problem)), reference));

        Cube Cut(Cube cube)
        {
            float[] values = new float[part.PixelCount * cube.Shape.Bands];
            cube.Read(part, values);
            return new Cube(values, part.Rows, part.Columns, cube.Shape.Bands);
        }
    }

    [Fact]
    public void AConstantOffsetIsReportedAndAGainIsNot()
    {
        Assert.Equal(0, Bias(0));
        Assert.InRange(Bias(3000), 2000, 4000);

        static double Bias(float offset)
        {
            SimulatedScene scene = SyntheticScene.Create(90, 90, 40, new SimulationOptions { Ratio = 3, MultispectralBands = 8, Change = 0.05 }, materials: 5);
            return Fusion.Fuse(scene.Problem with
            {
                Multispectral = scene.Multispectral.With((_, _, _, value) => (1e4f * value) + offset),
            }).Model.MultispectralBias;
        }
    }

    [Theory]
    [InlineData(2, 1, 1, 1, 1)]
    [InlineData(2, 2, 3, 2, 1)]
    [InlineData(1, 5, 50, 2, 4)]
    [InlineData(3, 3, 2, 4, 6)]
    [InlineData(9, 7, 17, 1, 17)]
    public void TinyScenesOfAnySignFuseToFiniteValues(int rows, int columns, int bands, int ratio, int fineBands)
    {
        var random = new Random(bands);
        var problem = new FusionProblem(Noise(rows, columns, bands), Noise(rows * ratio, columns * ratio, fineBands));
        Assert.All(Enum.GetValues<FusionMethod>(), method =>
            Assert.All(Fusion.Fuse(problem, new FusionOptions { Method = method }).ToArray(), value => Assert.True(float.IsFinite(value), $"{method}")));

        Cube Noise(int y, int x, int count) => new(Enumerable.Range(0, y * x * count).Select(_ => random.NextSingle() - 0.4f).ToArray(), y, x, count);
    }
}
