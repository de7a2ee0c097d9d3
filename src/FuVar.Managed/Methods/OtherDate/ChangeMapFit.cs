using System.Numerics.Tensors;
using FuVar.Calibration.Noise;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.OtherDate;

/// <summary>
/// The default method's change map is what no affine function of Zh explains of Ym. That takes out any Ψ, and also a
/// sensor's bias or haze, which are no change on the ground.
/// </summary>
internal static class ChangeMapFit
{
    // After the first round, pixels whose squared residual passes this many times the median are left out.
    private const int Rounds = 3;
    private const double OutlierFactor = 6;

    // Each factor has noise of unit variance. Where its pixels together vary no more than that, the scene's change stands.
    private const double Ridge = 1;

    // In reflectance this makes the unit about the scene's brightness.
    private const double ToBrightness = 1.4;

    /// <param name="worker">Gives scratch memory.</param>
    /// <param name="sample">The pixels.</param>
    /// <param name="fine">The fine bands' means and variances.</param>
    /// <param name="scales">Their factors from the image's units.</param>
    /// <param name="darkest">The low end of the darkest band, in those units.</param>
    /// <param name="model">Has its prediction, and gets the map's weights.</param>
    public static void Run(Worker worker, in DateSample sample, in FineNoise fine, ReadOnlySpan<float> scales, double darkest, in OtherDateModel model)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Matrix weights = model.ChangeOfFactors, misses = sample.Residuals(worker, model.Predicted), factors = arena.Copy(sample.Factors);
        for (int round = 0; round < Rounds; round++)
        {
            using var inner = arena.Scope();
            if (round > 0)
            {
                sample.Factors.Values.Span.CopyTo(factors.Values);
                Robust.ClearOutliers(arena, DateSample.SquaredLengths(arena, sample.Residuals(worker, weights)), OutlierFactor, factors);
            }

            Matrix system = worker.Algebra.Product(factors, factors, transposeLeft: true), step = worker.Algebra.Product(misses, factors, transposeLeft: true);
            system.AddToDiagonal(Ridge);
            DenseSystems.Solve(worker, system, step);
            TensorPrimitives.Add<double>(model.Predicted.Values, step.Transposed(arena).Values, weights.Values);
        }

        // A band's unit is its root mean square above the darkest value, which no offset alters.
        Span<double> negated = arena.Take<double>(weights.Columns);
        for (int band = 0; band < negated.Length; band++)
        {
            double unit = ToBrightness * Math.Sqrt(
                Math.Pow(fine.Mean[band] - (darkest * scales[band]), 2) + fine.Covariance[band, band] + Covariances.Negligible);
            negated[band] = -(model.ChangeOfFine[band, band] = 1 / (unit * Math.Sqrt(negated.Length)));
        }

        weights.ScaleColumns(negated);
    }
}
