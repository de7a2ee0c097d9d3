using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Compute;

/// <summary>
/// One thread's use of a backend, owning its plans and factorisations. No method allocates managed memory or uses
/// another thread, and the same input always gives the same bits. Shapes are checked here, so that a backend is
/// never handed a mismatched or empty problem.
/// </summary>
internal abstract class BackendSession(Arena scratch, FourierPlans fourier) : IDisposable
{
    // Products add in float32 for this many terms, and the runs in float64.
    private const int DotRun = 2048;

    private int _pentadiagonalOrder;

    protected Arena Scratch => scratch;

    /// <summary>result = op(left) op(right), where op transposes if asked. The result must not overlap either.</summary>
    public void Multiply(Matrix left, bool transposeLeft, Matrix right, bool transposeRight, Matrix result)
    {
        (int rows, int depth) = transposeLeft ? (left.Columns, left.Rows) : (left.Rows, left.Columns);
        (int rightDepth, int columns) = transposeRight ? (right.Columns, right.Rows) : (right.Rows, right.Columns);
        Simd.Require(
            depth == rightDepth && result.Rows == rows && result.Columns == columns,
            $"{depth}{rightDepth}{result.Rows}{rows}{result.Columns}{columns}");
        Simd.Require(!result.Values.Span.Overlaps(left.Values) && !result.Values.Span.Overlaps(right.Values));
        if (depth == 0 || result.IsEmpty)
        {
            result.Values.Span.Clear();
            return;
        }

        MultiplyCore(left, transposeLeft, right, transposeRight, result);
    }

    /// <summary>The same product, in a new matrix from the worker's arena.</summary>
    public Matrix Product(Matrix left, Matrix right, bool transposeLeft = false, bool transposeRight = false)
    {
        Matrix result = scratch.Matrix(transposeLeft ? left.Columns : left.Rows, transposeRight ? right.Rows : right.Columns);
        Multiply(left, transposeLeft, right, transposeRight, result);
        return result;
    }

    /// <summary>
    /// The largest eigenvalues of a symmetric matrix in falling order, as many as <paramref name="values"/> holds,
    /// with their eigenvectors as the rows of <paramref name="vectors"/>. Each vector's largest entry is positive,
    /// so that backends agree. The matrix is left as it was. If it is not finite, every result is NaN.
    /// </summary>
    public void SymmetricEigen(Matrix symmetric, Span<double> values, Matrix vectors)
    {
        Simd.Require(symmetric.Rows == symmetric.Columns && values.Length <= symmetric.Rows, $"{symmetric.Rows}{symmetric.Columns}{values.Length}");
        Simd.Require(vectors.Rows >= values.Length && vectors.Columns == symmetric.Rows, $"{vectors.Rows}{values.Length}{vectors.Columns}{symmetric.Rows}");
        if (values.IsEmpty)
        {
            return;
        }

        vectors = vectors.SliceRows(0, values.Length);
        double magnitude = Math.Abs(TensorPrimitives.MaxMagnitude<double>(symmetric.Values));
        if (!double.IsFinite(magnitude))
        {
            values.Fill(double.NaN);
            vectors.Values.Span.Fill(double.NaN);
            return;
        }

        SymmetricEigenCore(symmetric, magnitude, values, vectors);
        for (int k = 0; k < vectors.Rows; k++)
        {
            if (TensorPrimitives.MaxMagnitude<double>(vectors.Row(k)) < 0)
            {
                TensorPrimitives.Negate(vectors.Row(k), vectors.Row(k));
            }
        }
    }

    /// <summary>
    /// Replaces each row b of <paramref name="rows"/> by the x with symmetric · x = b. The matrix is left as it was.
    /// Returns false, changing nothing, if it is not positive definite.
    /// </summary>
    public bool TrySolvePositiveDefinite(Matrix symmetric, Matrix rows)
    {
        Simd.Require(symmetric.Rows == symmetric.Columns && rows.Columns == symmetric.Rows, $"{symmetric.Rows}{symmetric.Columns}{rows.Columns}");
        using var scope = scratch.Scope();
        return symmetric.IsEmpty || (IsFinite(symmetric) && TrySolveCore(scratch.Copy(symmetric), rows));
    }

    /// <summary>
    /// Factors a positive definite pentadiagonal matrix whose row i holds A[i, i], A[i, i + 1] and A[i, i + 2] in
    /// <paramref name="bands"/>' row i. Independent systems are stacked, with zeros between them. The factor may
    /// overwrite the bands and lives until the next call or until they are given back.
    /// </summary>
    /// <exception cref="ArithmeticException">The matrix is not positive definite.</exception>
    public void FactorPentadiagonal(Matrix bands)
    {
        Simd.Require(bands.Columns == 3 && bands.Rows > 0, $"{bands.Columns}{bands.Rows}");
        _pentadiagonalOrder = 0;
        if (!IsFinite(bands) || !TryFactorPentadiagonalCore(bands))
        {
            throw new ArithmeticException("The pentadiagonal system is not positive definite.");
        }

        _pentadiagonalOrder = bands.Rows;
    }

    /// <summary>Solves in place with the last factor.</summary>
    public void SolvePentadiagonal(Span<double> values)
    {
        Simd.Require(values.Length == _pentadiagonalOrder && !values.IsEmpty, $"{values.Length}{_pentadiagonalOrder}");
        SolvePentadiagonalCore(values);
    }

    public double Dot(ReadOnlySpan<float> x, ReadOnlySpan<float> y)
    {
        Simd.Require(x.Length == y.Length, $"{x.Length}{y.Length}");
        double sum = 0;
        for (int first = 0; first < x.Length; first += DotRun)
        {
            int count = Math.Min(DotRun, x.Length - first);
            sum += DotCore(x.Slice(first, count), y.Slice(first, count));
        }

        return sum;
    }

    /// <summary>y += factor · x.</summary>
    public void AddScaled(float factor, ReadOnlySpan<float> x, Span<float> y)
    {
        Simd.Require(x.Length == y.Length, $"{x.Length}{y.Length}");
        AddScaledCore(factor, x, y);
    }

    /// <summary>
    /// The unnormalised discrete Fourier transform along a row of <paramref name="length"/> pixels, in natural order.
    /// A pixel is <paramref name="stride"/> floats (a multiple of 16), read as stride / 2 complex channels. Both
    /// spans are aligned to 64 bytes and distinct; the source is left as it was.
    /// </summary>
    public void Fourier(ReadOnlySpan<float> source, Span<float> destination, int length, int stride, bool inverse)
    {
        Simd.Require(length > 0 && stride > 0 && stride % Image.StrideUnit == 0, $"{length}{stride}");
        int count = checked(length * stride);
        source = source[..count];
        destination = destination[..count];
        Simd.Require(!source.Overlaps(destination));
        fourier.Transform(new FourierShape(length, stride, inverse), source, destination);
    }

    public virtual void Dispose() => fourier.Dispose();

    protected abstract void MultiplyCore(Matrix left, bool transposeLeft, Matrix right, bool transposeRight, Matrix result);

    /// <summary>Vectors may have either sign. No entry of the matrix exceeds <paramref name="magnitude"/>.</summary>
    protected abstract void SymmetricEigenCore(Matrix symmetric, double magnitude, Span<double> values, Matrix vectors);

    /// <summary>May overwrite the matrix.</summary>
    protected abstract bool TrySolveCore(Matrix symmetric, Matrix rows);

    protected abstract bool TryFactorPentadiagonalCore(Matrix bands);

    protected abstract void SolvePentadiagonalCore(Span<double> values);

    protected abstract float DotCore(ReadOnlySpan<float> x, ReadOnlySpan<float> y);

    protected abstract void AddScaledCore(float factor, ReadOnlySpan<float> x, Span<float> y);

    private static bool IsFinite(Matrix matrix) => double.IsFinite(TensorPrimitives.MaxMagnitude<double>(matrix.Values));
}
