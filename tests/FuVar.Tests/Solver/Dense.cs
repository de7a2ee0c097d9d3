using FuVar.Memory;
using FuVar.Spatial;
using NumFlat;

namespace FuVar.Tests.Solver;

/// <summary>Float64 matrices for closed forms. An image is a matrix of channels × pixels.</summary>
internal static class Dense
{
    public static Mat<double> Of(int rows, int columns, Func<int, int, double> entry) => MatrixBuilder.FromFunc(rows, columns, entry);

    public static Mat<double> Identity(int size) => MatrixBuilder.Identity<double>(size);

    public static Mat<double> Uniform(this Random random, int rows, int columns, double least = 0, double most = 1) =>
        Of(rows, columns, (_, _) => (float)(least + ((most - least) * random.NextDouble())));

    public static Mat<double> ToDense(this Matrix matrix) => Of(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    public static Mat<double> ToDense(this Image image) => Of(image.Channels, image.PixelCount, (channel, pixel) => image.Pixel(pixel)[channel]);

    /// <summary>S as coarse pixels × fine pixels.</summary>
    public static Mat<double> ToDense(this SpatialOperator spatial)
    {
        SeparableMap[] terms = spatial.Terms.Span.ToArray();
        (AxisMap y, AxisMap x) = terms[0];
        return Of(y.Outputs * x.Outputs, y.Inputs * x.Inputs, (i, j) =>
            terms.Sum(t => (double)t.Y[i / x.Outputs, j / x.Inputs] * t.X[i % x.Outputs, j % x.Inputs]));
    }

    /// <summary>The periodic forward difference along rows or columns, as pixels × pixels.</summary>
    public static Mat<double> Difference(int rows, int columns, bool across) => Of(rows * columns, rows * columns, (i, j) =>
    {
        int next = across ? (i / columns * columns) + ((i + 1) % columns) : (i + columns) % (rows * columns);
        return (j == next ? 1 : 0) - (j == i ? 1 : 0);
    });

    public static Matrix ToMatrix(this Mat<double> dense, Arena arena)
    {
        Matrix matrix = arena.Matrix(dense.RowCount, dense.ColCount);
        for (int i = 0; i < matrix.Values.Length; i++)
        {
            matrix.Values[i] = dense[i / dense.ColCount, i % dense.ColCount];
        }

        return matrix;
    }

    public static Image ToImage(this Mat<double> dense, Arena arena, int rows)
    {
        Image image = arena.Image(rows, dense.ColCount / rows, dense.RowCount);
        for (int i = 0; i < dense.RowCount * dense.ColCount; i++)
        {
            image.Pixel(i / dense.RowCount)[i % dense.RowCount] = (float)dense[i % dense.RowCount, i / dense.RowCount];
        }

        return image;
    }

    public static Mat<double> Positive(this Mat<double> dense) => dense.Map(x => Math.Max(x, 0));

    public static double SquaredNorm(this Mat<double> dense) => Math.Pow(dense.FrobeniusNorm(), 2);

    public static void AssertClose(Mat<double> expected, Mat<double> actual, double relativeError)
    {
        double error = (expected - actual).FrobeniusNorm() / Math.Max(expected.FrobeniusNorm(), 1e-12);
        Assert.True(error <= relativeError, $"Relative error {error:E2} exceeds {relativeError:E0}.");
    }
}
