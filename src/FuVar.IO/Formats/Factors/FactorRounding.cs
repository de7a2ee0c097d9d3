using FuVar.Kernels;

namespace FuVar.IO.Factors;

/// <summary>How the coordinates on a cube's axes become int16: stored = (coordinate − middle) / step.</summary>
internal sealed class FactorRounding
{
    // The steps between the least and the largest number that is stored.
    private const double Levels = 65_000;

    // A step this many times the harmless one is a seventh of the contrast.
    private const double HarmfulWidening = 20;

    /// <param name="ranges">Of each axis.</param>
    /// <param name="harmless">The step wherever the range allows it; zero if none is known.</param>
    public FactorRounding(ValueRange[] ranges, double harmless)
    {
        Middles = [.. ranges.Select(range => range.Count > 0 ? ((double)range.Least + range.Greatest) / 2 : 0)];
        Steps = [.. ranges.Select(range => Math.Max(harmless, (range.Greatest - range.Least) / Levels) is > 0 and double step ? step : 1)];
        IsCoarse = harmless > 0 && Steps.Average(step => step * step) > Math.Pow(HarmfulWidening * harmless, 2);

        // An axis that varies by less than a step, as that of the mean spectrum does, is only a constant. The first carries the nodata.
        Stored = [.. Enumerable.Range(0, ranges.Length).Where(axis => axis == 0 || ranges[axis].Greatest - ranges[axis].Least > Steps[axis])];
    }

    public double[] Middles { get; }

    public double[] Steps { get; }

    /// <summary>The axes that get a band.</summary>
    public int[] Stored { get; }

    public bool IsCoarse { get; }

    /// <summary>Whether it also suits wider ranges: it clips nothing, its constants stay so, and no step is needlessly coarse.</summary>
    public bool Suits(ValueRange[] ranges, double harmless) => new FactorRounding(ranges, harmless) is var exact
        && exact.Stored.SequenceEqual(Stored) && exact.Steps.SequenceEqual(Steps)
        && ranges.Index().All(axis => Math.Max(axis.Item.Greatest - Middles[axis.Index], Middles[axis.Index] - axis.Item.Least)
            < (Stored.Contains(axis.Index) ? short.MaxValue - 1 : 1) * Steps[axis.Index]);
}
