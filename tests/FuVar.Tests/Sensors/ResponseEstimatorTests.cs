using FuVar.Memory;
using FuVar.Simulation;

namespace FuVar.Tests.Sensors;

public class ResponseEstimatorTests
{
    private static readonly SimulationOptions SameDate = new() { Ratio = 3, MultispectralBands = 12, Change = 0, HyperspectralSnr = 40, Seed = 1 };

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public void FindsWhereEachBandLies(bool withWavelengths, bool reversed)
    {
        using var pair = new SampledPair(new(1, 1), SameDate, materials: 10);
        for (int pixel = 0; reversed && pixel < pair.Patch.Fine.PixelCount; pixel++)
        {
            pair.Patch.Fine.Pixel(pixel)[..12].Reverse();
        }

        Matrix found = pair.EstimateResponse(withWavelengths);
        for (int band = 0; band < found.Rows; band++)
        {
            double[] row = found.Row(reversed ? found.Rows - 1 - band : band).ToArray();
            double[] truth = pair.Scene.Response.AsSpan(band * row.Length, row.Length).ToArray();
            Assert.Equal(1, row.Sum(), tolerance: 0.05);
            Assert.Equal(Centre(truth), Centre(row), tolerance: 1);
        }
    }

    [Theory]
    [InlineData("changed")]
    [InlineData("zero")]
    [InlineData("negative")]
    [InlineData("masked")]
    [InlineData("tiny")]
    public void RowsAreAlwaysNonNegativeCompactAndNotEmpty(string kind)
    {
        using var pair = new SampledPair(new(1, 1), SameDate with { Change = 0.5 }, coarseSide: kind == "tiny" ? 2 : 20);
        SampledPair.Change(pair.Patch.Fine, (_, _, _, value) => kind switch { "zero" => 0, "negative" => -value, _ => value });
        pair.Patch.Comparable.Span.Fill(kind != "masked");
        Matrix found = pair.EstimateResponse();
        for (int band = 0; band < found.Rows; band++)
        {
            double[] row = found.Row(band).ToArray();
            Assert.All(row, weight => Assert.InRange(weight, 0, 100));
            Assert.True(row.Sum() > 0);
            Assert.InRange(Array.FindLastIndex(row, weight => weight > 0) - Array.FindIndex(row, weight => weight > 0), 0, row.Length / 3);
        }
    }

    [Theory]
    [InlineData(true, new[] { 482.0, 561, 655, 865, 1609, 2200 })]
    [InlineData(true, new[] { 492.0, 560, 665, 704, 740, 783, 833, 1613, 2200, 865 })]
    [InlineData(true, new[] { 665.0, 560, 492, 833 })]
    [InlineData(false, new[] { 600.0, 1050, 1250, 1700, 2050, 2350 })]
    public void RecognisesACommonSensorButDoesNotForceOne(bool isCommon, double[] centres)
    {
        using var pair = new SampledPair(new(1, 1), SameDate with { MultispectralBands = centres.Length, Change = isCommon ? 0.2 : 0 }, materials: 10);
        int[] nearest = [.. centres.Select(centre => pair.Scene.Wavelengths.Index().MinBy(band => Math.Abs(band.Item - centre)).Index)];
        (ReadOnlyMemory<float> truth, int side) = (pair.Scene.MultispectralDateReference.Values, pair.Patch.Fine.Rows);
        SampledPair.Change(pair.Patch.Fine, (row, column, band, _) => truth.Span[(((nearest[band] * side) + row) * side) + column]);
        Matrix found = pair.EstimateResponse();
        Assert.All(nearest.Index(), band => Assert.Equal(band.Item, Centre(found.Row(band.Index).ToArray()), tolerance: 1));
    }

    [Fact]
    public void ScalesWithTheMultispectralImage()
    {
        using var pair = new SampledPair(new(1, 1), SameDate);
        double[] before = pair.EstimateResponse().Values.Span.ToArray();
        SampledPair.Change(pair.Patch.Fine, (_, _, _, value) => 5 * value);
        Assert.All(before.Zip(pair.EstimateResponse().Values.Span.ToArray()), weight => Assert.Equal(weight.First, weight.Second / 5, tolerance: 5e-3));
    }

    private static double Centre(double[] weights) => weights.Select((weight, band) => weight * band).Sum() / weights.Sum();
}
