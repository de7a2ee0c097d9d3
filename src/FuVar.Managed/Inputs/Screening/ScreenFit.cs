using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Inputs.Screening;

/// <summary>Fits a <see cref="PixelScreen"/> on a sample: the fill, the bands' limits, and how the bands predict each other.</summary>
internal static class ScreenFit
{
    // Fewer pixels cannot tell what is unusual.
    private const int LeastPixels = 32;

    // On correlations. It keeps a band's weights on its neighbours small where the data have next to no noise.
    private const double NeighbourRidge = 1e-4;

    // Values that were inferred roughly are inferred again with the covariance that they gave, as in expectation maximisation.
    private const int InferenceRounds = 2;

    public static long Bytes(int points, int bands) => (2 * Image.Bytes(points, bands)) + (points * (bands + 32L)) + (48L * bands * (bands + 64));

    /// <summary>Leaves the screen empty if the sample says too little. The sample loses its fill and its wildest values.</summary>
    /// <param name="worker">The leading thread.</param>
    /// <param name="sample">Of the image as it was delivered.</param>
    /// <param name="bands">Those that vary in the sample, in order of wavelength.</param>
    /// <param name="screen">Empty.</param>
    public static void Run(Worker worker, ScreenSample sample, ReadOnlySpan<int> bands, PixelScreen screen)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        if (bands.IsEmpty || sample.Count < LeastPixels)
        {
            return;
        }

        FlatRule flat = FillFit.Begin(arena, sample, bands);
        LimitFit.Ranges(arena, sample, bands, screen);
        screen.Flat.Set([FillFit.Complete(flat, screen)]);
        var pixels = new OrdinaryPixels(arena, sample, screen);
        if (pixels.Count < LeastPixels / 2)
        {
            screen.Bands.Set([]);
            return;
        }

        Matrix correlation = pixels.Correlation(arena);
        FitResiduals(arena, correlation, screen);
        pixels.MeasureNoise(arena);
        bool flawed = pixels.AnyLost | (screen.HasManyBands && pixels.MarkSpikes(arena, sample));
        for (int round = 0; round < InferenceRounds && flawed; round++)
        {
            FitPrecision(worker, round == 0 ? pixels.Correlation(arena) : correlation, pixels.Count, screen);
            pixels.Infer(arena);
            correlation = pixels.Correlation(arena);
        }

        if (flawed)
        {
            FitResiduals(arena, correlation, screen);
            pixels.MeasureNoise(arena);
        }

        if (flawed || !sample.IsWhole || !screen.HasManyBands)
        {
            FitPrecision(worker, correlation, pixels.Count, screen);
        }

        BlankOutOfRange(sample, screen);
    }

    [MethodImpl(Simd.Hot)]
    private static void FitResiduals(Arena arena, Matrix correlation, PixelScreen screen)
    {
        using var scope = arena.Scope();
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        screen.Residuals.Resize(screen.Count, PixelScreen.Taps + 1).Clear();
        Matrix block = arena.Matrix(screen.TapCount, screen.TapCount);
        Span<double> row = arena.Take<double>(screen.TapCount);
        for (int band = 0; band < screen.Count; band++)
        {
            // A row of the neighbourhood's precision, divided by its diagonal entry, gives the regression's residual.
            int first = screen.FirstTap(band);
            for (int tap = 0; tap < row.Length; tap++)
            {
                correlation.Row(first + tap).Slice(first, row.Length).CopyTo(block.Row(tap));
                row[tap] = first + tap == band ? 1 : 0;
            }

            block.AddToDiagonal(NeighbourRidge);
            if (Cholesky.TryFactor(block))
            {
                Cholesky.Solve(block, row);
            }

            Span<float> weights = screen.Residuals.Row(band);
            for (int tap = 0; tap < row.Length; tap++)
            {
                weights[tap] = (float)(row[tap] / row[band - first] * limits[band].Deviation / limits[first + tap].Deviation);
                weights[PixelScreen.Taps] -= weights[tap] * limits[first + tap].Mean;
            }
        }
    }

    /// <summary>Adds each band's noise once more where there are few pixels for each band, or the regression would fit that noise.</summary>
    private static void FitPrecision(Worker worker, Matrix correlation, int pixels, PixelScreen screen)
    {
        const double PlentyPerBand = 4, LeastRidge = 1e-5;
        using var scope = worker.Arena.Scope();
        Matrix system = worker.Arena.Copy(correlation);
        for (int band = 0; band < screen.Count; band++)
        {
            BandLimits limits = screen.Limits.Values[band];
            system[band, band] += LeastRidge + (Math.Min(PlentyPerBand * screen.Count / pixels, 1) * Math.Pow(limits.Noise / limits.Deviation, 2));
        }

        screen.Precision.Set(DenseSystems.Inverse(worker, system));
    }

    private static void BlankOutOfRange(ScreenSample sample, PixelScreen screen)
    {
        for (int i = 0; i < screen.Count; i++)
        {
            BandLimits limits = screen.Limits.Values[i];
            Span<float> values = sample.Band(screen.Bands.Values[i]);
            if (ValueRange.Of(values) is var range && range.Least >= limits.Floor && range.Greatest <= limits.Roof)
            {
                continue;
            }

            foreach (ref float value in values)
            {
                value = value < limits.Floor || value > limits.Roof ? float.NaN : value;
            }
        }
    }
}
