using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>What <see cref="UncertaintyMap"/> needs of the scene, as views of one run of numbers that can be stored.</summary>
/// <param name="Values">Empty in a model of version 1.</param>
/// <param name="Components">K.</param>
internal readonly record struct ErrorModel(Slab<double> Values, int Components)
{
    /// <summary>The mean square error of the mean spectrum, in the cube's units.</summary>
    public ref double OfMean => ref Values[0];

    /// <summary>Per coefficient, what a unit of it adds to the mean square over the bands, in the cube's units.</summary>
    public Slab<double> Weights => Values.Slice(1, Components);

    /// <summary>Per coefficient, the share by which a unit of it makes the mean spectrum brighter.</summary>
    public Slab<double> Brightness => Values.Slice(1 + Components, Components);

    /// <summary>K × K. The basis is fitted to noisy pixels, and errs at coefficients z by a mean square of zᵀ OfBasis z.</summary>
    public Matrix OfBasis => new(Values.Slice(1 + (2 * Components), Components * Components), Components, Components);

    public static int Length(int components) => (components + 1) * (components + 1);

    /// <summary>The model stays in the worker's arena. The scales are the factors from the cube's units to those of the fit.</summary>
    public static ErrorModel Fit(Worker worker, Matrix analysis, Matrix synthesis, in BandMoments moments, ReadOnlySpan<float> scales)
    {
        Arena arena = worker.Arena;
        (int count, int bands) = (synthesis.Rows, synthesis.Columns);
        var model = new ErrorModel(arena.Take<double>(Length(count)), count);
        using var scope = arena.Scope();

        // The typical spectrum's squared length, which unlike the mean's is not near zero in a cube that straddles zero.
        double power = Covariances.Negligible * Covariances.Negligible;
        for (int band = 0; band < bands; band++)
        {
            double unit = 1.0 / scales[band], mean = unit * moments.Mean[band];
            power += (mean * mean) + (unit * unit * moments.Covariance[band, band]);
            for (int k = 0; k < count; k++)
            {
                double value = unit * synthesis[k, band];
                model.Weights[k] += value * value / bands;
                model.Brightness[k] += value * mean;
            }
        }

        // Each coefficient carries unit noise, so its spectrum's squared length is a band's noise. A regression of a
        // band on the coefficients errs by that noise times a pixel's leverage.
        TensorPrimitives.Divide<double>(model.Brightness, power, model.Brightness);
        model.OfMean = TensorPrimitives.Sum<double>(model.Weights) * bands / count / Math.Max(moments.Count, 1);
        Matrix spread = worker.Algebra.Product(worker.Algebra.Product(analysis, moments.Covariance), analysis, transposeRight: true);

        // The covariance was summed in float32, and in a cube without noise its rounding can make a weak variance negative.
        const double Rounding = 1e-6;
        spread.AddToDiagonal(1 + (Rounding * TensorPrimitives.SumOfMagnitudes<double>(spread.Values)));
        TensorPrimitives.Multiply<double>(Covariances.Precision(worker, spread).Values, model.OfMean, model.OfBasis.Values);
        return model;
    }
}
