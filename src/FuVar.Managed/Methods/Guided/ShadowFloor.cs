using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>
/// Keeps shadows from overshooting to black and beyond. A pixel that is darker than all coarse pixels around it, and within
/// the estimate's error of black, gives up a part of its detail. One in which a single band nears zero is moved as the
/// estimate most likely erred, by no more than it may have.
/// </summary>
internal static class ShadowFloor
{
    // How much larger the error is on the fine grid than in the coarse detail, and in how many deviations of it the easing begins.
    private const double ErrorGrowth = 2.6, KneeDeviations = 1.6;

    // Black means nothing unless most bands lie above zero: by this share of their brightest values, to which they are scaled.
    private const double LeastMean = 0.05, LeastPositiveShare = 0.8;

    // A single band is left alone down to this share of its coarse pixel's value.
    private const float BandKnee = 0.15f;

    // A pixel's levels, each as a share of the mean spectrum's: its brightness, and then the band most at risk in each part of the spectrum.
    private const int Levels = Image.StrideUnit;

    [MethodImpl(Simd.Hot)]
    public static void Apply(Arena arena, in GuidedModel model, in Patch tile, Image estimate)
    {
        using var scope = arena.Scope();
        Matrix slopes = arena.Matrix(model.Components, Levels);
        if (!TryFindSlopes(arena, model, slopes))
        {
            return;
        }

        // Levels are kept less one, as the slopes give them.
        var toLevels = new ChannelMap(arena, slopes);
        Image coarse = toLevels.Apply(arena, tile.Coarse), own = arena.ImageUncleared(1, estimate.Columns, Levels);
        SeparableMap linear = LinearEnlargement.Of(arena, tile.Operator);
        Span<float> highest = arena.Take<float>(Levels);
        Image lifts = Lifts(arena, model, slopes, highest);
        EnlargedRows knees = new(arena, linear, Knees(arena, coarse, highest)), levels = new(arena, linear, coarse);
        var surroundings = new EnlargedRows(arena, linear, tile.Coarse);
        for (int row = 0; row < estimate.Rows; row++)
        {
            Image line = estimate.SliceRows(row, 1), kneeRow = knees.Row(row), levelRow = default, around = default;
            toLevels.Apply(line, own);
            for (int column = 0; column < line.Columns; column++)
            {
                Span<float> level = own.Pixel(column), knee = kneeRow.Pixel(column), pixel = line.Pixel(column);
                if (!Vector512.LessThanAny(Vector512.Create<float>(level), Vector512.Create<float>(knee)))
                {
                    continue;
                }

                if (Rise(level[0], knee[0]) is > 0 and float rise)
                {
                    (levelRow, around) = around.IsEmpty ? (levels.Row(row), surroundings.Row(row)) : (levelRow, around);
                    float share = rise / (Math.Max(levelRow.Pixel(column)[0], knee[0]) - level[0]);
                    TensorPrimitives.Lerp(pixel, around.Pixel(column), share, pixel);
                    TensorPrimitives.Lerp(level, levelRow.Pixel(column), share, level);
                }

                LiftLowestBand(level, knee, highest, lifts, pixel);
            }
        }
    }

    /// <summary>A new level leaves the old one smoothly at the knee, and never falls to half of that.</summary>
    private static float Rise(float level, float knee) =>
        level < knee && knee > -1 ? knee - level - ((knee - level) / (1 + (2 * (knee - level) / (1 + knee)))) : 0;

    private static void LiftLowestBand(ReadOnlySpan<float> levels, ReadOnlySpan<float> knees, ReadOnlySpan<float> highest, Image lifts, Span<float> pixel)
    {
        (int lowest, float most) = (0, 0);
        for (int i = 1; i < Levels; i++)
        {
            float share = highest[i] > 0 ? Rise(levels[i], knees[i]) / highest[i] : 0;
            (lowest, most) = share > most ? (i, share) : (lowest, most);
        }

        TensorPrimitives.MultiplyAdd<float>(lifts.Pixel(lowest), Math.Min(most, 1) * highest[lowest], pixel, pixel);
    }

    /// <summary>
    /// Components × levels. A band counts by how far the component that errs most moves it, so bands that reach zero first count
    /// most, and saturated or dead ones not at all.
    /// </summary>
    private static bool TryFindSlopes(Arena arena, in GuidedModel model, Matrix slopes)
    {
        // Of a band's mean. A band that errs by more has next to no signal, and must not decide alone.
        const double LargestError = 0.2;
        Span<double> weights = arena.Take<double>(model.Mean.Length), risks = arena.Take<double>(Levels);
        double error = Math.CopySign(Math.Sqrt(model.Regression.Misfit[0]), TensorPrimitives.Sum<double>(model.Synthesis.Row(0))), total = 0;
        int positive = 0;
        for (int band = 0; band < weights.Length; band++)
        {
            if (model.Mean[band] > LeastMean)
            {
                double risk = error * model.Synthesis[0, band] / model.Mean[band], weight = Math.Clamp(risk, 0, LargestError);
                (weights[band], total) = (weight / model.Mean[band], total + weight);
                positive++;
                int level = 1 + (band * (Levels - 1) / weights.Length);
                for (int k = 0; k < model.Components && Math.Abs(risk) > risks[level]; k++)
                {
                    slopes[k, level] = model.Synthesis[k, band] / model.Mean[band];
                }

                risks[level] = Math.Max(risks[level], Math.Abs(risk));
            }
        }

        for (int k = 0; k < model.Components && total > 0; k++)
        {
            slopes[k, 0] = TensorPrimitives.Dot<double>(model.Synthesis.Row(k), weights) / total;
        }

        return total > 0 && positive >= LeastPositiveShare * weights.Length;
    }

    /// <summary>For each level, the likeliest error of the coefficients that raises it by one. Also writes how far the level may err.</summary>
    private static Image Lifts(Arena arena, in GuidedModel model, Matrix slopes, Span<float> highest)
    {
        Image lifts = arena.Image(1, Levels, model.Components);
        for (int i = 0; i < Levels; i++)
        {
            double variance = 0;
            for (int k = 0; k < model.Components; k++)
            {
                variance += model.Regression.Misfit[k] * slopes[k, i] * slopes[k, i];
            }

            highest[i] = (float)(KneeDeviations * ErrorGrowth * Math.Sqrt(variance));
            for (int k = 0; k < model.Components && variance > Covariances.Negligible; k++)
            {
                lifts.Pixel(i)[k] = (float)(model.Regression.Misfit[k] * slopes[k, i] / variance);
            }
        }

        return lifts;
    }

    /// <summary>Per coarse pixel the knees. No neighbour is darker than that of the brightness.</summary>
    [MethodImpl(Simd.Hot)]
    private static Image Knees(Arena arena, Image levels, ReadOnlySpan<float> highest)
    {
        Image knees = arena.ImageUncleared(levels.Rows, levels.Columns, Levels);
        Vector512<float> one = Vector512<float>.One, ofBands = Vector512.Create(BandKnee).WithElement(0, 0);
        for (int i = 0; i < levels.PixelCount; i++)
        {
            (int row, int column) = Math.DivRem(i, levels.Columns);
            Vector512<float> least = Vector512.Create(float.MaxValue);
            for (int y = Math.Max(row - 1, 0); y <= Math.Min(row + 1, levels.Rows - 1); y++)
            {
                for (int x = Math.Max(column - 1, 0); x <= Math.Min(column + 1, levels.Columns - 1); x++)
                {
                    least = Vector512.MinNative(least, Vector512.Create<float>(levels.Pixel((y * levels.Columns) + x)));
                }
            }

            Vector512<float> knee = (ofBands * (Vector512.Create<float>(levels.Pixel(i)) + one)).WithElement(0, least[0] + 1);
            (Vector512.MinNative(knee, Vector512.Create(highest)) - one).CopyTo(knees.Pixel(i));
        }

        return knees;
    }
}
