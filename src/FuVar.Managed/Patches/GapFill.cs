using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Patches;

/// <summary>Fills gaps smoothly from their surroundings with a push-pull pyramid, so that no filter sees an edge there.</summary>
internal static class GapFill
{
    private static readonly AxisGeometry Halving = new(2);

    public static long Bytes(long pixels, int channels) => Image.Bytes(3 * pixels, channels) + Image.Bytes(2 * pixels, 1) + (1 << 18);

    /// <summary>Replaces the pixels that are not valid. If none is valid they become zero.</summary>
    public static void Fill(Arena arena, MaskedImage masked)
    {
        (Image image, Slab<bool> valid) = masked;
        int count = Masks.Count(valid);
        Masks.FillInvalid(image, valid, 0);
        if (count == 0 || count == valid.Length)
        {
            return;
        }

        using var scope = arena.Scope();
        AxisBlur blur = new(arena.Copy([0.25, 0.5, 0.25]), 2, 0);
        (int rows, int columns) = ((image.Rows + 1) / 2, (image.Columns + 1) / 2);
        var down = new SeparableMap(blur.Down(arena, Halving, rows, image.Rows), blur.Down(arena, Halving, columns, image.Columns));
        var half = new MaskedImage(down.Apply(arena, image), arena.Take<bool>(rows * columns));
        Span<float> factors = arena.Take<float>(half.Valid.Length);
        Masks.Coverage(arena, down, valid, factors);
        for (int i = 0; i < factors.Length; i++)
        {
            half.Valid[i] = factors[i] > 0;
            factors[i] = half.Valid[i] ? 1 / factors[i] : 0;
        }

        PixelScaling.Multiply(half.Image.Values, factors);
        Fill(arena, half);

        // The adjoint of that blur, divided by its row sums, is linear interpolation.
        Image smooth = down.Transposed(arena).Apply(arena, half.Image);
        Span<float> weights = arena.Take<float>(valid.Length);
        half.Valid.Span.Fill(true);
        Masks.Coverage(arena, down.Transposed(arena), half.Valid, weights);
        for (int i = 0; i < valid.Length; i++)
        {
            if (!valid[i])
            {
                TensorPrimitives.Divide(smooth.Pixel(i), weights[i], image.Pixel(i));
            }
        }
    }
}
