using System.Numerics.Tensors;
using FuVar.Calibration.Noise;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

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

    public void Fit(Worker worker, in FineNoise noise)
    {
        using var scope = worker.Arena.Scope();
        noise.Mean.Span.CopyTo(Mean);
        Matrix covariance = worker.Algebra.Product(noise.Whitening, worker.Algebra.Product(noise.Covariance, noise.Whitening), transposeLeft: true);
        var principal = PrincipalAxes.Of(worker, covariance, Math.Min(Mean.Length, Channels));
        principal.Variances.Span.CopyTo(Powers);
        Matrix leading = worker.Algebra.Product(noise.Whitening, principal.Axes, transposeRight: true);
        for (int band = 0; band < Mean.Length; band++)
        {
            leading.Row(band).CopyTo(Whitening.Row(band));
        }
    }

    /// <summary>Fills a row for each typical pixel of the guide, found among the distances that the features will take.</summary>
    public void FindCentres(Arena arena, Slab<Patch> samples, Matrix centres)
    {
        const int PointsPerCentre = 32;
        using var scope = arena.Scope();
        Span<double> scales = arena.Take<double>(Channels);
        for (int channel = 0; channel < Channels; channel++)
        {
            scales[channel] = DistanceScale(channel);
        }

        Image points = Whitened(arena, EvenSample.OfFine(arena, samples, PointsPerCentre * centres.Rows));
        PixelProducts.Scale(points, PaddedPixel.Of(arena, scales));
        KMeans.FindCentres(arena, points, centres);
        TensorPrimitives.Reciprocal<double>(scales, scales);
        centres.ScaleColumns(scales);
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
}
