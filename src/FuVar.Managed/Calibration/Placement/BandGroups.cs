using FuVar.Compute;
using FuVar.Memory;

namespace FuVar.Calibration.Placement;

/// <summary>Sums of neighbouring bands that stand for the cube while it is aligned: one vector a pixel, and little noise.</summary>
internal static class BandGroups
{
    /// <summary>A row for each group. A band counts as much as it resembles a neighbour, so bands of mere noise drop out.</summary>
    public static Matrix Weights(Arena arena, Matrix covariance)
    {
        int bands = covariance.Rows, groups = Math.Min(bands, Image.StrideUnit);
        Matrix weights = arena.Matrix(groups, bands);
        for (int band = 0; band < bands; band++)
        {
            double likeness = groups == bands ? 1 : Math.Max(Likeness(band, band - 1), Likeness(band, band + 1));
            weights[band * groups / bands, band] = likeness * groups / bands;
        }

        return weights;

        double Likeness(int a, int b) => (uint)b < bands ? covariance[a, b] * covariance[a, b] / ((covariance[a, a] * covariance[b, b]) + double.Epsilon) : 0;
    }

    /// <summary>Carries rows of weights on the groups over to the bands, by the bands' regression on the groups.</summary>
    public static void ToBands(Worker worker, Matrix groups, Matrix covariance, Matrix onGroups, Matrix onBands)
    {
        using var scope = worker.Arena.Scope();
        Matrix cross = worker.Algebra.Product(groups, covariance), solved = worker.Arena.Copy(onGroups);
        DenseSystems.Solve(worker, worker.Algebra.Product(cross, groups, transposeRight: true), solved, ridge: 1e-7);
        worker.Algebra.Multiply(solved, false, cross, false, onBands);
    }
}
