using FuVar.Memory;

namespace FuVar.Calibration.Response;

/// <summary>A spread that the search tries.</summary>
internal readonly record struct Candidate(AxisSpread Y, AxisSpread X)
{
    /// <summary>The mean of both axes'.</summary>
    public double Variance => (Y.Variance + X.Variance) / 2;

    public static Candidate Typical(GridGeometry grid) => new(AxisSpread.Typical(grid.Y), AxisSpread.Typical(grid.X));

    public GaussianSpread ToGaussian(Arena arena, GridGeometry grid) => new(Y.Sigma(arena, grid.Y), X.Sigma(arena, grid.X), Y.Shift, X.Shift);
}
