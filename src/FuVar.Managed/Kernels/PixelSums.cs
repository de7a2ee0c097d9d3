using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>Reductions and offsets over each pixel's channels.</summary>
internal static unsafe class PixelSums
{
    /// <summary>Each pixel's sum of squares; NaN if any channel is.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Squares(Image image, Span<float> sums)
    {
        Simd.Require(sums.Length >= image.PixelCount, $"{sums.Length}{image.PixelCount}");
        fixed (float* values = image.Values.Span, result = sums)
        {
            Simd.Run(new SquaresKernel(values, result, image.PixelCount, image.Stride));
        }
    }

    /// <summary>Subtracts one padded pixel from every pixel.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Subtract(Image image, ReadOnlySpan<float> pixel)
    {
        Simd.Require(pixel.Length == image.Stride, $"{pixel.Length}{image.Stride}");
        fixed (float* values = image.Values.Span, offset = pixel)
        {
            Simd.Run(new SubtractKernel(values, offset, image.PixelCount, image.Stride));
        }
    }

    private readonly struct SquaresKernel(float* values, float* sums, int count, int stride) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* p = values;
            for (int pixel = 0; pixel < count; pixel++)
            {
                T sum = default;
                for (float* end = p + stride; p < end; p += T.Count)
                {
                    sum = T.MultiplyAdd(T.Load(p), T.Load(p), sum);
                }

                sums[pixel] = T.Sum(sum);
            }
        }
    }

    private readonly struct SubtractKernel(float* values, float* offset, int count, int stride) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* p = values;
            for (int pixel = 0; pixel < count; pixel++, p += stride)
            {
                for (nint i = 0; i < stride; i += T.Count)
                {
                    (T.Load(p + i) - T.Load(offset + i)).Store(p + i);
                }
            }
        }
    }
}
