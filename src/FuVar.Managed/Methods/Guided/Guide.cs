using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Sensors;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>
/// Turns the multispectral image into the guide: its leading principal components in units of their noise, denoised.
/// No later step depends on the scale of a band, or on how many there are.
/// </summary>
/// <param name="Mean">Per band.</param>
/// <param name="Whitening">Bands × <see cref="Channels"/>. Columns past the number of bands are zero.</param>
/// <param name="Powers">Each channel's variance before denoising.</param>
internal readonly record struct Guide(Slab<double> Mean, Matrix Whitening, Slab<double> Powers)
{
    /// <summary>With their differences, so many fill the features to a whole number of vectors. Further components are noise.</summary>
    public const int Channels = 12;

    // Channels near this variance are mostly noise, and are not enlarged to match the others.
    private const double PowerFloor = 12;

    // Lengths in fine pixels, for the finest level.
    private const double LevelSigma = 0.62, EnergySigma = 2.5;
    private const int Levels = 2;

    // Local energies scatter, and some noise would pass a threshold at its mean.
    private const double NoiseMargin = 1.2;

    public void Fit(Worker worker, Slab<Patch> samples)
    {
        using var scope = worker.Arena.Scope();
        int bands = Mean.Length, kept = Math.Min(bands, Channels);
        Matrix covariance = MeanAndCovariance(worker.Arena, samples), vectors = worker.Arena.Matrix(kept, bands);
        Span<double> noise = GuideNoise.Deviations(worker, samples, covariance);
        worker.Algebra.SymmetricEigen(Covariances.Standardised(worker.Arena, covariance, noise), Powers.Span[..kept], vectors);
        for (int band = 0; band < bands; band++)
        {
            for (int channel = 0; channel < kept; channel++)
            {
                Whitening[band, channel] = vectors[channel, band] / noise[band];
            }
        }
    }

    /// <summary>The factor that gives a channel about unit variance.</summary>
    public double UnitScale(int channel) => 1 / Math.Sqrt(Powers[channel] + PowerFloor);

    /// <summary>
    /// The factor on a channel when pixels are compared: half-way to unit variance, so that weak channels count
    /// without being equals, and normalised so that all channels together have about unit variance.
    /// </summary>
    public double DistanceScale(int channel)
    {
        double total = 1e-6;
        for (int other = 0; other < Channels; other++)
        {
            total += Math.Max(Powers[other], 0) * UnitScale(other);
        }

        return Math.Sqrt(UnitScale(channel) / total);
    }

    /// <summary>The guide of a patch's multispectral image.</summary>
    public Image Of(Arena arena, in Patch patch)
    {
        Image guide = Whitened(arena, patch.Fine);
        FineGaps.ExtendEdges(arena, guide, patch.FineValid);
        Denoise(arena, guide);
        return guide;
    }

    /// <summary>The guide before denoising.</summary>
    public Image Whitened(Arena arena, Image fine)
    {
        Image guide = arena.ImageUncleared(fine.Rows, fine.Columns, Channels);
        using var scope = arena.Scope();
        var whitening = new ChannelMap(arena, Whitening);
        Span<float> mean = PaddedPixel.Of(arena, Mean);
        Image centred = arena.ImageUncleared(1, fine.Columns, fine.Channels);
        for (int row = 0; row < fine.Rows; row++)
        {
            fine.Row(row).CopyTo(centred.Values);
            PixelSums.Subtract(centred, mean);
            whitening.Apply(centred, guide.SliceRows(row, 1));
        }

        return guide;
    }

    /// <summary>Shrinks the two finest levels of an undecimated pyramid where they hold little more than noise.</summary>
    private static void Denoise(Arena arena, Image guide)
    {
        using var scope = arena.Scope();
        Image smooth = guide;
        Image detail = arena.ImageUncleared(guide.Rows, guide.Columns, Channels);
        Span<double> response = arena.Copy([1.0]);
        for (int level = 0; level < Levels; level++)
        {
            double sigma = LevelSigma * (1 << level);
            Image smoother = GaussianWindow.Map(arena, guide, sigma).Apply(arena, smooth);
            TensorPrimitives.Subtract<float>(smooth.Values, smoother.Values, detail.Values);
            double noise = LevelNoise(arena, ref response, AxisBlur.GaussianTaps(arena, sigma));
            LocalWiener.RemoveNoise(arena, detail, (float)(NoiseMargin * noise), EnergySigma * Math.Pow(1.5, level), guide);
            smooth = smoother;
        }
    }

    /// <summary>The variance that unit white noise has in what one more smoothing removes. Advances the impulse response along an axis.</summary>
    private static double LevelNoise(Arena arena, ref Span<double> response, ReadOnlySpan<double> taps)
    {
        Span<double> next = arena.Take<double>(response.Length + taps.Length - 1);
        for (int t = 0; t < taps.Length; t++)
        {
            TensorPrimitives.MultiplyAdd<double>(response, taps[t], next.Slice(t, response.Length), next.Slice(t, response.Length));
        }

        double before = TensorPrimitives.SumOfSquares<double>(response), after = TensorPrimitives.SumOfSquares<double>(next);
        double shared = TensorPrimitives.Dot<double>(response, next.Slice(taps.Length / 2, response.Length));
        response = next;
        return (before * before) - (2 * shared * shared) + (after * after);
    }

    private Matrix MeanAndCovariance(Arena arena, Slab<Patch> samples)
    {
        Matrix covariance = arena.Matrix(Mean.Length, Mean.Length);
        double count = 0;
        foreach (ref Patch sample in samples.Span)
        {
            count += PaddedPixel.AddValid(sample.Fine, sample.FineValid, Mean);
        }

        TensorPrimitives.Divide<double>(Mean, Math.Max(count, 1), Mean);
        foreach (ref Patch sample in samples.Span)
        {
            using var scope = arena.Scope();
            Image centred = Masks.Compact(arena.Copy(sample.Fine), sample.FineValid);
            PixelSums.Subtract(centred, PaddedPixel.Of(arena, Mean));
            ChannelMap.AddProducts(arena, centred, centred, covariance);
        }

        TensorPrimitives.Divide<double>(covariance.Values, Math.Max(count, 1), covariance.Values);
        return covariance;
    }
}
