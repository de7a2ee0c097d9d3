using CsCheck;

namespace FuVar.Tests.Quality;

public class ImageQualityTests
{
    [Fact]
    public void ScoresEqualTheirDefinitionsAtAnySizeAndTiling() =>
        Gen.Select(Gen.Int[2, 50], Gen.Int[2, 50], Gen.Int[2, 4], Gen.Int[5, 60], Gen.Int).ForAll(test =>
        {
            (int rows, int columns, int bands, int tile, int seed) = test;
            (float[] fused, float[] reference) = NoisyPair(rows * columns * bands, seed);

            QualityScores scores = ImageQuality.MeasureInTiles(
                new Cube(fused, rows, columns, bands), new Cube(reference, rows, columns, bands), 3, tile, default);

            AssertClose(ByDefinition(fused, reference, rows, columns, 3), scores);
        });

    [Fact]
    public void AMissingBandAndMissingPixelsAreLeftOut()
    {
        const int Pixels = 20 * 10;
        (float[] fused, float[] reference) = NoisyPair(3 * Pixels, 1);
        QualityScores expected = ByDefinition([.. fused[..150], .. fused[200..350]], [.. reference[..150], .. reference[200..350]], 15, 10, 2);
        for (int band = 0; band < 2; band++)
        {
            reference.AsSpan((band * Pixels) + 150, 50).Fill(float.NaN);
        }

        fused.AsSpan(2 * Pixels).Fill(float.NaN);

        AssertClose(expected with { Coverage = 0.6 }, ImageQuality.Measure(new Cube(fused, 20, 10, 3), new Cube(reference, 20, 10, 3), 2));
    }

    [Fact]
    public void AnImageIsAPerfectCopyOfItselfEvenWhereItIsFlat()
    {
        float[] values = NoisyPair(120 * 40 * 3, 2).Reference;
        values.AsSpan(20 * 40, 50 * 40).Clear();
        values.AsSpan(70 * 40, 50 * 40).Fill(0.3f);
        values.AsSpan(2 * 120 * 40).Clear();
        var cube = new Cube(values, 120, 40, 3);

        QualityScores scores = ImageQuality.Measure(cube, cube, 4);

        Assert.Equal(double.PositiveInfinity, scores.Psnr);
        Assert.Equal(0, scores.Sam, 1e-6);
        Assert.Equal(0, scores.Ergas);
        Assert.Equal(1, scores.Uiqi, 1e-9);
    }

    [Fact]
    public void ImagesThatCannotBeComparedAreRefused()
    {
        Cube ones = Row(1, 1);

        Assert.Contains("1 × 3 × 1", Assert.Throws<FusionInputException>(() => ImageQuality.Measure(Row(1, 1, 1), ones, 2)).Message);
        Assert.Contains("ratio", Assert.Throws<FusionInputException>(() => ImageQuality.Measure(ones, ones, 0.25)).Message);
        Assert.Contains("infinite", Assert.Throws<FusionInputException>(() => ImageQuality.Measure(Row(1, float.PositiveInfinity), ones, 2)).Message);
        Assert.Contains("in common", Assert.Throws<FusionInputException>(() => ImageQuality.Measure(Row(1, float.NaN), Row(float.NaN, 1), 2)).Message);
        Assert.Throws<OperationCanceledException>(() => ImageQuality.Measure(ones, ones, 2, new CancellationToken(true)));

        static Cube Row(params float[] values) => new(values, 1, values.Length, 1);
    }

    private static (float[] Fused, float[] Reference) NoisyPair(int count, int seed)
    {
        var random = new Random(seed);
        float[] reference = [.. Enumerable.Range(0, count).Select(_ => random.NextSingle() - 0.1f)];
        return ([.. reference.Select(value => value + (0.3f * random.NextSingle()))], reference);
    }

    private static void AssertClose(QualityScores expected, QualityScores actual)
    {
        Assert.Equal(expected.Psnr, actual.Psnr, 1e-9);
        Assert.Equal(expected.Sam, actual.Sam, 1e-7);
        Assert.Equal(expected.Ergas, actual.Ergas, 1e-9);
        Assert.Equal(expected.Uiqi, actual.Uiqi, 1e-9);
        Assert.Equal(expected.Coverage, actual.Coverage, 1e-12);
    }

    private static QualityScores ByDefinition(float[] fused, float[] reference, int rows, int columns, double ratio)
    {
        (double X, double Y)[][] bands = [.. fused.Zip(reference, (x, y) => ((double)x, (double)y)).Chunk(rows * columns)];
        int height = Math.Min(32, rows), width = Math.Min(32, columns);
        IEnumerable<double> windows =
            from band in bands
            from top in Enumerable.Range(0, rows - height + 1)
            from left in Enumerable.Range(0, columns - width + 1)
            select Index([.. Enumerable.Range(top, height).SelectMany(row => band.AsSpan((row * columns) + left, width).ToArray())]);
        return new QualityScores(
            bands.Average(band => 10 * Math.Log10(Math.Pow(band.Max(p => p.Y), 2) / Error(band))),
            Enumerable.Range(0, rows * columns).Average(i => Angle([.. bands.Select(band => band[i])])),
            100 / ratio * Math.Sqrt(bands.Average(band => Error(band) / Math.Pow(band.Average(p => p.X), 2))),
            windows.Average(),
            1);

        static double Error((double X, double Y)[] pairs) => pairs.Average(p => Math.Pow(p.X - p.Y, 2));

        static double Angle((double X, double Y)[] pairs) =>
            Math.Acos(Math.Min(1, pairs.Sum(p => p.X * p.Y) / Math.Sqrt(pairs.Sum(p => p.X * p.X) * pairs.Sum(p => p.Y * p.Y)))) * 180 / Math.PI;

        static double Index((double X, double Y)[] pairs)
        {
            double a = pairs.Average(p => p.X), b = pairs.Average(p => p.Y);
            return 4 * pairs.Sum(p => (p.X - a) * (p.Y - b)) * a * b / (pairs.Sum(p => Math.Pow(p.X - a, 2) + Math.Pow(p.Y - b, 2)) * ((a * a) + (b * b)));
        }
    }
}
