using FuVar.Memory;

namespace FuVar.Compute;

/// <summary>Small symmetric systems that the data may make singular.</summary>
internal static class DenseSystems
{
    // Gives a matrix of zeros a diagonal to add to.
    private const double LeastDiagonal = 1e-200;

    // From just above rounding to the size of the diagonal in eight tries.
    private const double FirstRidge = 1e-14, RidgeGrowth = 100;

    /// <summary>
    /// Solves each row in place, after adding <paramref name="ridge"/> times the mean diagonal to the diagonal, and
    /// more if that is not enough.
    /// </summary>
    public static void Solve(Worker worker, Matrix symmetric, Matrix rows, double ridge = 0)
    {
        using var scope = worker.Arena.Scope();
        Matrix system = worker.Arena.Copy(symmetric);
        double diagonal = LeastDiagonal;
        for (int i = 0; i < system.Rows; i++)
        {
            diagonal += system[i, i] / system.Rows;
        }

        for (; ridge <= 1; ridge = Math.Max(RidgeGrowth * ridge, FirstRidge))
        {
            system.AddToDiagonal(ridge * diagonal);
            if (worker.Algebra.TrySolvePositiveDefinite(system, rows))
            {
                return;
            }
        }

        throw new FusionInputException("The solver met values too large to compute with. Check the inputs for undeclared nodata, and the weights.");
    }

    public static Matrix Inverse(Worker worker, Matrix symmetric, double ridge = 0)
    {
        Matrix inverse = worker.Arena.Identity(symmetric.Rows);
        Solve(worker, symmetric, inverse, ridge);
        return inverse;
    }
}
