using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FuVar.Calibration.Psf;
using FuVar.Compute;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>What the guided estimate knows of its own error and of the cube's, as views of one stored table. A model of version 1 has none.</summary>
internal readonly struct ErrorModel
{
    private readonly Slab<double> _ofMean;
    private readonly Slab<FineSharpness> _sharpness;
    private readonly int _length, _sharpnessAt;

    public ErrorModel(Slab<double> values, int components)
    {
        var layout = new TableLayout(values);
        Values = values;
        _ofMean = layout.Take<double>(1);
        Weights = layout.Take<double>(components);
        Brightness = layout.Take<double>(components);
        OfBasis = layout.Matrix(components, components);
        CubeShares = layout.Take<double>(components);
        _sharpnessAt = layout.Length;
        _sharpness = layout.Take<FineSharpness>(1);
        _length = layout.Length;
    }

    public Slab<double> Values { get; }

    /// <summary>The mean square error of the mean spectrum, in the cube's units.</summary>
    public ref double OfMean => ref _ofMean[0];

    /// <summary>Per coefficient, what a unit of it adds to the mean square over the bands, in the cube's units.</summary>
    public Slab<double> Weights { get; }

    /// <summary>Per coefficient, the share by which a unit of it makes the mean spectrum brighter.</summary>
    public Slab<double> Brightness { get; }

    /// <summary>K × K. The basis is fitted to noisy pixels, and errs at coefficients z by a mean square of zᵀ OfBasis z.</summary>
    public Matrix OfBasis { get; }

    /// <summary>Per coefficient, the share of its misfit that is <see cref="CubeError"/>.</summary>
    public Slab<double> CubeShares { get; }

    /// <summary>The default in a model of version 2.</summary>
    public ref FineSharpness Sharpness => ref _sharpness[0];

    public static FineSharpness SharpnessOf(ReadOnlySpan<double> stored, int components) =>
        MemoryMarshal.Cast<double, FineSharpness>(stored[new ErrorModel(default, components)._sharpnessAt..])[0];

    public static int Length(int components) => new ErrorModel(default, components)._length;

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
