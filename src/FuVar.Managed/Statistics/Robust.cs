using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Statistics;

/// <summary>Weights that keep clouds and changed ground from ruling a fit.</summary>
internal static class Robust
{
    /// <summary>Cauchy's weight, which is a half where a square reaches the scale.</summary>
    public static double Weight(double square, double scale) => scale / (scale + square);

    /// <summary>Each pixel's sum of squares, averaged over its valid neighbours. Change comes in patches, while one pixel's error is mostly chance.</summary>
    public static Span<float> LocalEnergy(Arena arena, Image image, Slab<bool> valid, double sigma)
    {
        Span<float> energy = arena.TakeUncleared<float>(valid.Length);
        using var scope = arena.Scope();
        PixelSums.Squares(image, energy);
        new GaussianWindow(arena, image, sigma, valid).Average(arena, energy);
        return energy;
    }

    public static float MedianOfValid(Arena arena, ReadOnlySpan<float> plane, ReadOnlySpan<bool> valid)
    {
        using var scope = arena.Scope();
        Span<float> kept = arena.TakeUncleared<float>(plane.Length);
        int count = 0;
        for (int i = 0; i < plane.Length; i++)
        {
            kept[count] = plane[i];
            count += valid[i] ? 1 : 0;
        }

        return count > 0 ? Quantiles.OfRank(kept[..count], count / 2) : 0;
    }

    /// <summary>Clears the rows whose score passes a multiple of the median score. Returns how many are left.</summary>
    public static int ClearOutliers(Arena arena, ReadOnlySpan<double> scores, double multiple, params ReadOnlySpan<Matrix> matrices)
    {
        double limit = multiple * Quantiles.Median(arena, scores);
        int kept = 0;
        for (int i = 0; i < scores.Length; i++)
        {
            kept += scores[i] <= limit ? 1 : 0;
            foreach (Matrix matrix in scores[i] <= limit ? [] : matrices)
            {
                matrix.Row(i).Clear();
            }
        }

        return kept;
    }

    /// <summary>The mean and the covariance of pixels, among which outliers count less in each round.</summary>
    [MethodImpl(Simd.Hot)]
    public static Matrix Covariance(Arena arena, Image pixels, Span<double> mean)
    {
        // The mean square of a pixel's standardised bands past which its weight falls.
        const int Rounds = 3;
        const double Outlying = 5;
        int bands = mean.Length;
        Matrix covariance = arena.Matrix(bands, bands);
        using var scope = arena.Scope();
        Image centred = arena.Copy(pixels);
        Span<float> roots = arena.Take<float>(pixels.PixelCount);
        Span<double> sums = arena.Take<double>(bands);
        for (int round = 0; round < Rounds && !roots.IsEmpty; round++)
        {
            double total = 0;
            sums.Clear();
            for (int i = 0; i < roots.Length; i++)
            {
                ReadOnlySpan<float> pixel = pixels.Pixel(i)[..bands];
                double square = 0;
                for (int band = 0; band < bands && round > 0; band++)
                {
                    square += (pixel[band] - mean[band]) * (pixel[band] - mean[band]) / (covariance[band, band] + Covariances.Negligible);
                }

                roots[i] = (float)(Outlying / Math.Max(square / bands, Outlying));
                total += roots[i] * roots[i];
                for (int band = 0; band < bands; band++)
                {
                    sums[band] += roots[i] * roots[i] * (double)pixel[band];
                }
            }

            TensorPrimitives.Divide(sums, total, mean);
            pixels.Values.Span.CopyTo(centred.Values);
            PixelSums.Subtract(centred, PaddedPixel.Of(arena, mean));
            PixelScaling.Multiply(centred.Values, roots);
            covariance.Values.Span.Clear();
            ChannelMap.AddProducts(arena, centred, centred, covariance);
            TensorPrimitives.Divide<double>(covariance.Values, total, covariance.Values);
        }

        return covariance;
    }
}
