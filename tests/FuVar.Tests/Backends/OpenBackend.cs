using FuVar.Compute;
using FuVar.Memory;
using NumFlat;

namespace FuVar.Tests.Backends;

/// <summary>A session with its arena, and the random inputs and comparisons that the conformance tests share.</summary>
internal sealed class OpenBackend : IDisposable
{
    public OpenBackend(ComputeBackend backend) => Session = backend.OpenSession(Arena);

    public OpenBackend(string name)
        : this(TestBackends.GetOrSkip(name))
    {
    }

    public Arena Arena { get; } = new();

    public BackendSession Session { get; }

    public static Mat<double> ToNumFlat(Matrix matrix) => MatrixBuilder.FromFunc(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    public static void AssertClose(Mat<double> expected, Mat<double> actual, double tolerance)
    {
        Assert.Equal((expected.RowCount, expected.ColCount), (actual.RowCount, actual.ColCount));
        Assert.InRange((expected - actual).InfinityNorm(), 0, tolerance);
    }

    public Matrix Copy(Mat<double> source)
    {
        Matrix matrix = Arena.Matrix(source.RowCount, source.ColCount);
        for (int i = 0; i < matrix.Values.Length; i++)
        {
            matrix.Values[i] = source[i / matrix.Columns, i % matrix.Columns];
        }

        return matrix;
    }

    public Matrix RandomMatrix(Random random, int rows, int columns)
    {
        Matrix matrix = Arena.Matrix(rows, columns);
        foreach (ref double value in matrix.Values.Span)
        {
            value = (2 * random.NextDouble()) - 1;
        }

        return matrix;
    }

    public Slab<float> RandomFloats(Random random, int count)
    {
        Slab<float> values = Arena.Take<float>(count);
        foreach (ref float value in values.Span)
        {
            value = (2 * random.NextSingle()) - 1;
        }

        return values;
    }

    public void Dispose()
    {
        Session.Dispose();
        Arena.Dispose();
    }
}
