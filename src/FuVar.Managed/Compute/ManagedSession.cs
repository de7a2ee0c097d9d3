using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Compute;

internal sealed class ManagedSession(Arena scratch) : BackendSession(scratch, new StockhamPlans(scratch))
{
    private Matrix _pentadiagonal;

    protected override void MultiplyCore(Matrix left, bool transposeLeft, Matrix right, bool transposeRight, Matrix result) =>
        DoubleProduct.Multiply(Scratch, left, transposeLeft, right, transposeRight, result);

    protected override void SymmetricEigenCore(Matrix symmetric, double magnitude, Span<double> values, Matrix vectors) =>
        Eigensolver.Solve(Scratch, symmetric, magnitude, values, vectors);

    protected override bool TrySolveCore(Matrix symmetric, Matrix rows)
    {
        if (!Cholesky.TryFactor(symmetric))
        {
            return false;
        }

        for (int i = 0; i < rows.Rows; i++)
        {
            Cholesky.Solve(symmetric, rows.Row(i));
        }

        return true;
    }

    protected override bool TryFactorPentadiagonalCore(Matrix bands)
    {
        _pentadiagonal = bands;
        return Cholesky.TryFactorPentadiagonal(bands.Values);
    }

    protected override void SolvePentadiagonalCore(Span<double> values) => Cholesky.SolvePentadiagonal(_pentadiagonal.Values, values);

    protected override float DotCore(ReadOnlySpan<float> x, ReadOnlySpan<float> y) => TensorPrimitives.Dot(x, y);

    protected override void AddScaledCore(float factor, ReadOnlySpan<float> x, Span<float> y) => TensorPrimitives.MultiplyAddEstimate(x, factor, y, y);
}
