using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.Guided;

/// <summary>Products between the pixels of two images of the same size.</summary>
internal static unsafe class PixelProducts
{
    /// <summary>Writes each pair's dot product to one channel of <paramref name="results"/>.</summary>
    public static void Dot(Image left, Image right, Image results, int channel)
    {
        Simd.Require(left.Values.Length == right.Values.Length && results.PixelCount == left.PixelCount && (uint)channel < results.Stride);
        fixed (float* a = left.Values.Span, b = right.Values.Span, to = results.Values.Span)
        {
            Simd.Run(new DotKernel(a, b, left.Stride, left.PixelCount, left.Stride, to + channel, results.Stride));
        }
    }

    /// <summary>Writes each pixel's dot product with one padded pixel.</summary>
    public static void Dot(Image image, ReadOnlySpan<float> pixel, Span<float> results)
    {
        Simd.Require(pixel.Length == image.Stride && results.Length == image.PixelCount);
        fixed (float* a = image.Values.Span, b = pixel, to = results)
        {
            Simd.Run(new DotKernel(a, b, 0, image.PixelCount, image.Stride, to, 1));
        }
    }

    /// <summary>Multiplies every pixel by the same padded pixel, channel by channel.</summary>
    public static void Scale(Image image, ReadOnlySpan<float> factors)
    {
        Simd.Require(factors.Length == image.Stride);
        fixed (float* values = image.Values.Span, by = factors)
        {
            Simd.Run(new ScaleKernel(values, image.PixelCount, image.Stride, by));
        }
    }

    /// <summary>
    /// Each target pixel += Σ factors[channel + i] · part i of the source pixel, where a source pixel holds one or
    /// more parts as long as a target pixel.
    /// </summary>
    public static void AddCombination(Image factors, int channel, Image source, Image target)
    {
        int parts = source.Stride / target.Stride;
        Simd.Require(factors.PixelCount == target.PixelCount && source.PixelCount == target.PixelCount);
        Simd.Require(source.Stride == parts * target.Stride && channel >= 0 && channel + parts <= factors.Stride);
        fixed (float* by = factors.Values.Span, from = source.Values.Span, to = target.Values.Span)
        {
            Simd.Run(new CombinationKernel(by + channel, factors.Stride, from, parts, to, target.Stride, target.PixelCount));
        }
    }

    private readonly struct DotKernel(float* left, float* right, int rightStride, int count, int stride, float* results, int resultStride) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* a = left, b = right;
            for (nint pixel = 0; pixel < count; pixel++, a += stride, b += rightStride)
            {
                T sum = default;
                for (nint lane = 0; lane < stride; lane += T.Count)
                {
                    sum = T.MultiplyAdd(T.Load(a + lane), T.Load(b + lane), sum);
                }

                results[pixel * resultStride] = T.Sum(sum);
            }
        }
    }

    private readonly struct ScaleKernel(float* values, int count, int stride, float* factors) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (int lane = 0; lane < stride; lane += T.Count)
            {
                T factor = T.Load(factors + lane);
                for (float* p = values + lane, end = p + ((nint)count * stride); p < end; p += stride)
                {
                    (T.Load(p) * factor).Store(p);
                }
            }
        }
    }

    private readonly struct CombinationKernel(float* factors, int factorStride, float* source, int parts, float* target, int stride, int count) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* by = factors, from = source, to = target;
            for (int pixel = 0; pixel < count; pixel++, by += factorStride, from += parts * stride, to += stride)
            {
                for (int lane = 0; lane < stride; lane += T.Count)
                {
                    T sum = T.Load(to + lane);
                    float* p = from + lane;
                    for (int part = 0; part < parts; part++, p += stride)
                    {
                        sum = T.MultiplyAdd(T.Broadcast(by[part]), T.Load(p), sum);
                    }

                    sum.Store(to + lane);
                }
            }
        }
    }
}
