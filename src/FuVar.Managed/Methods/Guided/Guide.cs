using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Sensors;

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

    public void Fit(Worker worker, Slab<Patch> samples, ReadOnlySpan<bool> sharpened)
    {
        using var scope = worker.Arena.Scope();
        int bands = Mean.Length, kept = Math.Min(bands, Channels);
        Matrix covariance = MeanAndCovariance(worker.Arena, samples), vectors = worker.Arena.Matrix(kept, bands);
        Matrix white = GuideNoise.Whitening(worker, samples, covariance, sharpened);
        covariance = worker.Algebra.Product(white, worker.Algebra.Product(covariance, white), transposeLeft: true);
        worker.Algebra.SymmetricEigen(covariance, Powers.Span[..kept], vectors);
        Matrix leading = worker.Algebra.Product(white, vectors, transposeRight: true);
        for (int band = 0; band < bands; band++)
        {
            leading.Row(band).CopyTo(Whitening.Row(band));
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
        GuideDenoising.Apply(arena, patch.Operator, guide);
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
