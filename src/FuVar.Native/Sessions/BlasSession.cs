using FuVar.Compute;
using FuVar.Memory;
using FuVar.Native.Libraries;

namespace FuVar.Native.Sessions;

/// <summary>A session on CBLAS and LAPACK. LAPACK reads our rows as its columns, which suits symmetric matrices and rows of vectors.</summary>
internal sealed unsafe class BlasSession(Arena scratch, Blas blas, IPentadiagonalSolver pentadiagonal, FourierPlans fourier)
    : BackendSession(scratch, fourier)
{
    // Work space per row beyond LAPACK's minimum, so that its reduction runs in blocks.
    private const int BlockWork = 64;

    public override void Dispose()
    {
        base.Dispose();
        pentadiagonal.Dispose();
    }

    protected override void MultiplyCore(Matrix left, bool transposeLeft, Matrix right, bool transposeRight, Matrix result)
    {
        using var limit = blas.OnOneThread();
        fixed (double* a = left.Values.Span, b = right.Values.Span, c = result.Values.Span)
        {
            blas.Dgemm(
                Blas.RowMajor, transposeLeft ? Blas.Transpose : Blas.NoTranspose, transposeRight ? Blas.Transpose : Blas.NoTranspose,
                result.Rows, result.Columns, transposeLeft ? left.Rows : left.Columns, 1, a, left.Columns, b, right.Columns, 0, c, result.Columns);
        }
    }

    protected override void SymmetricEigenCore(Matrix symmetric, double magnitude, Span<double> values, Matrix vectors)
    {
        using var limit = blas.OnOneThread();
        bool few = 6 * values.Length <= symmetric.Rows;
        if (!(few && TryLargestPairs(symmetric, values, vectors)) && !TryAllPairs(symmetric, values, vectors))
        {
            throw new ArithmeticException("The symmetric eigenproblem did not converge.");
        }
    }

    protected override bool TrySolveCore(Matrix symmetric, Matrix rows)
    {
        byte lower = (byte)'L';
        int order = symmetric.Rows, count = rows.Rows, info;
        using var limit = blas.OnOneThread();
        fixed (double* a = symmetric.Values.Span, b = rows.Values.Span)
        {
            blas.Dposv(&lower, &order, &count, a, &order, b, &order, &info, 1);
        }

        return Blas.Succeeded(info, "dposv");
    }

    protected override bool TryFactorPentadiagonalCore(Matrix bands) => pentadiagonal.TryFactor(bands);

    protected override void SolvePentadiagonalCore(Span<double> values) => pentadiagonal.Solve(values);

    protected override float DotCore(ReadOnlySpan<float> x, ReadOnlySpan<float> y)
    {
        using var limit = blas.OnOneThread();
        fixed (float* first = x, second = y)
        {
            return blas.Sdot(x.Length, first, 1, second, 1);
        }
    }

    protected override void AddScaledCore(float factor, ReadOnlySpan<float> x, Span<float> y)
    {
        using var limit = blas.OnOneThread();
        fixed (float* first = x, second = y)
        {
            blas.Saxpy(x.Length, factor, first, 1, second, 1);
        }
    }

    /// <summary>LAPACK's pairs rise, and ours fall.</summary>
    private static void CopyFromTop(double* rising, double* columns, int found, Span<double> values, Matrix vectors)
    {
        for (int k = 0; k < values.Length; k++)
        {
            long from = found - 1 - k;
            values[k] = rising[from];
            new Span<double>(columns + (from * vectors.Columns), vectors.Columns).CopyTo(vectors.Row(k));
        }
    }

    /// <summary>By bisection and inverse iteration, which can fail on a tight cluster.</summary>
    private bool TryLargestPairs(Matrix symmetric, Span<double> values, Matrix vectors)
    {
        using var scope = Scratch.Scope();
        byte withVectors = (byte)'V', byIndex = (byte)'I', lower = (byte)'L';
        int order = symmetric.Rows, first = order - values.Length + 1, doubles = (26 + BlockWork) * order, integers = 10 * order, found, info;
        double zero = 0;
        fixed (double* a = Scratch.Copy(symmetric).Values.Span, z = Uncleared<double>(order * order))
        fixed (double* w = Uncleared<double>(order), work = Uncleared<double>(doubles))
        fixed (int* support = Uncleared<int>(2 * order), integerWork = Uncleared<int>(integers))
        {
            blas.Dsyevr(
                &withVectors, &byIndex, &lower, &order, a, &order, &zero, &zero, &first, &order, &zero,
                &found, w, z, &order, support, work, &doubles, integerWork, &integers, &info, 1, 1, 1);
            if (!Blas.Succeeded(info, "dsyevr") || found != values.Length)
            {
                return false;
            }

            CopyFromTop(w, z, found, values, vectors);
            return true;
        }
    }

    private bool TryAllPairs(Matrix symmetric, Span<double> values, Matrix vectors)
    {
        using var scope = Scratch.Scope();
        byte withVectors = (byte)'V', lower = (byte)'L';
        int order = symmetric.Rows, doubles = checked(1 + ((6 + BlockWork + (2 * order)) * order)), integers = 3 + (5 * order), info;
        fixed (double* a = Scratch.Copy(symmetric).Values.Span, w = Uncleared<double>(order), work = Uncleared<double>(doubles))
        fixed (int* integerWork = Uncleared<int>(integers))
        {
            blas.Dsyevd(&withVectors, &lower, &order, a, &order, w, work, &doubles, integerWork, &integers, &info, 1, 1);
            CopyFromTop(w, a, order, values, vectors);
            return Blas.Succeeded(info, "dsyevd");
        }
    }

    private Span<T> Uncleared<T>(int count)
        where T : unmanaged => Scratch.TakeUncleared<T>(count);
}
