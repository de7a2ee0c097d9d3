using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Methods.Comparison;

namespace FuVar.Methods.Cnmf;

/// <summary>
/// Lee and Seung's multiplicative updates for Y ≈ A M, with a pixel per row of Y and A. A constant extra band asks
/// each pixel's abundances to sum to one. Gaps take no part in M, and keep their abundances if asked.
/// </summary>
internal readonly struct NonNegativeFactorization(Image data, Slab<bool> valid, Image abundances, Matrix spectra, bool holdGaps)
{
    // δ², the weight of the sum-to-one band.
    private const float SumToOne = 0.01f;

    // Keeps factors positive where noise makes the data negative, and their products clear of denormals.
    private const float Floor = 1e-12f;

    private const int MostParts = 8, RunLength = 256;

    private int Parts => Math.Clamp(data.PixelCount / RunLength, 1, MostParts);

    public void FitAbundances(Worker worker, int iterations)
    {
        for (int i = 0; i < iterations; i++)
        {
            UpdateAbundances(worker);
        }
    }

    public void FitSpectra(Worker worker, int iterations)
    {
        using var scope = worker.Arena.Scope();
        int count = spectra.Rows;
        Matrix grams = worker.Arena.Matrix(Parts * count, count), correlations = worker.Arena.Matrix(Parts * count, spectra.Columns);
        worker.For(Parts, new SumProducts(data, valid, abundances, Parts, grams, correlations));
        Matrix gram = Total(grams, count), correlation = Total(correlations, count), modelled = worker.Arena.Matrix(count, spectra.Columns);
        for (int i = 0; i < iterations; i++)
        {
            worker.ThrowIfCancelled();
            UpdateSpectra(worker, gram, correlation, modelled);
        }
    }

    public void FitBoth(Worker worker, int iterations)
    {
        for (int i = 0; i < iterations; i++)
        {
            FitSpectra(worker, 1);
            UpdateAbundances(worker);
        }
    }

    private static Matrix Total(Matrix parts, int rows)
    {
        Matrix total = parts.SliceRows(0, rows);
        for (int first = rows; first < parts.Rows; first += rows)
        {
            TensorPrimitives.Add<double>(total.Values, parts.SliceRows(first, rows).Values, total.Values);
        }

        return total;
    }

    private static (int First, int End) PixelsOf(int part, int parts, Image image) =>
        ((int)((long)image.PixelCount * part / parts), (int)((long)image.PixelCount * (part + 1) / parts));

    /// <summary>Moves past a gap and gives the length of the measured run that follows. An empty mask has no gaps.</summary>
    private static int NextRun(ReadOnlySpan<bool> valid, ref int first, int end, int longest)
    {
        while (!valid.IsEmpty && first < end && !valid[first])
        {
            first++;
        }

        int length = Math.Min(longest, end - first), gap = valid.IsEmpty ? -1 : valid.Slice(first, length).IndexOf(false);
        return gap < 0 ? length : gap;
    }

    /// <summary>M ← M ∘ AᵀY / (AᵀA M).</summary>
    private void UpdateSpectra(Worker worker, Matrix gram, Matrix correlation, Matrix modelled)
    {
        Span<double> values = spectra.Values, factors = modelled.Values;
        worker.Algebra.Multiply(gram, false, spectra, false, modelled);
        TensorPrimitives.Divide(correlation.Values, factors, factors);
        TensorPrimitives.Multiply(values, factors, values);
        TensorPrimitives.MaxNumber(values, Floor, values);
    }

    /// <summary>A ← A ∘ (Y Mᵀ + δ²) / (A (M Mᵀ + δ²)).</summary>
    private void UpdateAbundances(Worker worker)
    {
        using var scope = worker.Arena.Scope();
        Matrix gram = worker.Algebra.Product(spectra, spectra, transposeRight: true);
        TensorPrimitives.Add(gram.Values, SumToOne, gram.Values.Span);
        worker.For(Parts, new ScaleAbundances(
            data, holdGaps ? valid : default, abundances, Parts, new(worker.Arena, spectra.Transposed(worker.Arena)), new(worker.Arena, gram)));
    }

    private readonly struct ScaleAbundances(Image data, Slab<bool> valid, Image abundances, int parts, ChannelMap correlate, ChannelMap gram) : IJob
    {
        public void Run(int part, Worker worker)
        {
            Image wanted = worker.Arena.ImageUncleared(1, RunLength, abundances.Channels),
                modelled = worker.Arena.ImageUncleared(1, RunLength, abundances.Channels);
            Span<float> floors = worker.Arena.Take<float>(abundances.Stride);
            floors[..abundances.Channels].Fill(Floor);
            (int first, int end) = PixelsOf(part, parts, data);
            for (int count; (count = NextRun(valid, ref first, end, RunLength)) > 0; first += count)
            {
                Image run = abundances.SlicePixels(first, count);
                correlate.Apply(data.SlicePixels(first, count), wanted.SlicePixels(0, count));
                gram.Apply(run, modelled.SlicePixels(0, count));
                ComparisonKernels.ScaleByRatio(run.Values, wanted.Values, SumToOne, modelled.Values, floors);
            }
        }
    }

    private readonly struct SumProducts(Image data, Slab<bool> valid, Image abundances, int parts, Matrix grams, Matrix correlations) : IJob
    {
        public void Run(int part, Worker worker)
        {
            int count = abundances.Channels;
            (int first, int end) = PixelsOf(part, parts, data);
            for (int length; (length = NextRun(valid, ref first, end, int.MaxValue)) > 0; first += length)
            {
                Image run = abundances.SlicePixels(first, length);
                ChannelMap.AddProducts(worker.Arena, run, run, grams.SliceRows(part * count, count));
                ChannelMap.AddProducts(worker.Arena, run, data.SlicePixels(first, length), correlations.SliceRows(part * count, count));
            }
        }
    }
}
