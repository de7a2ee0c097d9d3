using FuVar.Simulation;

namespace FuVar.Tests.Sensors;

public class PsfEstimateTests
{
    private static readonly SimulationOptions Options = new() { Ratio = 3, MultispectralBands = 6, HyperspectralSnr = 35, Seed = 1 };
    private static readonly GaussianSpread Truth = new(1.3, 1.3, 0.6, -1);

    [Theory]
    [InlineData(2, 4, 0.7, 0.7, 0, 0)]
    [InlineData(3, 9, 0.8, 0.8, -1, -1)]
    [InlineData(3, 6, 0.7, 1.6, 0.4, -0.7)]
    [InlineData(4, 10, 1, 1, 6.4, -6.4)]
    [InlineData(6, 4, 2.5, 2.5, -2.5, 9)]
    [InlineData(1.5, 6, 0.7, 0.7, 0.5, 0)]
    [InlineData(2.5, 6, 1.2, 1.2, -1.3, 3.4)]
    public void FindsWidthsAndShift(double ratio, int bands, double sigmaY, double sigmaX, double shiftY, double shiftX)
    {
        var truth = new GaussianSpread(sigmaY, sigmaX, shiftY, shiftX);
        using var pair = new SampledPair(truth, Options with { Ratio = ratio, MultispectralBands = bands });
        AssertNear(truth, pair.EstimateSpread(), ratio);
    }

    [Fact]
    public void AlignedImagesGetNoShiftAtAll()
    {
        using var pair = new SampledPair(new(1, 1), Options);
        Assert.True(pair.EstimateSpread() is { ShiftY: 0, ShiftX: 0 });
    }

    [Fact]
    public void MultispectralNoiseDoesNotWidenTheSpread()
    {
        using var pair = new SampledPair(new(0.6, 0.6), Options with { Ratio = 2, MultispectralSnr = 30 }, coarseSide: 80);
        GaussianSpread found = pair.EstimateSpread();
        Assert.InRange(Math.Max(found.SigmaY, found.SigmaX), 0.52, 0.64);
    }

    [Fact]
    public void IgnoresACloud()
    {
        using var pair = new SampledPair(Truth, Options);
        var random = new Random(1);
        SampledPair.Change(pair.Patch.Fine, (row, column, _, value) => double.Hypot(row - 30, column - 40) < 18 ? 2 + random.NextSingle() : value);
        AssertNear(Truth, pair.EstimateSpread(), Options.Ratio);
    }

    [Fact]
    public void IgnoresPixelsThatCannotBeCompared()
    {
        using var pair = new SampledPair(Truth, Options);
        SampledPair.Change(pair.Patch.Coarse, (row, _, _, value) => row < 15 ? float.NaN : value);
        AssertNear(Truth, pair.EstimateSpread(), Options.Ratio);
    }

    [Theory]
    [InlineData("unrelated")]
    [InlineData("featureless")]
    [InlineData("tiny")]
    public void GivesNoEstimateWhereThePairShowsNone(string fault)
    {
        using var pair = new SampledPair(Truth, Options, coarseSide: fault == "tiny" ? 3 : 30);
        using var other = new SampledPair(Truth, Options with { Seed = 2 });
        SampledPair.Change(pair.Patch.Fine, (row, column, band, value) =>
            fault switch { "unrelated" => other.Patch.Fine[row, column, band], "featureless" => 1 + (1e-3f * band * row), _ => value });
        Assert.Null(pair.Fit().EstimatedSpread);
    }

    [Fact]
    public void ATrueTableWithAWideSkirtIsNotNarrowed()
    {
        // A core of the usual width, and a tenth of the light scattered four times as far.
        const int Side = 25;
        double[] table = [.. Enumerable.Range(0, Side * Side).Select(i => (0.9 * Bell(i, 1.2)) + (0.1 * Bell(i, 4.8)))];
        using var pair = new SampledPair(Options, PointSpread.FromTable(table, Side, Side));
        Assert.DoesNotContain(pair.Fit(PointSpread.FromTable(table, Side, Side)).Notes, note => note.Contains("is wider than", StringComparison.Ordinal));

        static double Bell(int i, double sigma) =>
            Math.Exp(-0.5 * Math.Pow(double.Hypot((i / Side) - (Side / 2), (i % Side) - (Side / 2)) / sigma, 2)) / (sigma * sigma);
    }

    [Fact]
    public void DoesNotDependOnThreadsOrScale()
    {
        using SampledPair one = new(Truth, Options), three = new(Truth, Options, threads: 3);
        GaussianSpread expected = one.EstimateSpread();
        Assert.Equal(expected, three.EstimateSpread());
        SampledPair.Change(one.Patch.Fine, (_, _, band, value) => value * (band + 2));
        AssertNear(expected, one.EstimateSpread(), ratio: 0.05);
    }

    [Fact]
    public void TheResponsesEstimatorDoesNotAllocate()
    {
        using var pair = new SampledPair(Truth, Options);
        long allocated = 0;
        for (int run = 0; run < 2; run++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            pair.EstimateResponse();
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    // Within 0.07 coarse pixels in width and 0.03 in shift.
    private static void AssertNear(GaussianSpread expected, GaussianSpread found, double ratio)
    {
        double width = Math.Max(Math.Abs(found.SigmaY - expected.SigmaY), Math.Abs(found.SigmaX - expected.SigmaX));
        double shift = Math.Max(Math.Abs(found.ShiftY - expected.ShiftY), Math.Abs(found.ShiftX - expected.ShiftX));
        Assert.True(width < 0.07 * ratio && shift < 0.03 * ratio, $"Expected {expected}, found {found}.");
    }
}
