using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Calibration.Response;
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

    /// <summary>
    /// Outliers count less in each round. A cloud would otherwise take the leading channels, which alone are differenced
    /// and fitted locally, and shrink all distances on the ground.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private Matrix MeanAndCovariance(Arena arena, Slab<Patch> samples)
    {
        // Enough pixels for a dozen channels, and the mean square of a pixel's standardised bands past which its weight falls.
        const int Pixels = 8192, Rounds = 3;
        const double Outlying = 5;
        int bands = Mean.Length;
        Matrix covariance = arena.Matrix(bands, bands);
        using var scope = arena.Scope();
        Image pixels = EvenSample.Of(arena, samples, Pixels), centred = arena.Copy(pixels);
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
                    square += (pixel[band] - Mean[band]) * (pixel[band] - Mean[band]) / (covariance[band, band] + Covariances.Negligible);
                }

                roots[i] = (float)(Outlying / Math.Max(square / bands, Outlying));
                total += roots[i] * roots[i];
                for (int band = 0; band < bands; band++)
                {
                    sums[band] += roots[i] * roots[i] * (double)pixel[band];
                }
            }

            TensorPrimitives.Divide(sums, total, Mean);
            pixels.Values.Span.CopyTo(centred.Values);
            PixelSums.Subtract(centred, PaddedPixel.Of(arena, Mean));
            PixelScaling.Multiply(centred.Values, roots);
            covariance.Values.Span.Clear();
            ChannelMap.AddProducts(arena, centred, centred, covariance);
            TensorPrimitives.Divide<double>(covariance.Values, total, covariance.Values);
        }

        return covariance;
    }
}
