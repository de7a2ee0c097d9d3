using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;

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

    /// <param name="worker">Gives scratch memory.</param>
    /// <param name="sample">The pixels.</param>
    /// <param name="unchanged">From Zh's factors to the fine bands.</param>
    /// <param name="brightness">The map's unit.</param>
    /// <param name="model">Has its prediction, and gets the map's weights.</param>
    public static void Run(Worker worker, in DateSample sample, Matrix unchanged, double brightness, in OtherDateModel model)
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
                DateSample.ClearOutliers(arena, DateSample.SquaredLengths(arena, sample.Residuals(worker, weights)), OutlierFactor, factors);
            }

            Matrix system = worker.Algebra.Product(factors, factors, transposeLeft: true), step = worker.Algebra.Product(misses, factors, transposeLeft: true);
            system.AddToDiagonal(Ridge);
            DenseSystems.Solve(worker, system, step);
            TensorPrimitives.Add<double>(model.Predicted.Values, step.Transposed(arena).Values, weights.Values);
        }

        // Bands are scaled by their means, so a negative bias inflates a band's contrast, and its changes with it.
        Matrix spread = worker.Algebra.Product(DateSample.Covariance(worker, sample.Factors, out _), unchanged);
        Matrix before = worker.Algebra.Product(spread, unchanged, transposeLeft: true), after = worker.Algebra.Product(spread, weights, transposeLeft: true);
        Span<double> negated = arena.Take<double>(weights.Columns);
        for (int band = 0; band < negated.Length; band++)
        {
            double contrast = before[band, band] > 0 ? Math.Max(after[band, band] / before[band, band], 1) : 1;
            negated[band] = -(model.ChangeOfFine[band, band] = 1 / (contrast * brightness * Math.Sqrt(negated.Length)));
        }

        weights.ScaleColumns(negated);
    }
}
