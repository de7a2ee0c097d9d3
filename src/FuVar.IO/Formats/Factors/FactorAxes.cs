using System.Numerics.Tensors;
using FuVar.Kernels;

namespace FuVar.IO.Factors;

/// <summary>
/// Turns a cube's factors into ones whose spectra are orthonormal, once each band is divided by its contrast. Rounding then costs the
/// same on every axis, so one step suits all, and the weak axes take few bits.
/// </summary>
internal sealed class FactorAxes
{
    // Rounding's error as a share of the contrast. A fusion's own error is some tenths of it, and 0.05 dB allows a tenth of that.
    // With as many factors as bands there is little to save, and Zm's bands may be the measured ones, with next to no error.
    private const double ShareForFewFactors = 0.007, ShareForAllBands = 0.002;

    // A band without any contrast would otherwise take all the precision.
    private const double LeastContrastShare = 1e-3;

    private const double DependentShare = 1e-9;

    /// <param name="weights">For each band, the weight of each factor; NaN for a band that was dropped.</param>
    /// <param name="differences">The factors' differences between neighbouring pixels, for a sample of those.</param>
    public FactorAxes(float[][] weights, IReadOnlyList<float[]> differences)
    {
        bool[] kept = [.. weights.Select(band => band.All(float.IsFinite))];
        float[] steps = [.. weights[0].SelectMany((_, factor) => differences.Select(step => step[factor]))], ofBand = new float[differences.Count];
        double SumOfSteps(float[] band)
        {
            MatrixProduct.Multiply(1, ofBand.Length, band.Length, band, 0, 1, steps, ofBand.Length, ofBand, 0);
            return TensorPrimitives.SumOfMagnitudes<float>(ofBand);
        }

        double[] contrast = [.. weights.Select((band, at) => kept[at] ? SumOfSteps(band) : 0)];
        double least = LeastContrastShare * contrast.Average();
        contrast = [.. contrast.Select(sum => least > 0 ? Math.Max(sum, least) / differences.Count : 1)];

        double[][] factors =
            [.. weights[0].Select((_, factor) => weights.Select((band, at) => kept[at] ? band[factor] / contrast[at] : 0).ToArray())];
        List<double[]> axes = Orthonormal(factors);
        Mixes = [.. axes.SelectMany(axis => factors.Select(factor => (float)TensorPrimitives.Dot<double>(axis, factor)))];
        Spectra = [.. axes.Select(axis => axis.Select((share, band) => kept[band] ? share * contrast[band] : double.NaN).ToArray())];

        // A step adds a twelfth of its square to each axis, and the bands share the sum.
        double axesPerBand = (double)axes.Count / kept.Count(band => band);
        Step = least > 0 ? double.Lerp(ShareForFewFactors, ShareForAllBands, axesPerBand) * Math.Sqrt(12 / axesPerBand) : 0;
    }

    /// <summary>A row for each axis: the weight of each factor in a pixel's coordinate on it.</summary>
    public float[] Mixes { get; }

    /// <summary>For each axis, what one unit adds to each band.</summary>
    public double[][] Spectra { get; }

    /// <summary>The coarsest step that does no harm; zero if the sample showed no contrast.</summary>
    public double Step { get; }

    /// <summary>Gram-Schmidt in the factors' order, which has the strong ones first and so keeps them off the later axes. There is always one.</summary>
    private static List<double[]> Orthonormal(double[][] vectors)
    {
        List<double[]> axes = [];
        foreach (double[] vector in vectors)
        {
            double[] rest = [.. vector];

            // The second round removes what rounding left of the first.
            foreach (double[] axis in axes.Concat(axes))
            {
                TensorPrimitives.MultiplyAdd<double>(axis, -TensorPrimitives.Dot<double>(axis, rest), rest, rest);
            }

            double length = TensorPrimitives.Norm<double>(rest);
            if (length > DependentShare * TensorPrimitives.Norm<double>(vector))
            {
                axes.Add([.. rest.Select(value => value / length)]);
            }
        }

        return axes.Count > 0 ? axes : [vectors[0]];
    }
}
