using FuVar.Memory;

namespace FuVar.Spatial;

/// <summary>
/// A point spread function as a sum of separable terms. <paramref name="Y"/> and <paramref name="X"/> are its
/// marginals: the function itself when there is one term, and a separable approximation otherwise.
/// </summary>
internal readonly record struct Blur(AxisBlur Y, AxisBlur X, Slab<(AxisBlur Y, AxisBlur X)> Terms)
{
    // Tables are printed to a few digits; what is left below this share of the peak is rounding.
    private const double RankTolerance = 1e-4;

    public static Blur Separable(Arena arena, AxisBlur y, AxisBlur x) => new(y, x, arena.Copy([(y, x)]));

    public static Blur Gaussian(Arena arena, GridGeometry geometry, GaussianSpread spread) => Separable(
        arena,
        AxisBlur.Gaussian(arena, geometry.Y.Ratio, spread.SigmaY, spread.ShiftY),
        AxisBlur.Gaussian(arena, geometry.X.Ratio, spread.SigmaX, spread.ShiftX));

    /// <summary>Normalises a table of weights and splits it into terms by elimination with complete pivoting.</summary>
    public static Blur FromTable(Arena arena, ReadOnlySpan<double> weights, int rows, int columns)
    {
        var rest = new Matrix(arena.Copy(weights), rows, columns);
        Slab<double> marginalY = arena.Take<double>(rows), marginalX = arena.Take<double>(columns);
        double total = 0;
        foreach (double weight in weights)
        {
            total += weight;
        }

        for (int i = 0; i < weights.Length; i++)
        {
            rest.Values[i] /= total;
            marginalY[i / columns] += rest.Values[i];
            marginalX[i % columns] += rest.Values[i];
        }

        Slab<(AxisBlur, AxisBlur)> terms = arena.Take<(AxisBlur, AxisBlur)>(Math.Min(rows, columns));
        double floor = RankTolerance * Math.Abs(rest.Values[Largest(rest)]);
        int count = 0;
        while (count < terms.Length && Math.Abs(rest.Values[Largest(rest)]) > floor)
        {
            terms[count++] = TakeTerm(arena, rest);
        }

        AxisBlur y = Trimmed(marginalY), x = Trimmed(marginalX);
        return count == 1 ? Separable(arena, y, x) : new Blur(y, x, terms.Slice(0, count));
    }

    private static int Largest(Matrix matrix) => System.Numerics.Tensors.TensorPrimitives.IndexOfMaxMagnitude<double>(matrix.Values);

    private static (AxisBlur, AxisBlur) TakeTerm(Arena arena, Matrix rest)
    {
        (int row, int column) = Math.DivRem(Largest(rest), rest.Columns);
        Slab<double> y = arena.Take<double>(rest.Rows), x = arena.Copy<double>(rest.Row(row));
        for (int i = 0; i < rest.Rows; i++)
        {
            y[i] = rest[i, column] / x[column];
            for (int j = 0; j < rest.Columns; j++)
            {
                rest[i, j] -= y[i] * x[j];
            }
        }

        return (Trimmed(y), Trimmed(x));
    }

    private static AxisBlur Trimmed(Slab<double> taps)
    {
        int first = taps.Span.IndexOfAnyExcept(0), last = taps.Span.LastIndexOfAnyExcept(0);
        return new AxisBlur(taps.Slice(first, last - first + 1), 1, (first + last - (taps.Length - 1)) / 2.0);
    }
}

internal static class PointSpreads
{
    public static Blur ToBlur(this PointSpread spread, Arena arena, GridGeometry geometry) =>
        spread.Gaussian is { } gaussian ? Blur.Gaussian(arena, geometry, gaussian) : Blur.FromTable(arena, spread.Weights, spread.Rows, spread.Columns);
}
