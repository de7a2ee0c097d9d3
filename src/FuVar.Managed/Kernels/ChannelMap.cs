using System.Numerics.Tensors;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>A linear map between the channels of two images, applied to every pixel.</summary>
internal readonly struct ChannelMap
{
    private readonly Image _weights;

    /// <param name="arena">Holds the float32 copy of the weights.</param>
    /// <param name="weights">One row per input channel, one column per output channel.</param>
    /// <param name="scale">A factor on every weight.</param>
    public ChannelMap(Arena arena, Matrix weights, double scale = 1)
    {
        _weights = arena.Image(1, weights.Rows, weights.Columns);
        for (int input = 0; input < weights.Rows; input++)
        {
            Span<float> row = _weights.Pixel(input);
            for (int output = 0; output < weights.Columns; output++)
            {
                row[output] = (float)(scale * weights[input, output]);
            }
        }
    }

    public int Inputs => _weights.Columns;

    public int Outputs => _weights.Channels;

    /// <summary>Maps the source's first <see cref="Inputs"/> channels.</summary>
    public void Apply(Image source, Image destination, bool accumulate = false)
    {
        Simd.Require(
            source.PixelCount == destination.PixelCount && source.Stride >= Inputs && destination.Stride == _weights.Stride,
            $"{source.PixelCount}{destination.PixelCount}{source.Stride}{Inputs}{destination.Stride}{_weights.Stride}");
        MatrixProduct.Multiply(
            source.PixelCount, destination.Stride, Inputs,
            source.Values, source.Stride, 1, _weights.Values, _weights.Stride, destination.Values, destination.Stride, accumulate);
    }

    public Image Apply(Arena arena, Image source)
    {
        Image destination = arena.ImageUncleared(source.Rows, source.Columns, Outputs);
        Apply(source, destination);
        return destination;
    }

    /// <summary>sums[i, j] += Σ over pixels of left[i] · right[j]. Short runs add in float32 and the runs in float64.</summary>
    public static void AddProducts(Arena arena, Image left, Image right, Matrix sums)
    {
        // A step of pixels stays in the first-level cache; a band of rows is a whole number of the product's blocks.
        const int Run = 256, Step = 32, Band = 48;
        Simd.Require(
            left.PixelCount == right.PixelCount && sums.Rows <= left.Stride && sums.Columns <= right.Stride,
            $"{left.PixelCount}{right.PixelCount}{sums.Rows}{left.Stride}{sums.Columns}{right.Stride}");
        using var scope = arena.Scope();
        bool symmetric = left.Values.Span == right.Values.Span && sums.Rows == sums.Columns;
        Image partial = arena.Image(1, sums.Rows, sums.Columns);
        Span<double> widened = arena.TakeUncleared<double>(partial.Stride);
        Matrix total = arena.Matrix(sums.Rows, partial.Stride);
        for (int first = 0, step = sums.Rows > Band ? Step : Run; first < left.PixelCount; first += step)
        {
            int count = Math.Min(step, left.PixelCount - first);
            Span<float> a = left.SlicePixels(first, count).Values, b = right.SlicePixels(first, count).Values;
            for (int row = 0; row < sums.Rows; row += Band)
            {
                int column = symmetric ? row : 0;
                MatrixProduct.Multiply(
                    Math.Min(Band, sums.Rows - row), partial.Stride - column, count, a[row..], 1, left.Stride, b[column..], right.Stride,
                    partial.Values.Span[((row * partial.Stride) + column)..], partial.Stride, accumulate: first % Run != 0);
            }

            for (int i = 0; i < sums.Rows && ((first + count) % Run == 0 || first + count == left.PixelCount); i++)
            {
                int column = symmetric ? i / Band * Band : 0;
                TensorPrimitives.ConvertTruncating<float, double>(partial.Pixel(i)[column..], widened);
                TensorPrimitives.Add<double>(total.Row(i)[column..], widened[..^column], total.Row(i)[column..]);
            }
        }

        for (int i = 0; i < sums.Rows; i++)
        {
            for (int j = 0; j < sums.Columns; j++)
            {
                sums[i, j] += symmetric && j < i ? total[j, i] : total[i, j];
            }
        }
    }
}
