using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.Guided;

/// <summary>
/// Moves the estimate by the sub-pixel shift that fits the coarse image in each window (Lucas and Kanade), for
/// misregistration that varies over the scene.
/// </summary>
internal static class LocalShift
{
    private const double WindowSigma = 2, ErrorSigma = 1;

    // Slopes span two pixels, so this is a shift of one: as far as a first-order step holds.
    private const float LargestStep = 0.5f;

    // The channels of the sums, where Y and X are the slopes and E is the error.
    private const int YY = 0, YX = 1, XX = 2, YE = 3, XE = 4, EE = 5;

    public static void Correct(Arena arena, in DetailComparison comparison, Image estimate)
    {
        using var scope = arena.Scope();
        (Image down, Image across) = Slopes(arena, estimate);
        Image y = comparison.Balanced(comparison.Detail(arena, comparison.Operator.Down(arena, down)));
        Image x = comparison.Balanced(comparison.Detail(arena, comparison.Operator.Down(arena, across)));
        Image error = comparison.Balanced(comparison.Error(arena, comparison.Operator.Down(arena, estimate)));
        Image sums = arena.Image(error.Rows, error.Columns, EE + 1);
        PixelProducts.Dot(y, y, sums, YY);
        PixelProducts.Dot(y, x, sums, YX);
        PixelProducts.Dot(x, x, sums, XX);
        PixelProducts.Dot(y, error, sums, YE);
        PixelProducts.Dot(x, error, sums, XE);
        PixelProducts.Dot(error, error, sums, EE);

        var steps = new EnlargedRows(arena, comparison.Operator.Cubic, Solve(arena, sums, comparison.UsualBalancedError));
        for (int row = 0; row < estimate.Rows; row++)
        {
            Image step = steps.Row(row);
            PixelProducts.AddCombination(step, 0, down.SliceRows(row, 1), estimate.SliceRows(row, 1));
            PixelProducts.AddCombination(step, 1, across.SliceRows(row, 1), estimate.SliceRows(row, 1));
        }
    }

    private static (Image Down, Image Across) Slopes(Arena arena, Image image)
    {
        Image down = arena.ImageUncleared(image.Rows, image.Columns, image.Channels), across = arena.ImageUncleared(image.Rows, image.Columns, image.Channels);
        int stride = image.Stride, inner = Math.Min(stride, image.RowLength - stride);
        for (int row = 0; row < image.Rows; row++)
        {
            TensorPrimitives.Subtract<float>(image.Row(Math.Min(row + 1, image.Rows - 1)), image.Row(Math.Max(row - 1, 0)), down.Row(row));
            Span<float> line = image.Row(row), slope = across.Row(row);
            TensorPrimitives.Subtract<float>(line.Slice(inner, stride), line[..stride], slope[..stride]);
            TensorPrimitives.Subtract<float>(line[^stride..], line.Slice(line.Length - stride - inner, stride), slope[^stride..]);
            if (image.Columns > 2)
            {
                TensorPrimitives.Subtract<float>(line[(2 * stride)..], line[..^(2 * stride)], slope[stride..^stride]);
            }
        }

        return (down, across);
    }

    /// <summary>The multiples of the two slopes, in channels 0 and 1. Changed ground counts less, and is moved less.</summary>
    [MethodImpl(Simd.Hot)]
    private static Image Solve(Arena arena, Image sums, float usualError)
    {
        Image nearby = GaussianWindow.Map(arena, sums, ErrorSigma).Apply(arena, sums);
        Span<float> weights = arena.TakeUncleared<float>(sums.PixelCount);
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = usualError / (usualError + nearby.Pixel(i)[EE]);
        }

        PixelScaling.Multiply(sums.Values, weights);
        Image steps = GaussianWindow.Map(arena, sums, WindowSigma).Apply(arena, sums);
        for (int i = 0; i < steps.PixelCount; i++)
        {
            Span<float> s = steps.Pixel(i);
            double ridge = s[EE] + usualError, yy = s[YY] + ridge, xx = s[XX] + ridge, yx = s[YX];
            double inverse = 1 / Math.Max((yy * xx) - (yx * yx), ridge * ridge);
            s[0] = Math.Clamp((float)(inverse * ((xx * s[YE]) - (yx * s[XE]))), -LargestStep, LargestStep);
            s[1] = Math.Clamp((float)(inverse * ((yy * s[XE]) - (yx * s[YE]))), -LargestStep, LargestStep);
        }

        return steps;
    }
}
