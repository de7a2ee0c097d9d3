using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Calibration.Sites;

/// <summary>Sums of neighbouring bands that stand for a group of the cube's bands while it is calibrated: one vector a pixel, and little noise.</summary>
/// <param name="Weights">A row for each lane. A band counts as much as it resembles a neighbour, so bands of mere noise drop out.</param>
/// <param name="LaneOfBand">For each of the cube's selected bands; −1 for those of other groups.</param>
internal readonly record struct BandLanes(Matrix Weights, Slab<int> LaneOfBand)
{
    public int Count => Weights.Rows;

    public int Bands => LaneOfBand.Length - LaneOfBand.Span.Count(-1);

    public static BandLanes Of(Arena arena, Matrix covariance, ReadOnlySpan<bool> members)
    {
        int bands = Masks.Count(members), count = Math.Min(bands, Image.StrideUnit);
        var lanes = new BandLanes(arena.Matrix(count, members.Length), arena.Take<int>(members.Length));
        for (int band = 0, seen = 0; band < members.Length; band++)
        {
            lanes.LaneOfBand[band] = members[band] ? seen++ * count / bands : -1;
            if (members[band])
            {
                double likeness = count == bands ? 1 : Math.Max(Likeness(covariance, band, band - 1), Likeness(covariance, band, band + 1));
                lanes.Weights[lanes.LaneOfBand[band], band] = likeness * count / bands;
            }
        }

        return lanes;
    }

    /// <summary>Carries rows of weights on the lanes over to the group's bands, by the bands' regression on the lanes.</summary>
    public void ToBands(Worker worker, Matrix covariance, Matrix onLanes, Matrix onBands)
    {
        using var scope = worker.Arena.Scope();
        Matrix cross = worker.Algebra.Product(Weights, covariance), solved = worker.Arena.Copy(onLanes);
        DenseSystems.Solve(worker, worker.Algebra.Product(cross, Weights, transposeRight: true), solved, ridge: 1e-7);
        for (int i = 0; i < cross.Values.Length; i++)
        {
            cross.Values[i] = LaneOfBand[i % cross.Columns] < 0 ? 0 : cross.Values[i];
        }

        worker.Algebra.Multiply(solved, false, cross, false, onBands);
    }

    private static double Likeness(Matrix covariance, int a, int b) =>
        (uint)b < covariance.Rows ? covariance[a, b] * covariance[a, b] / ((covariance[a, a] * covariance[b, b]) + double.Epsilon) : 0;
}
