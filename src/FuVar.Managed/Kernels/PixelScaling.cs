using System.Runtime.CompilerServices;

namespace FuVar.Kernels;

internal static unsafe class PixelScaling
{
    /// <summary>Multiplies all channels of each pixel by that pixel's factor.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Multiply(Span<float> pixels, ReadOnlySpan<float> factors)
    {
        Simd.Require(pixels.Length % (16 * factors.Length) == 0, $"{pixels.Length}{factors.Length}");
        fixed (float* values = pixels, by = factors)
        {
            Simd.Run(new Kernel(values, by, factors.Length, pixels.Length / factors.Length));
        }
    }

    private readonly struct Kernel(float* values, float* factors, int count, int stride) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* p = values;
            for (int pixel = 0; pixel < count; pixel++)
            {
                T factor = T.Broadcast(factors[pixel]);
                for (float* end = p + stride; p < end; p += T.Count)
                {
                    (T.Load(p) * factor).Store(p);
                }
            }
        }
    }
}
