using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Calibration.Response;

/// <summary>
/// A wider blur averages away more of the multispectral noise, and so would match better than the true one. This
/// holds the noise's share of each band's detail at what it is under one spread while nearby spreads are compared.
/// </summary>
internal readonly struct NoiseBias
{
    // A band that seems noisier than this has had its noise overestimated, or shows nothing anyway.
    private const double LargestShare = 0.5;

    private readonly Slab<double> _deviations;
    private readonly Slab<double> _shares;

    public NoiseBias(Worker worker, Slab<Patch> patches)
    {
        int bands = patches[0].Fine.Channels, pixels = 0;
        Matrix power = worker.Arena.Matrix(bands, bands);
        foreach (ref readonly Patch patch in patches.Span)
        {
            ChannelMap.AddProducts(worker.Arena, patch.Fine, patch.Fine, power);
            pixels += patch.Fine.PixelCount;
        }

        TensorPrimitives.Divide<double>(power.Values, pixels, power.Values);
        _deviations = GuideNoise.Deviations(worker, patches, power);
        _shares = worker.Arena.Take<double>(bands);
    }

    /// <summary>Notes the noise's shares.</summary>
    /// <param name="products">Sums of products whose last rows are the multispectral bands'.</param>
    /// <param name="gain">What noise of unit variance adds to a band's sum of squares.</param>
    public void Anchor(Matrix products, double gain)
    {
        for (int band = 0, i = products.Rows - _shares.Length; band < _shares.Length; band++, i++)
        {
            _shares[band] = Share(band, products[i, i], gain);
        }
    }

    /// <summary>The factor on a band's sum of squares that brings its noise back to the share noted.</summary>
    public double Factor(int band, double sumOfSquares, double gain) => 1 + _shares[band] - Share(band, sumOfSquares, gain);

    private double Share(int band, double sumOfSquares, double gain) =>
        sumOfSquares > 0 ? Math.Min(_deviations[band] * _deviations[band] * gain / sumOfSquares, LargestShare) : 0;
}
