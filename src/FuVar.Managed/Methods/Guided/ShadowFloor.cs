using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>
/// Keeps shadows from overshooting to black and beyond. A pixel that is darker than all coarse pixels around it, and within
/// the estimate's error of black, gives up a part of its detail.
/// </summary>
internal static class ShadowFloor
{
    // How much larger the error is on the fine grid than in the coarse detail, and in how many deviations of it the easing begins.
    private const double ErrorGrowth = 2.6, KneeDeviations = 1.6;

    // Black means nothing unless most bands lie above zero: by this share of their brightest values, to which they are scaled.
    private const double LeastMean = 0.05, LeastPositiveShare = 0.8;

    // The channels of the coarse levels.
    private const int Brightness = 0, Knee = 1;

    [MethodImpl(Simd.Hot)]
    public static void Apply(Arena arena, in GuidedModel model, in Patch tile, Image estimate)
    {
        using var scope = arena.Scope();
        Span<float> slopes = arena.Take<float>(estimate.Stride);
        if (!TryFindSlopes(arena, model, slopes))
        {
            return;
        }

        double variance = 0;
        for (int k = 0; k < model.Components; k++)
        {
            variance += model.Regression.Misfit[k] * slopes[k] * slopes[k];
        }

        float highestKnee = (float)(KneeDeviations * ErrorGrowth * Math.Sqrt(variance));
        SeparableMap linear = LinearEnlargement.Of(arena, tile.Operator);
        EnlargedRows levels = new(arena, linear, Levels(arena, tile.Coarse, slopes, highestKnee)), surroundings = new(arena, linear, tile.Coarse);
        Span<float> brightness = arena.TakeUncleared<float>(estimate.Columns);
        for (int row = 0; row < estimate.Rows; row++)
        {
            PixelProducts.Dot(estimate.SliceRows(row, 1), slopes, brightness);
            if (1 + TensorPrimitives.Min<float>(brightness) >= highestKnee)
            {
                continue;
            }

            Image level = levels.Row(row), around = surroundings.Row(row), line = estimate.SliceRows(row, 1);
            for (int column = 0; column < brightness.Length; column++)
            {
                (float own, float knee) = (1 + brightness[column], level.Pixel(column)[Knee]);
                if (knee > 0 && own < knee)
                {
                    // The new brightness leaves the old one smoothly at the knee, and never falls to half of that.
                    float depth = knee - own, eased = knee - (depth / (1 + (2 * depth / knee)));
                    float share = (eased - own) / (Math.Max(level.Pixel(column)[Brightness], knee) - own);
                    TensorPrimitives.Lerp(line.Pixel(column), around.Pixel(column), share, line.Pixel(column));
                }
            }
        }
    }

    /// <summary>
    /// A pixel's brightness is 1 + slopes · coefficients: the mean of its bands over their means. A band counts by how far the component
    /// that errs most moves it, so bands that reach zero first count most, and saturated or dead ones not at all.
    /// </summary>
    private static bool TryFindSlopes(Arena arena, in GuidedModel model, Span<float> slopes)
    {
        // Of a band's mean. A band that errs by more has next to no signal, and must not decide alone.
        const double LargestError = 0.2;
        Span<double> weights = arena.Take<double>(model.Mean.Length);
        double error = Math.CopySign(Math.Sqrt(model.Regression.Misfit[0]), TensorPrimitives.Sum<double>(model.Synthesis.Row(0))), total = 0;
        int positive = 0;
        for (int band = 0; band < weights.Length; band++)
        {
            if (model.Mean[band] > LeastMean)
            {
                double weight = Math.Clamp(error * model.Synthesis[0, band] / model.Mean[band], 0, LargestError);
                (weights[band], total) = (weight / model.Mean[band], total + weight);
                positive++;
            }
        }

        for (int k = 0; k < model.Components && total > 0; k++)
        {
            slopes[k] = (float)(TensorPrimitives.Dot<double>(model.Synthesis.Row(k), weights) / total);
        }

        return total > 0 && positive >= LeastPositiveShare * weights.Length;
    }

    /// <summary>Per coarse pixel, its brightness and the knee, which no neighbour is darker than.</summary>
    [MethodImpl(Simd.Hot)]
    private static Image Levels(Arena arena, Image coarse, ReadOnlySpan<float> slopes, float highestKnee)
    {
        Image levels = arena.Image(coarse.Rows, coarse.Columns, Knee + 1);
        Span<float> brightness = arena.TakeUncleared<float>(coarse.PixelCount);
        PixelProducts.Dot(coarse, slopes, brightness);
        for (int i = 0; i < brightness.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, coarse.Columns);
            float knee = highestKnee;
            for (int y = Math.Max(row - 1, 0); y <= Math.Min(row + 1, coarse.Rows - 1); y++)
            {
                for (int x = Math.Max(column - 1, 0); x <= Math.Min(column + 1, coarse.Columns - 1); x++)
                {
                    knee = float.MinNative(knee, 1 + brightness[(y * coarse.Columns) + x]);
                }
            }

            (levels.Pixel(i)[Brightness], levels.Pixel(i)[Knee]) = (1 + brightness[i], knee);
        }

        return levels;
    }
}
