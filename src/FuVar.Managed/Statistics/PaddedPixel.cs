using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Statistics;

/// <summary>Between an image's padded float32 pixels and a model's float64 vectors.</summary>
internal static class PaddedPixel
{
    public static Slab<float> Of(Arena arena, ReadOnlySpan<double> values)
    {
        Slab<float> pixel = arena.Take<float>(Image.StrideOf(values.Length));
        TensorPrimitives.ConvertTruncating<double, float>(values, pixel);
        return pixel;
    }

    /// <summary>Adds the valid pixels to the sums.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddValid(Image image, ReadOnlySpan<bool> valid, Span<double> sums)
    {
        for (int i = 0; i < valid.Length; i++)
        {
            if (valid[i])
            {
                ReadOnlySpan<float> pixel = image.Pixel(i)[..sums.Length];
                for (int channel = 0; channel < pixel.Length; channel++)
                {
                    sums[channel] += pixel[channel];
                }
            }
        }
    }
}
