namespace FuVar;

/// <summary>The coarse pixel's footprint convolved with a Gaussian, and displaced. All lengths are in fine pixels.</summary>
/// <param name="SigmaY">The standard deviation from row to row.</param>
/// <param name="SigmaX">The standard deviation from column to column.</param>
/// <param name="ShiftY">How many rows below its nominal place a coarse pixel sees the fine image.</param>
/// <param name="ShiftX">How many columns right of its nominal place a coarse pixel sees the fine image.</param>
public readonly record struct GaussianSpread(double SigmaY, double SigmaX, double ShiftY = 0, double ShiftX = 0);

/// <summary>The weights with which a coarse pixel sees the fine grid.</summary>
public sealed class PointSpread
{
    private const int LargestSide = 255;
    private const double LargestLength = 100;

    private PointSpread(GaussianSpread? gaussian, double[] weights, int rows, int columns) =>
        (Gaussian, Weights, Rows, Columns) = (gaussian, weights, rows, columns);

    internal GaussianSpread? Gaussian { get; }

    internal double[] Weights { get; }

    internal int Rows { get; }

    internal int Columns { get; }

    /// <summary>About how far the weights reach, in fine pixels.</summary>
    internal double Radius => Gaussian is { } g
        ? Math.Max((3 * g.SigmaY) + Math.Abs(g.ShiftY), (3 * g.SigmaX) + Math.Abs(g.ShiftX))
        : Math.Max(Rows, Columns) / 2.0;

    /// <summary>The coarse pixel's footprint convolved with a Gaussian of <paramref name="sigma"/> fine pixels.</summary>
    public static PointSpread FromGaussian(double sigma) => FromGaussian(new GaussianSpread(sigma, sigma));

    /// <summary>The coarse pixel's footprint convolved with a Gaussian that may differ per axis and be displaced.</summary>
    public static PointSpread FromGaussian(GaussianSpread spread)
    {
        bool valid = spread is { SigmaY: >= 0 and <= LargestLength, SigmaX: >= 0 and <= LargestLength }
            && Math.Abs(spread.ShiftY) <= LargestLength && Math.Abs(spread.ShiftX) <= LargestLength;
        return valid
            ? new PointSpread(spread, [], 0, 0)
            : throw new FusionInputException($"A Gaussian PSF needs a sigma from 0 to {LargestLength} fine pixels and a shift no larger than that.");
    }

    /// <summary>
    /// Row-major weights on the fine grid, centred on the coarse pixel's footprint and applied without flipping.
    /// They are scaled to sum to one.
    /// </summary>
    public static PointSpread FromTable(ReadOnlySpan<double> weights, int rows, int columns)
    {
        if (rows is < 1 or > LargestSide || columns is < 1 or > LargestSide || weights.Length != rows * columns)
        {
            throw new FusionInputException(
                $"A PSF has 1 to {LargestSide} rows and columns and a weight for each; this one is {rows} × {columns} with {weights.Length} weights.");
        }

        double sum = System.Numerics.Tensors.TensorPrimitives.Sum(weights);
        return double.IsFinite(sum) && sum > 1e-6 * System.Numerics.Tensors.TensorPrimitives.SumOfMagnitudes(weights)
            ? new PointSpread(null, weights.ToArray(), rows, columns)
            : throw new FusionInputException("The PSF's weights must be finite and have a positive sum.");
    }
}
