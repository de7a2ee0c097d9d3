using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;

namespace FuVar.Statistics;

/// <summary>The largest eigenpairs of a covariance of any size. A large one is iterated on, at a cost that is only quadratic.</summary>
internal static class LeadingAxes
{
    private const int LargestDirect = 640, Rounds = 8;

    public static void Find(Worker worker, Matrix covariance, Span<double> variances, Matrix axes)
    {
        if (covariance.Rows <= LargestDirect)
        {
            worker.Algebra.SymmetricEigen(covariance, variances, axes);
            return;
        }

        // Twice as many vectors as are wanted, starting from waves along the spectrum.
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Matrix basis = arena.Matrix(2 * variances.Length, covariance.Rows), mapped = arena.Copy(basis), turn = arena.Matrix(variances.Length, basis.Rows);
        for (int i = 0; i < mapped.Values.Length; i++)
        {
            mapped.Values[i] = double.CosPi(i / basis.Columns * ((i % basis.Columns) + 0.5) / basis.Columns) + EvenSample.Fraction(i);
        }

        for (int round = 0; round < Rounds; round++)
        {
            mapped.Values.Span.CopyTo(basis.Values);
            Orthonormalise(basis);
            worker.Algebra.Multiply(basis, false, covariance, false, mapped);
        }

        worker.Algebra.SymmetricEigen(worker.Algebra.Product(mapped, basis, transposeRight: true), variances, turn);
        worker.Algebra.Multiply(turn, false, basis, false, axes);
    }

    /// <summary>Gram and Schmidt, twice, since a row may be nearly all made of those before it.</summary>
    private static void Orthonormalise(Matrix rows)
    {
        for (int i = 0; i < rows.Rows; i++)
        {
            Span<double> row = rows.Row(i);
            for (int j = 0; j < 2 * i; j++)
            {
                TensorPrimitives.MultiplyAdd<double>(rows.Row(j % i), -TensorPrimitives.Dot<double>(row, rows.Row(j % i)), row, row);
            }

            TensorPrimitives.Divide(row, TensorPrimitives.Norm<double>(row) + double.Epsilon, row);
        }
    }
}
