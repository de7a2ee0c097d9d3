using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.Comparison;

/// <summary>The per-pixel steps that only the comparison methods need.</summary>
internal static unsafe class ComparisonKernels
{
    /// <summary>values ← max(values ∘ (numerators + offset) / denominators, floors), with one pixel's worth of floors.</summary>
    public static void ScaleByRatio(
        Span<float> values, ReadOnlySpan<float> numerators, float offset, ReadOnlySpan<float> denominators, ReadOnlySpan<float> floors)
    {
        Simd.Require(floors.Length % Image.StrideUnit == 0 && values.Length % floors.Length == 0);
        Simd.Require(numerators.Length >= values.Length && denominators.Length >= values.Length);
        fixed (float* v = values, n = numerators, d = denominators, f = floors)
        {
            Simd.Run(new Ratio(v, n, offset, d, f, floors.Length, values.Length));
        }
    }

    /// <summary>
    /// Adds step × the forward differences of a row to its two duals, and projects each pixel's pair onto the ball of
    /// the given radius. The last column has no difference; for the last row, pass the row itself as the one below.
    /// </summary>
    public static void AscendVariation(
        ReadOnlySpan<float> row, ReadOnlySpan<float> below, Span<float> alongX, Span<float> alongY, int stride, float step, float radius)
    {
        Simd.Require(stride % Image.StrideUnit == 0 && row.Length % stride == 0);
        Simd.Require(below.Length == row.Length && alongX.Length == row.Length && alongY.Length == row.Length);
        fixed (float* r = row, b = below, x = alongX, y = alongY)
        {
            Simd.Run(new Variation(r, b, x, y, stride, row.Length, step, radius));
        }
    }

    private readonly struct Ratio(float* values, float* numerators, float offset, float* denominators, float* floors, int stride, int length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            // The padding's denominators are zero.
            T shift = T.Broadcast(offset), tiny = T.Broadcast(1e-20f);
            for (int pixel = 0; pixel < length; pixel += stride)
            {
                for (int lane = 0, i = pixel; lane < stride; lane += T.Count, i += T.Count)
                {
                    T scaled = T.Load(values + i) * (T.Load(numerators + i) + shift) / (T.Load(denominators + i) + tiny);
                    T.Max(scaled, T.Load(floors + lane)).Store(values + i);
                }
            }
        }
    }

    private readonly struct Variation(float* row, float* below, float* alongX, float* alongY, int stride, int length, float step, float radius) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            T rate = T.Broadcast(step);
            for (int pixel = 0; pixel < length; pixel += stride)
            {
                int right = pixel + stride < length ? stride : 0;
                T energy = default;
                for (int i = pixel; i < pixel + stride; i += T.Count)
                {
                    T here = T.Load(row + i);
                    T x = T.MultiplyAdd(rate, T.Load(row + i + right) - here, T.Load(alongX + i));
                    T y = T.MultiplyAdd(rate, T.Load(below + i) - here, T.Load(alongY + i));
                    x.Store(alongX + i);
                    y.Store(alongY + i);
                    energy = T.MultiplyAdd(x, x, T.MultiplyAdd(y, y, energy));
                }

                T shrink = T.Broadcast(radius / MathF.Max(radius, MathF.Sqrt(T.Sum(energy))));
                for (int i = pixel; i < pixel + stride; i += T.Count)
                {
                    (shrink * T.Load(alongX + i)).Store(alongX + i);
                    (shrink * T.Load(alongY + i)).Store(alongY + i);
                }
            }
        }
    }
}
