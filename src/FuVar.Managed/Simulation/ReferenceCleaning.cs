using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Simulation;

/// <summary>The paper's steps from a measured cube to a reference: drop bad bands, scale the others, and denoise.</summary>
internal static class ReferenceCleaning
{
    private const double Quantile = 0.999;

    // As a share of the largest band power. Bands that repeat each other would otherwise leave it singular.
    private const double Ridge = 1e-10;

    /// <summary>The bands that vary, are measured in at least half as many pixels as the best one, and have a positive scale.</summary>
    public static int[] UsableBands(Image cube, out double[] scales)
    {
        scales = new double[cube.Channels];
        var counts = new int[cube.Channels];
        var values = new float[cube.PixelCount];
        for (int band = 0; band < cube.Channels; band++)
        {
            int count = 0;
            for (int i = 0; i < cube.PixelCount; i++)
            {
                values[count] = cube.Pixel(i)[band];
                count += float.IsInfinity(values[count])
                    ? throw new FusionInputException($"Band {band + 1} of the reference holds an infinite value.")
                    : float.IsNaN(values[count]) ? 0 : 1;
            }

            Array.Sort(values, 0, count);
            if (count > 1 && values[0] < values[count - 1])
            {
                double position = Quantile * (count - 1);
                scales[band] = double.Lerp(values[(int)position], values[(int)position + 1], position % 1);
                counts[band] = scales[band] > 0 ? count : 0;
            }
        }

        int least = Math.Max(1, (counts.Max() + 1) / 2);
        return [.. Enumerable.Range(0, cube.Channels).Where(band => counts[band] >= least)];
    }

    /// <summary>The chosen bands divided by their scales. A pixel that lacks one of them is missing in all.</summary>
    public static Image Scaled(Arena arena, Image cube, int[] bands, double[] scales)
    {
        Image scaled = arena.Image(cube.Rows, cube.Columns, bands.Length);
        for (int i = 0; i < cube.PixelCount; i++)
        {
            Span<float> pixel = scaled.Pixel(i)[..bands.Length];
            for (int k = 0; k < bands.Length; k++)
            {
                pixel[k] = (float)(cube.Pixel(i)[bands[k]] / scales[bands[k]]);
            }

            if (TensorPrimitives.IsNaNAny<float>(pixel))
            {
                pixel.Fill(float.NaN);
            }
        }

        return scaled;
    }

    /// <summary>
    /// Regresses each band on all the others (Roger and Arnold 1996). Gives the prediction, which is the band without its
    /// noise, and each band's power over its residual's, in dB.
    /// </summary>
    public static Image Denoised(Worker worker, Image cube, out double[] snr)
    {
        Arena arena = worker.Arena;
        int bands = cube.Channels;
        Matrix gram = Gram(worker, cube), inverse = arena.Matrix(bands, bands), prediction = arena.Matrix(bands, bands);
        inverse.AddToDiagonal(1);
        gram.AddToDiagonal(Ridge * TensorPrimitives.Max<double>(gram.Values));
        if (!worker.Algebra.TrySolvePositiveDefinite(gram, inverse))
        {
            throw new FusionInputException("The reference's bands cannot be regressed on each other.");
        }

        snr = new double[bands];
        for (int band = 0; band < bands; band++)
        {
            snr[band] = 10 * Math.Log10(gram[band, band] * inverse[band, band]);
            for (int other = 0; other < bands; other++)
            {
                prediction[other, band] = other == band ? 0 : -inverse[other, band] / inverse[band, band];
            }
        }

        return new ChannelMap(arena, prediction).Apply(arena, cube);
    }

    // In float64 throughout: the residuals are a millionth of the sums.
    private static Matrix Gram(Worker worker, Image cube)
    {
        const int Run = 512;
        int bands = cube.Channels, measured = 0;
        Matrix gram = worker.Arena.Matrix(bands, bands), run = worker.Arena.Matrix(Run, bands), partial = worker.Arena.Matrix(bands, bands);
        for (int first = 0; first < cube.PixelCount; first += Run)
        {
            worker.ThrowIfCancelled();
            run.Values.Span.Clear();
            for (int i = first; i < Math.Min(first + Run, cube.PixelCount); i++)
            {
                if (!float.IsNaN(cube.Pixel(i)[0]))
                {
                    TensorPrimitives.ConvertTruncating<float, double>(cube.Pixel(i)[..bands], run.Row(i - first));
                    measured++;
                }
            }

            worker.Algebra.Multiply(run, true, run, false, partial);
            TensorPrimitives.Add<double>(gram.Values, partial.Values, gram.Values);
        }

        return measured > 0 ? gram : throw new FusionInputException("No pixel of the reference is measured in all of its usable bands.");
    }
}
