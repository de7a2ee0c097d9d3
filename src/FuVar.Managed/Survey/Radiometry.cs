using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Survey;

/// <summary>
/// Brings the multispectral image to the hyperspectral one's scale. The gain between them is part of the change
/// between the dates, so it is kept as a smooth curve over the hyperspectral bands, which the users' Ψ includes.
/// </summary>
/// <param name="Response">Between the scaled images; its rows sum to one.</param>
/// <param name="Gain">Per hyperspectral band, the factor from its units and date to the multispectral image's.</param>
/// <param name="Brightness">The scaled multispectral image's typical value.</param>
/// <param name="Bias">See <see cref="SceneModel.MultispectralBias"/>.</param>
internal readonly record struct Radiometry(Matrix Response, Slab<double> Gain, double Brightness, double Bias)
{
    /// <summary>Takes a response between the images' own units, and sets the fine selection's scales.</summary>
    public static Radiometry Match(Worker worker, in SceneSurvey survey, Slab<Patch> samples, Matrix response)
    {
        Arena arena = worker.Arena;
        int bands = survey.Coarse.Count, fineBands = survey.Fine.Count;
        Matrix scaled = arena.Copy(response);
        Slab<double> gain = arena.Take<double>(bands);
        using var scope = arena.Scope();
        Matrix coarse = Levels(arena, samples, fine: false), fine = Levels(arena, samples, fine: true), weights = arena.Matrix(fineBands, bands);
        Span<double> wanted = arena.Take<double>(fineBands);
        for (int b = 0; b < fineBands; b++)
        {
            for (int l = 0; l < bands; l++)
            {
                scaled[b, l] /= survey.Coarse.Scales[l];
                weights[b, l] = Math.Max(scaled[b, l], 0) * coarse[2, l];
            }

            wanted[b] = fine[2, b] / survey.Fine.Scales[b] / PositiveDot(scaled.Row(b), coarse.Row(2));
            TensorPrimitives.Divide(weights.Row(b), TensorPrimitives.Sum<double>(weights.Row(b)), weights.Row(b));
        }

        double bias = CommonBias(worker, survey, samples, scaled, fine), brightness = 0;
        FitGainCurve(worker, weights, wanted, gain);
        for (int b = 0; b < fineBands; b++)
        {
            Span<double> row = scaled.Row(b);
            TensorPrimitives.Multiply<double>(row, gain, row);
            TensorPrimitives.Divide(row, Math.Max(TensorPrimitives.Sum<double>(row), 0.1 * TensorPrimitives.SumOfMagnitudes<double>(row)), row);
            double level = PositiveDot(row, coarse.Row(2));
            survey.Fine.Scales[b] *= (float)(level / fine[2, b]);
            brightness += level / fineBands;
        }

        return new Radiometry(scaled, gain, brightness, bias);
    }

    // A fitted response can have negative weights; they must not cancel a level away.
    private static double PositiveDot(ReadOnlySpan<double> weights, ReadOnlySpan<double> levels)
    {
        double signed = 0, unsigned = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            (signed, unsigned) = (signed + (weights[i] * levels[i]), unsigned + (Math.Abs(weights[i]) * levels[i]));
        }

        return Math.Max(signed, 0.1 * unsigned);
    }

    private static Matrix Levels(Arena arena, Slab<Patch> samples, bool fine, ChannelMap? map = null)
    {
        int channels = map?.Outputs ?? (fine ? samples[0].Fine : samples[0].Coarse).Channels, count = 0;
        Matrix levels = arena.Matrix(3, channels);
        foreach (ref Patch patch in samples.Span)
        {
            using var scope = arena.Scope();
            Image image = fine ? patch.Operator.Down(arena, patch.Fine) : map?.Apply(arena, patch.Coarse) ?? patch.Coarse;
            count += AddSums(image, patch.Comparable, levels, arena.Take<double>(channels));
        }

        // Rows: the mean, the standard deviation, and a level that is the mean unless the data straddle zero.
        for (int i = 0; i < channels; i++)
        {
            double mean = count > 0 ? levels[0, i] / count : 1, square = count > 0 ? levels[1, i] / count : 1;
            (levels[0, i], levels[1, i]) = (mean, Math.Sqrt(Math.Max(square - (mean * mean), 0)));
            levels[2, i] = Math.Max(mean, Math.Max(0.1 * Math.Sqrt(square), 1e-6));
        }

        return levels;
    }

    [MethodImpl(Simd.Hot)]
    private static int AddSums(Image image, ReadOnlySpan<bool> used, Matrix sums, Span<double> pixel)
    {
        for (int i = 0; i < used.Length; i++)
        {
            if (used[i])
            {
                TensorPrimitives.ConvertTruncating<float, double>(image.Pixel(i)[..pixel.Length], pixel);
                TensorPrimitives.Add<double>(sums.Row(0), pixel, sums.Row(0));
                TensorPrimitives.MultiplyAdd<double>(pixel, pixel, sums.Row(1), sums.Row(1));
            }
        }

        return Masks.Count(used);
    }

    /// <summary>The smooth positive curve whose weighted means are the wanted gains: kriging of its logarithm, repeated on what is left.</summary>
    private static void FitGainCurve(Worker worker, Matrix weights, ReadOnlySpan<double> wanted, Span<double> gain)
    {
        Arena arena = worker.Arena;
        int bands = gain.Length;
        Span<double> kernel = arena.Take<double>((2 * bands) - 1);
        for (int i = 0; i < kernel.Length; i++)
        {
            kernel[i] = Math.Exp(-Math.Abs(i - (bands - 1)) / (4.0 * bands));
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
        for (int round = 0; round < 8; round++)
        {
            for (int b = 0; b < weights.Rows; b++)
            {
                left[0, b] = Math.Log(wanted[b] / TensorPrimitives.Dot<double>(weights.Row(b), gain));
            }

            DenseSystems.Solve(worker, system, left, ridge: 1e-3);
            worker.Algebra.Multiply(left, false, spread, false, step);
            TensorPrimitives.Exp<double>(step.Values, step.Values);
            TensorPrimitives.Multiply<double>(gain, step.Values, gain);
        }
    }

    /// <summary>The median intercept between the images, if it is large and most bands agree on it.</summary>
    private static double CommonBias(Worker worker, in SceneSurvey survey, Slab<Patch> samples, Matrix response, Matrix fine)
    {
        Matrix normalised = worker.Arena.Copy(response);
        for (int b = 0; b < response.Rows; b++)
        {
            TensorPrimitives.Divide(response.Row(b), TensorPrimitives.SumOfMagnitudes<double>(response.Row(b)), normalised.Row(b));
        }

        Matrix seen = Levels(worker.Arena, samples, fine: false, new ChannelMap(worker.Arena, normalised.Transposed(worker.Arena)));
        Span<double> intercepts = worker.Arena.Take<double>(response.Rows);
        double level = 0;
        for (int b = 0; b < intercepts.Length; b++)
        {
            intercepts[b] = seen[1, b] > 0 ? (fine[0, b] - (seen[0, b] * fine[1, b] / seen[1, b])) / survey.Fine.Scales[b] : 0;
            level += fine[2, b] / survey.Fine.Scales[b] / intercepts.Length;
        }

        intercepts.Sort();
        int quarter = intercepts.Length / 4;
        double median = intercepts[intercepts.Length / 2], range = intercepts[^(quarter + 1)] - intercepts[quarter];
        return Math.Abs(median) > 0.15 * level && range < 0.8 * Math.Abs(median) ? median : 0;
    }
}
