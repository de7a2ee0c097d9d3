using CsCheck;
using FuVar.Calibration.Noise;
using FuVar.Compute;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Testing;

namespace FuVar.Tests.Guided;

/// <summary>The guided estimate's parts against their closed forms.</summary>
public sealed class GuidedKernelTests : IDisposable
{
    private readonly WorkerTeam _team = new(1, ComputeBackend.Managed);

    private Worker Worker => _team.Leader;

    private Arena Arena => Worker.Arena;

    public void Dispose() => _team.Dispose();

    [Fact]
    public void WindowSystemsEqualADenseRidgeSolve() => Gen.Select(Gen.Int[1, 31], Gen.Int[1, 20], Gen.Int).ForAll(drawn =>
    {
        const int Inputs = LocalRegression.Inputs;
        const float Pull = 0.3f, Ridge = 0.7f;
        (int targets, int pixels, int seed) = drawn;
        var random = new Random(seed);
        Image x = Noise(1, pixels, Inputs, random), e = Noise(1, pixels, targets, random), prior = Arena.Image(1, Inputs, Inputs);
        Matrix gram = Arena.Matrix(Inputs, Inputs), cross = Arena.Matrix(targets, Inputs);
        for (int i = 0; i < Inputs; i++)
        {
            prior[0, i, i] = i + 1;
            gram[i, i] = (Pull * (i + 1)) + Ridge;
        }

        FuVar.Kernels.ChannelMap.AddProducts(Arena, x, x, gram);
        FuVar.Kernels.ChannelMap.AddProducts(Arena, e, x, cross);
        Matrix expected = Arena.Copy(cross);
        DenseSystems.Solve(Worker, gram, expected);

        Image products = WindowSystems.Products(Arena, x, e), system = Arena.Image(1, 1, products.Channels);
        for (int i = 0; i < products.Values.Length; i++)
        {
            system.Values[i % system.Stride] += products.Values[i];
        }

        float[] trial = new float[1], explained = new float[1], solution = new float[Inputs * e.Stride];
        Assert.True(expected.Values.Span.ToArray().All(double.IsFinite));
        Assert.Equal(e.Values.Span.ToArray().Sum(value => value * value), system.Values[WindowSystems.ErrorLane], 1e-2f);
        WindowSystems.Solve(Arena.Copy(system), prior, [Pull], Ridge, trial, []);
        WindowSystems.Solve(system, prior, [Pull], Ridge, explained, solution);
        Assert.All(
            Enumerable.Range(0, solution.Length), i => Assert.Equal(i % e.Stride < targets ? expected[i % e.Stride, i / e.Stride] : 0, solution[i], 1e-4));
        Assert.Equal(expected.Values.Span.ToArray().Zip(cross.Values.Span.ToArray(), (w, b) => w * b).Sum(), explained[0], 1e-2);
        Assert.Equal(explained[0], trial[0]);
    });

    [Fact]
    public void AnAxisProductEqualsTheDenseProduct() => Gen.Select(Gen.Int[1, 13], Gen.Double[1.5, 6], Gen.Double[0.3, 3]).ForAll(drawn =>
    {
        (int coarse, double ratio, double sigma) = drawn;
        int fine = (int)(coarse * ratio);
        AxisMap down = AxisBlur.Gaussian(Arena, ratio, 1, 0.3).Down(Arena, new AxisGeometry(ratio), coarse, fine);
        AxisMap filter = AxisMap.Filter(Arena, fine, AxisBlur.GaussianTaps(Arena, sigma));
        Matrix expected = Worker.Algebra.Product(down.ToDense(Arena), filter.ToDense(Arena)), actual = AxisProduct.Of(Arena, down, filter).ToDense(Arena);
        Assert.True(expected.Values.Span.ToArray().All(double.IsFinite));
        Assert.All(Enumerable.Range(0, coarse * fine), i => Assert.Equal(expected.Values[i], actual.Values[i], 1e-6));
    });

    [Fact]
    public void AMapOfAnyWidthEqualsItsDenseMatrix() => Gen.Select(Gen.Int[1, 14], Gen.Int[1, 100], Gen.Double[0.3, 2], Gen.Bool).ForAll(drawn =>
    {
        (int pixels, int channels, double sigma, bool accumulate) = drawn;
        var random = new Random(pixels);
        Image source = Noise(1, pixels, channels, random), before = Noise(1, pixels, channels, random), after = Arena.Copy(before);
        AxisMap map = AxisMap.Filter(Arena, pixels, AxisBlur.GaussianTaps(Arena, sigma));
        map.AlongRow(source.Values, after.Values, source.Stride, accumulate);
        float[] expected = [.. Enumerable.Range(0, after.Values.Length).Select(i => (accumulate ? before.Values[i] : 0)
            + Enumerable.Range(0, pixels).Sum(input => map[i / source.Stride, input] * source[0, input, i % source.Stride]))];
        Assert.All(Strict.Finite(expected).Index(), value => Assert.Equal(value.Item, after.Values[value.Index], 1e-5f));
    });

    [Theory]
    [InlineData(1.5)]
    [InlineData(4)]
    public void TheLinearEnlargementSamplesARampWhereTheCubicOneDoes(double ratio)
    {
        int fine = (int)(12 * ratio);
        var geometry = new GridGeometry(new(ratio), new(ratio));
        var spatial = new SpatialOperator(Arena, Blur.Gaussian(Arena, geometry, new GaussianSpread(1, 1, 0.7, -0.4)), geometry, 12, 12, fine, fine);
        Image ramp = Arena.Image(12, 12, 1);
        for (int i = 0; i < ramp.PixelCount; i++)
        {
            ramp.Pixel(i)[0] = (3 * (i / 12)) + (i % 12);
        }

        Image linear = LinearEnlargement.Of(Arena, spatial).Apply(Arena, ramp), cubic = spatial.Cubic.Apply(Arena, ramp);
        Assert.All(Enumerable.Range(fine / 4, fine / 2), i => Assert.InRange(linear[i, fine - i, 0] - cubic[i, fine - i, 0], -1e-4f, 1e-4f));
        Assert.All(Enumerable.Range(0, fine * fine), i => Assert.InRange(linear.Pixel(i)[0], 0, 44.001f));
    }

    [Fact]
    public void TheSpatialNoiseEstimateSeesThroughSmoothSignal()
    {
        Image image = Noise(120, 120, 2, new Random(4), 0.1f);
        for (int i = 0; i < 2 * image.PixelCount; i++)
        {
            (int pixel, int band) = Math.DivRem(i, 2);
            image.Pixel(pixel)[band] += 5 * MathF.Sin((0.2f + (0.1f * band)) * (pixel / 120)) * MathF.Cos(0.3f * (pixel % 120));
        }

        Matrix covariance = Arena.Identity(2);
        covariance.AddToDiagonal(5);
        Slab<bool> valid = Arena.Copy<bool>(Enumerable.Repeat(true, image.PixelCount).ToArray());
        Slab<double> found = QuietGround.OfCoarse(Worker, Arena.Copy([new Patch { Coarse = image, CoarseValid = valid }]), covariance);
        Assert.All(found.Span.ToArray(), deviation => Assert.InRange(deviation, 0.09, 0.11));
    }

    [Fact]
    public void ASharpenedBandNeitherHidesTheNoiseThatItCopiedNorPassesItOn()
    {
        Image image = Noise(120, 120, 3, new Random(5), 0.1f);
        for (int pixel = 0; pixel < image.PixelCount; pixel++)
        {
            Span<float> bands = image.Pixel(pixel);
            bands[1] = (0.7f * bands[0]) + (0.4f * bands[2]) + MathF.Sin(0.1f * (pixel / 120));
        }

        Slab<bool> valid = Arena.Copy<bool>(Enumerable.Repeat(true, image.PixelCount).ToArray());
        Matrix whitening = QuietGround.OfFine(Worker, Arena.Copy([new Patch { Fine = image, FineValid = valid }]), [false, true, false]).Whitening;
        Assert.InRange(whitening[0, 0], 9, 11);
        Assert.InRange(whitening[2, 2], 9, 11);
        Assert.InRange(whitening[0, 1] / whitening[1, 1], -0.71, -0.69);
        Assert.InRange(whitening[2, 1] / whitening[1, 1], -0.41, -0.39);
    }

    [Fact]
    public void FeaturesAreDistancesChannelsAndDifferences()
    {
        var random = new Random(1);
        Slab<double> powers = Arena.Copy<double>([.. Enumerable.Range(0, Guide.Channels).Select(i => 900.0 / (i + 1))]);
        var guide = new Guide(Arena.Take<double>(Guide.Channels), default, powers);
        Matrix centres = Arena.Matrix(Features.CentreCount, Guide.Channels);
        Image pixels = Noise(3, 3, Guide.Channels, random, 30), row = Arena.Image(1, 3, Features.Count);
        foreach (ref double value in centres.Values.Span)
        {
            value = 30 * random.NextDouble();
        }

        new Features(Arena, guide, centres).OfRow(pixels, 1, row);
        Func<int, double>[] differences =
        [
            c => pixels[2, 1, c] - pixels[0, 1, c],
            c => pixels[1, 2, c] - pixels[1, 0, c],
            c => pixels[2, 1, c] + pixels[0, 1, c] - (2 * pixels[1, 1, c]),
            c => pixels[1, 2, c] + pixels[1, 0, c] - (2 * pixels[1, 1, c]),
            c => (pixels[2, 2, c] + pixels[0, 0, c] - pixels[2, 0, c] - pixels[0, 2, c]) / 2,
        ];
        IEnumerable<int> channels = Enumerable.Range(0, Guide.Channels);
        double[] expected =
        [
            .. Enumerable.Range(0, centres.Rows)
                .Select(j => Math.Sqrt(0.016 + channels.Sum(c => Math.Pow(guide.DistanceScale(c) * (pixels[1, 1, c] - centres[j, c]), 2)))),
            .. channels.Select(c => (double)pixels[1, 1, c]),
            .. differences.SelectMany(difference => channels.Take(4).Select(difference)),
        ];
        Assert.Equal(Features.Count, expected.Length);
        Assert.All(Enumerable.Range(0, Features.Count), i => Assert.Equal(expected[i], row[0, 1, i], 1e-4));
    }

    [Fact]
    public void AWindowAveragesOnlyValidPixels()
    {
        Image image = Arena.Image(9, 7, 1);
        Slab<bool> valid = Arena.Copy<bool>([.. Enumerable.Range(0, 63).Select(i => i % 4 != 0)]);
        for (int i = 0; i < 63; i++)
        {
            image.Pixel(i)[0] = valid[i] ? 3 : 1e9f;
        }

        Image average = new GaussianWindow(Arena, image, 1, valid).Average(Arena, image);
        Assert.All(Enumerable.Range(0, 63), i => Assert.Equal(3, average.Pixel(i)[0], 1e-5));
    }

    [Theory]
    [InlineData(3, 0.25)]
    [InlineData(0.5, 1)]
    public void WienerShrinkageRemovesTheNoiseShare(float amplitude, double share)
    {
        Image image = Arena.Image(5, 6, 1);
        for (int i = 0; i < image.PixelCount; i++)
        {
            image.Pixel(i)[0] = i % 2 == 0 ? amplitude : -amplitude;
        }

        LocalWiener.RemoveNoise(Arena, image, 2.25f, 1, image);
        Assert.All(Enumerable.Range(0, image.PixelCount), i => Assert.Equal(amplitude * (1 - share), Math.Abs(image.Pixel(i)[0]), 1e-5));
    }

    [Theory]
    [InlineData(1.5)]
    [InlineData(4)]
    public void KrigingRestoresAStrongResidualAndIgnoresNoise(double ratio)
    {
        int fine = (int)(24 * ratio);
        var geometry = new GridGeometry(new(ratio), new(ratio));
        Slab<bool> valid = Arena.Copy<bool>(Enumerable.Repeat(true, 24 * 24).ToArray());
        var spatial = new SpatialOperator(Arena, Blur.Gaussian(Arena, geometry, new GaussianSpread(0.25 * ratio, 0.25 * ratio)), geometry, 24, 24, fine, fine);
        var random = new Random(2);
        Image noise = Noise(24, 24, 3, random), signal = spatial.Down(Arena, Noise(fine, fine, 3, random, 1000));
        Assert.InRange(Missed(signal), 0, 0.1);
        Assert.InRange(Missed(noise), 0.75, 1);

        double Missed(Image coarse)
        {
            Image estimate = Arena.Image(fine, fine, 3);
            var tile = new Patch { Coarse = coarse, CoarseValid = valid, Operator = spatial };
            ResidualKriging.Correct(Arena, tile, estimate, errorShares: Arena.Take<float>(estimate.Stride));
            return Norm(ResidualKriging.Residual(Arena, tile, estimate)) / Norm(coarse);
        }

        static double Norm(Image image) => System.Numerics.Tensors.TensorPrimitives.Norm<float>(image.Values);
    }

    [Theory]
    [InlineData(60, 2000)]
    [InlineData(200, 100)]
    public void TheSubspaceFindsTheNoiseAndTheRank(int bands, int pixels)
    {
        const int Rank = 3;
        var random = new Random(3);
        Image spectra = Noise(1, pixels, bands, random), mixtures = Noise(1, pixels, Rank, random, 20), materials = Noise(1, Rank, bands, random);
        Matrix covariance = Arena.Matrix(bands, bands);
        foreach (int i in Enumerable.Range(0, pixels * bands))
        {
            (int pixel, int band) = Math.DivRem(i, bands);
            float signal = Enumerable.Range(0, Rank).Sum(k => mixtures[0, pixel, k] * materials[0, k, band]);
            spectra[0, pixel, band] = (spectra[0, pixel, band] + signal) * Deviation(band) / MathF.Sqrt(pixels);
        }

        FuVar.Kernels.ChannelMap.AddProducts(Arena, spectra, spectra, covariance);
        var moments = new BandMoments(pixels, Arena.Take<double>(bands), covariance);
        Assert.InRange(CubeNoise.Unexplained(Worker, moments).Span.ToArray().Select((found, band) => found / Deviation(band)).Average(), 0.95, 1.08);
        Assert.Equal(Rank, SignalSubspace.Find(Worker, moments, default).Analysis.Rows);

        static float Deviation(int band) => 0.001f * (1 + (band % 7));
    }

    private Image Noise(int rows, int columns, int channels, Random random, float deviation = 1)
    {
        Image image = Arena.Image(rows, columns, channels);
        var normal = new FuVar.Unmixing.SeededRandom(random.Next());
        for (int i = 0; i < image.PixelCount * channels; i++)
        {
            image.Pixel(i / channels)[i % channels] = deviation * (float)normal.NextGaussian();
        }

        return image;
    }
}
