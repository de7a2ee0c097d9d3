using FuVar.Memory;

namespace FuVar.Methods.FuVar;

/// <summary>H, the second differences along the spectrum.</summary>
internal static class SpectralSmoothness
{
    /// <summary>
    /// The three upper diagonals of HᵀH, a row per band. Differences are divided by the bands' spacing, so that Ψ may
    /// bend across a gap. Spacings below the median count as the median: where two detectors overlap they near zero.
    /// </summary>
    public static Matrix Bands(Arena arena, int count, ReadOnlySpan<double> risingWavelengths)
    {
        Matrix bands = arena.Matrix(count, 3);
        using var scope = arena.Scope();
        Span<double> spacing = arena.Take<double>(Math.Max(count - 1, 1)), row = stackalloc double[3];
        for (int i = 0; i + 1 < risingWavelengths.Length; i++)
        {
            spacing[i] = risingWavelengths[i + 1] - risingWavelengths[i];
        }

        Span<double> sorted = arena.Copy<double>(spacing);
        sorted.Sort();
        double median = sorted[sorted.Length / 2];
        for (int i = 0; i + 2 < count; i++)
        {
            double before = median > 0 ? Math.Max(spacing[i] / median, 1) : 1, after = median > 0 ? Math.Max(spacing[i + 1] / median, 1) : 1;
            (row[0], row[1], row[2]) = (1 / before, -((1 / before) + (1 / after)), 1 / after);
            for (int j = 0; j < 3; j++)
            {
                for (int k = j; k < 3; k++)
                {
                    bands[i + j, k - j] += row[j] * row[k] * 2 / (before + after);
                }
            }
        }

        return bands;
    }
}
