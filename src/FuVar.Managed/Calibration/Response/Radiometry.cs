using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Survey;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Calibration.Response;

/// <summary>
/// Brings the multispectral image to the hyperspectral one's scale. The gain between them is part of the change
/// between the dates, so it is kept as a smooth curve over the hyperspectral bands, which the users' Ψ includes.
/// </summary>
/// <param name="Response">Between the scaled images; its rows sum to one.</param>
/// <param name="Gain">Per hyperspectral band, the factor from its units and date to the multispectral image's.</param>
/// <param name="Fine">The multispectral bands with the factors that take them to that scale.</param>
/// <param name="Brightness">The scaled multispectral image's typical value.</param>
/// <param name="Bias">See <see cref="SceneModel.MultispectralBias"/>.</param>
internal readonly record struct Radiometry(Matrix Response, Slab<double> Gain, BandSelection Fine, double Brightness, double Bias)
{
    // A signed sum counts as at least this share of its unsigned size, so that values of both signs cannot cancel a level away.
    private const double LeastShare = 0.1;

    // The gain's logarithm is correlated over this many times the whole spectrum, so it is nearly a line between the bands
    // that fix it. The ridge keeps overlapping bands that disagree from bending it, and the rounds undo the ridge elsewhere.
    private const double GainCorrelation = 4, GainRidge = 1e-3;
    private const int GainRounds = 8;

    // A bias counts from this share of the image's level, if the middle half of the bands agree on it to this share of it.
    private const double LeastBias = 0.15, WidestDisagreement = 0.8;

    /// <summary>Takes a response between the images' own units.</summary>
    public static Radiometry Match(Worker worker, in SceneSurvey survey, Slab<Patch> samples, Matrix response)
    {
        Arena arena = worker.Arena;
        int bands = survey.Coarse.Count, fineBands = survey.Fine.Count;
        Matrix scaled = arena.Copy(response);
        Slab<double> gain = arena.Take<double>(bands);
        Slab<float> scales = arena.Copy<float>(survey.Fine.Scales);
        using var scope = arena.Scope();
        BandLevels coarse = BandLevels.Of(arena, samples, fine: false), fine = BandLevels.Of(arena, samples, fine: true);
        for (int i = 0; i < scaled.Values.Length; i++)
        {
            scaled.Values[i] /= survey.Coarse.Scales[i % bands];
        }

        double bias = CommonBias(worker, survey, samples, scaled, fine), brightness = 0;
        Matrix weights = arena.Matrix(fineBands, bands);
        Span<double> wanted = arena.Take<double>(fineBands);
        for (int b = 0; b < fineBands; b++)
        {
            // An offset that was taken out too often leaves a mean near zero, which says nothing of the band's gain.
            fine.Levels[b] = Math.Max(fine.Levels[b], fine.Means[b] - (Math.Min(bias, 0) * survey.Fine.Scales[b]));
            wanted[b] = fine.Levels[b] / survey.Fine.Scales[b] / PositiveDot(scaled.Row(b), coarse.Levels);
            TensorPrimitives.Max<double>(scaled.Row(b), 0, weights.Row(b));
            TensorPrimitives.Multiply<double>(weights.Row(b), coarse.Levels, weights.Row(b));
            TensorPrimitives.Divide(weights.Row(b), TensorPrimitives.Sum<double>(weights.Row(b)), weights.Row(b));
        }

        FitGainCurve(worker, weights, wanted, gain);
        for (int b = 0; b < fineBands; b++)
        {
            Span<double> row = scaled.Row(b);
            TensorPrimitives.Multiply<double>(row, gain, row);
            TensorPrimitives.Divide(row, Math.Max(TensorPrimitives.Sum<double>(row), LeastShare * TensorPrimitives.SumOfMagnitudes<double>(row)), row);
            double level = PositiveDot(row, coarse.Levels);
            scales[b] *= (float)(level / fine.Levels[b]);
            brightness += level / fineBands;
        }

        return new Radiometry(scaled, gain, survey.Fine with { Scales = scales }, brightness, bias);
    }

    // A fitted response can have negative weights.
    private static double PositiveDot(ReadOnlySpan<double> weights, ReadOnlySpan<double> levels)
    {
        double signed = 0, unsigned = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            (signed, unsigned) = (signed + (weights[i] * levels[i]), unsigned + (Math.Abs(weights[i]) * levels[i]));
        }

        return Math.Max(signed, LeastShare * unsigned);
    }

    /// <summary>The smooth positive curve whose weighted means are the wanted gains: kriging of its logarithm, repeated on what is left.</summary>
    private static void FitGainCurve(Worker worker, Matrix weights, ReadOnlySpan<double> wanted, Span<double> gain)
    {
        Arena arena = worker.Arena;
        int bands = gain.Length;
        Span<double> kernel = arena.Take<double>((2 * bands) - 1);
        for (int i = 0; i < kernel.Length; i++)
        {
            kernel[i] = Math.Exp(-Math.Abs(i - (bands - 1)) / (GainCorrelation * bands));
        }

        Matrix spread = arena.Matrix(weights.Rows, bands), left = arena.Matrix(1, weights.Rows);
        double logMean = 0;
        for (int b = 0; b < weights.Rows; b++)
        {
            logMean += Math.Log(wanted[b]) / weights.Rows;
            for (int l = 0; l < bands; l++)
            {
                spread[b, l] = TensorPrimitives.Dot<double>(weights.Row(b), kernel.Slice(bands - 1 - l, bands));
            }
        }

        Matrix system = worker.Algebra.Product(spread, weights, transposeRight: true), step = arena.Matrix(1, bands);
        gain.Fill(Math.Exp(logMean));
        for (int round = 0; round < GainRounds; round++)
        {
            for (int b = 0; b < weights.Rows; b++)
            {
                left[0, b] = Math.Log(wanted[b] / TensorPrimitives.Dot<double>(weights.Row(b), gain));
            }

            DenseSystems.Solve(worker, system, left, GainRidge);
            worker.Algebra.Multiply(left, false, spread, false, step);
            TensorPrimitives.Exp<double>(step.Values, step.Values);
            TensorPrimitives.Multiply<double>(gain, step.Values, gain);
        }
    }

    /// <summary>The median intercept between the images, if it is large and most bands agree on it.</summary>
    private static double CommonBias(Worker worker, in SceneSurvey survey, Slab<Patch> samples, Matrix response, BandLevels fine)
    {
        Matrix normalised = worker.Arena.Copy(response);
        for (int b = 0; b < response.Rows; b++)
        {
            TensorPrimitives.Divide(response.Row(b), TensorPrimitives.SumOfMagnitudes<double>(response.Row(b)), normalised.Row(b));
        }

        BandLevels seen = BandLevels.Of(worker.Arena, samples, fine: false, new ChannelMap(worker.Arena, normalised.Transposed(worker.Arena)));
        Span<double> intercepts = worker.Arena.Take<double>(response.Rows);
        double level = 0;
        for (int b = 0; b < intercepts.Length; b++)
        {
            intercepts[b] = seen.Deviations[b] > 0 ? (fine.Means[b] - (seen.Means[b] * fine.Deviations[b] / seen.Deviations[b])) / survey.Fine.Scales[b] : 0;
            level += fine.Levels[b] / survey.Fine.Scales[b] / intercepts.Length;
        }

        double median = Quantiles.Median<double>(worker.Arena, intercepts);
        double range = Quantiles.Of<double>(worker.Arena, intercepts, 0.749) - Quantiles.Of<double>(worker.Arena, intercepts, 0.25);
        return Math.Abs(median) > LeastBias * level && range < WidestDisagreement * Math.Abs(median) ? median : 0;
    }

    /// <summary>Per channel, over the samples' comparable pixels on the coarse grid.</summary>
    /// <param name="Means">Of each channel.</param>
    /// <param name="Deviations">Standard deviations.</param>
    /// <param name="Levels">Positive: the mean, unless the values straddle zero.</param>
    private readonly record struct BandLevels(Slab<double> Means, Slab<double> Deviations, Slab<double> Levels)
    {
        // Of bands that are scaled to about one.
        private const double LeastLevel = 1e-6;

        public static BandLevels Of(Arena arena, Slab<Patch> samples, bool fine, ChannelMap? map = null)
        {
            int channels = map?.Outputs ?? (fine ? samples[0].Fine : samples[0].Coarse).Channels, count = 0;
            var levels = new BandLevels(arena.Take<double>(channels), arena.Take<double>(channels), arena.Take<double>(channels));
            using var sumsScope = arena.Scope();
            Span<double> sums = arena.Take<double>(channels), squares = arena.Take<double>(channels);
            foreach (ref Patch patch in samples.Span)
            {
                using var scope = arena.Scope();
                Image image = fine ? patch.Operator.Down(arena, patch.Fine) : map?.Apply(arena, patch.Coarse) ?? patch.Coarse;
                AddSums(image, patch.Comparable, sums, squares, arena.Take<double>(channels));
                count += Masks.Count(patch.Comparable);
            }

            for (int i = 0; i < channels; i++)
            {
                double mean = count > 0 ? sums[i] / count : 1, square = count > 0 ? squares[i] / count : 1;
                (levels.Means[i], levels.Deviations[i]) = (mean, Math.Sqrt(Math.Max(square - (mean * mean), 0)));
                levels.Levels[i] = Math.Max(mean, Math.Max(LeastShare * Math.Sqrt(square), LeastLevel));
            }

            return levels;
        }

        [MethodImpl(Simd.Hot)]
        private static void AddSums(Image image, ReadOnlySpan<bool> used, Span<double> sums, Span<double> squares, Span<double> pixel)
        {
            for (int i = 0; i < used.Length; i++)
            {
                if (used[i])
                {
                    TensorPrimitives.ConvertTruncating<float, double>(image.Pixel(i)[..pixel.Length], pixel);
                    TensorPrimitives.Add<double>(sums, pixel, sums);
                    TensorPrimitives.MultiplyAdd<double>(pixel, pixel, squares, squares);
                }
            }
        }
    }
}
