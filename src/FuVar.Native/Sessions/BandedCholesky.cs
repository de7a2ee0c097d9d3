using FuVar.Compute;
using FuVar.Memory;
using FuVar.Native.Libraries;

namespace FuVar.Native.Sessions;

/// <summary>
/// LAPACK's banded Cholesky factor, in place: the bands' rows are the columns of its lower band storage. Substitution
/// is managed, because dpbtrs would call a kernel for every two numbers.
/// </summary>
internal sealed unsafe class BandedCholesky(Blas blas) : IPentadiagonalSolver
{
    private Matrix _factor;

    public bool TryFactor(Matrix bands)
    {
        byte lower = (byte)'L';
        int order = bands.Rows, offDiagonals = 2, step = 3, info;
        using var limit = blas.OnOneThread();
        fixed (double* values = bands.Values.Span)
        {
            blas.Dpbtrf(&lower, &order, &offDiagonals, values, &step, &info, 1);
        }

        if (!Blas.Succeeded(info, "dpbtrf"))
        {
            return false;
        }

        // From L Lᵀ to the form that Cholesky.TryFactorPentadiagonal leaves.
        for (int i = 0; i < order; i++)
        {
            Span<double> row = bands.Row(i);
            double reciprocal = 1 / row[0];
            (row[0], row[1], row[2]) = (reciprocal * reciprocal, -row[1] * reciprocal, -row[2] * reciprocal);
        }

        _factor = bands;
        return true;
    }

    public void Solve(Span<double> values) => Cholesky.SolvePentadiagonal(_factor.Values, values);

    public void Dispose() => _factor = default;
}
