using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Calibration.Response;

/// <summary>
/// How well the multispectral bands follow what the rows of a response predict from the cube, for any pairing of the two.
/// In an order, band b is paired with row <c>order[b]</c>.
/// </summary>
internal readonly struct BandFit
{
    // Misfits below this are within what a change between the dates does, and differences between them mean little.
    private const double ChangeMisfit = 0.02;

    // Likewise for the sums of squared steps: a hundredth from one band to the next.
    private const double LeastRoughness = 1e-4;

    private readonly int _bands;

    // Over the fine bands and then the predictions: the cosines between them, and the logarithms of their levels in the images' own units.
    private readonly Matrix _cosines;
    private readonly Slab<double> _levels;

    private readonly Matrix _misfits;
    private readonly Slab<int> _bandOfRow;

    /// <param name="arena">Holds the fit.</param>
    /// <param name="samples">Seen through the PSF.</param>
    /// <param name="response">From the samples' coarse bands to the cube's own units.</param>
    /// <param name="fineScales">The factors that took the fine bands to the samples' scale.</param>
    public BandFit(Arena arena, Slab<Patch> samples, Matrix response, ReadOnlySpan<float> fineScales)
    {
        int bands = _bands = response.Rows, both = 2 * bands;
        (_cosines, _levels, _misfits, _bandOfRow) = (arena.Matrix(both, both), arena.Take<double>(both), arena.Matrix(bands, bands), arena.Take<int>(bands));
        using var scope = arena.Scope();
        Matrix rows = arena.Copy(response);
        for (int i = 0; i < bands; i++)
        {
            double size = TensorPrimitives.SumOfMagnitudes<double>(rows.Row(i));
            TensorPrimitives.Divide(rows.Row(i), size, rows.Row(i));
            (_levels[i], _levels[bands + i]) = (-Math.Log(fineScales[i]), Math.Log(size));
        }

        Matrix sums = Sums(arena, samples, new ChannelMap(arena, rows.Transposed(arena)));
        Pixels = sums[both, both];
        for (int i = 0; i < both; i++)
        {
            _levels[i] += Math.Log(sums[i, i] + Covariances.Negligible) / 2;
            for (int j = 0; j < both; j++)
            {
                _cosines[i, j] = Cosine(sums[i, j], sums[i, i], sums[j, j]);
            }
        }

        // Half is measured about zero, where a spectrum's shape shows best, and half about the means, where haze and offsets do not show.
        for (int band = 0; band < bands; band++)
        {
            for (int row = bands; row < both; row++)
            {
                double correlation = Cosine(Centred(band, row), Centred(band, band), Centred(row, row));
                _misfits[band, row - bands] = (LogMisfit(_cosines[band, row]) + LogMisfit(correlation)) / 2;
            }
        }

        double Centred(int i, int j) => sums[i, j] - (sums[i, both] * sums[j, both] / sums[both, both]);
    }

    /// <summary>The pixels that were compared.</summary>
    public double Pixels { get; }

    /// <summary>The sum of the logarithms of the shares that the predictions do not explain.</summary>
    public double Misfit(ReadOnlySpan<int> order)
    {
        double sum = 0;
        for (int band = 0; band < order.Length; band++)
        {
            sum += _misfits[band, order[band]];
        }

        return sum;
    }

    /// <summary>
    /// The logarithm of how much the difference between band and prediction jumps from row to row, in pattern and in level.
    /// A change between the dates is smooth along the spectrum, and a band out of place is not.
    /// </summary>
    public double Roughness(ReadOnlySpan<int> order)
    {
        for (int band = 0; band < order.Length; band++)
        {
            _bandOfRow[order[band]] = band;
        }

        double pattern = LeastRoughness, level = LeastRoughness;
        for (int row = 1; row < _bands; row++)
        {
            // The step is (a − p) − (b − q), for two bands and their predictions.
            (int a, int p, int b, int q) = (_bandOfRow[row], _bands + row, _bandOfRow[row - 1], _bands + row - 1);
            pattern += Math.Max(4 + (2 * (_cosines[a, q] + _cosines[p, b] - _cosines[a, p] - _cosines[b, q] - _cosines[a, b] - _cosines[p, q])), 0);
            double step = _levels[a] - _levels[p] - (_levels[b] - _levels[q]);
            level += step * step;
        }

        return Math.Log(pattern * level);
    }

    private static double Cosine(double shared, double first, double second) => first > 0 && second > 0 ? shared / Math.Sqrt(first * second) : 0;

    private static double LogMisfit(double cosine) => Math.Log(ChangeMisfit + 1 - Math.Pow(Math.Clamp(cosine, 0, 1), 2));

    /// <summary>Sums of products of the fine bands, the predictions and a one.</summary>
    private static Matrix Sums(Arena arena, Slab<Patch> samples, ChannelMap predict)
    {
        int bands = predict.Outputs, both = 2 * bands;
        Matrix sums = arena.Matrix(both + 1, both + 1);
        foreach (ref readonly Patch patch in PatchChoice.Choose(arena, samples, out _).Span)
        {
            using var scope = arena.Scope();
            Image fine = patch.Operator.Down(arena, patch.Fine), predicted = predict.Apply(arena, patch.Coarse);
            Image joint = arena.Image(fine.Rows, fine.Columns, both + 1);
            for (int i = 0; i < joint.PixelCount; i++)
            {
                fine.Pixel(i)[..bands].CopyTo(joint.Pixel(i));
                predicted.Pixel(i)[..bands].CopyTo(joint.Pixel(i)[bands..]);
                joint.Pixel(i)[both] = 1;
            }

            Masks.AddProducts(arena, joint, joint, patch.Comparable, sums);
        }

        return sums;
    }
}
