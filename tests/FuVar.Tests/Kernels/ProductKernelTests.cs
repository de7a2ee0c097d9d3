using CsCheck;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Tests.Solver;
using NumFlat;

namespace FuVar.Tests.Kernels;

public sealed class ProductKernelTests
{
    [Fact]
    public void AFailedCheckStatesTheSizes()
    {
        string message = Assert.Throws<ArgumentException>(() => MatrixProduct.Multiply(2, 3, 1, new float[2], 1, 1, new float[3], 3, new float[5], 3)).Message;
        Assert.Contains("rows = 2, cRowStep = 3, columns = 3, c.Length = 5", message, StringComparison.Ordinal);
    }

    [Fact]
    public void ProductsEqualTheNaiveLoopAndWriteNothingElse() => Gen.Select(Gen.Int[1, 21], Gen.Int[1, 450], Gen.Int[1, 9], Gen.Bool, Gen.Bool).ForAll(size =>
    {
        (int rows, int columns, int depth, bool transposed, bool accumulate) = size;
        var random = new Random(columns);
        (int rowStep, int depthStep, int line) = (transposed ? 1 : depth + 1, transposed ? rows + 2 : 1, columns + 3);
        float[] a = Values((rows + 2) * (depth + 1)), b = Values(depth * line), c = Values(rows * line);
        float[] expected = [.. c.Select((old, i) => i % line >= columns ? old : Enumerable.Range(0, depth).Aggregate(
            accumulate ? old : 0, (sum, k) => float.MultiplyAddEstimate(a[(i / line * rowStep) + (k * depthStep)], b[(k * line) + (i % line)], sum)))];
        MatrixProduct.Multiply(rows, columns, depth, a, rowStep, depthStep, b, line, c, line, accumulate);
        Assert.Equal(expected, c);

        float[] Values(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextSingle())];
    });

    [Fact]
    public void SumsOverPixelsEqualTheDenseProduct() => Gen.Select(Gen.Int[1, 130], Gen.Int[1, 40], Gen.Int[1, 700], Gen.Bool).ForAll(size =>
    {
        (int channels, int others, int pixels, bool same) = size;
        using var arena = new Arena();
        var random = new Random(pixels);
        Mat<double> left = random.Uniform(channels, pixels), right = same ? left : random.Uniform(others, pixels);
        Mat<double> before = random.Uniform(channels, right.RowCount);
        Image image = left.ToImage(arena, 1);
        Matrix sums = before.ToMatrix(arena);
        ChannelMap.AddProducts(arena, image, same ? image : right.ToImage(arena, 1), sums);
        Dense.AssertClose(before + (left * right.Transpose()), sums.ToDense(), 1e-6);
    });
}
