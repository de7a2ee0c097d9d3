using System.Numerics.Tensors;
using FuVar.Memory;

namespace FuVar.Inputs.Survey;

/// <summary>The mean and covariance (divided by the count) of measured hyperspectral pixels from all over the scene, in a sample's bands and scale.</summary>
internal readonly record struct BandMoments(long Count, Slab<double> Mean, Matrix Covariance)
{
    /// <summary>Multiplies each band by a factor, in place.</summary>
    public BandMoments Scaled(ReadOnlySpan<float> factors)
    {
        for (int i = 0; i < factors.Length; i++)
        {
            Mean[i] *= factors[i];
            Span<double> row = Covariance.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] *= (double)factors[i] * factors[j];
            }
        }

        return this;
    }

    /// <summary>Sets the moments, in the image's own units, from sums over <see cref="Count"/> pixels of scales · pixel − centre.</summary>
    /// <param name="sums">Their products, and then a row of their plain sums.</param>
    /// <param name="scales">As in the sums.</param>
    /// <param name="centre">As in the sums.</param>
    public void SetFromSums(Matrix sums, ReadOnlySpan<float> scales, ReadOnlySpan<float> centre)
    {
        TensorPrimitives.Divide<double>(sums.Values, Count, sums.Values);
        ReadOnlySpan<double> shift = sums.Row(scales.Length);
        for (int i = 0; i < scales.Length; i++)
        {
            Mean[i] = (centre[i] + shift[i]) / scales[i];
            Span<double> row = Covariance.Row(i), products = sums.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = (products[j] - (shift[i] * shift[j])) / ((double)scales[i] * scales[j]);
            }
        }
    }
}
