using System.Runtime.CompilerServices;

namespace FuVar.Kernels;

/// <summary>The abundance ADMM's element-wise updates, one row at a time. B6 and u6 are kept as t6 = A − u6.</summary>
internal static unsafe class SplitUpdates
{
    /// <summary>u3 ← u3 + B3 − A, then pull = B3 + u3 + B6 + u6, where B6 + u6 = |t6|.</summary>
    [MethodImpl(Simd.Hot)]
    public static void UpdateSmoothDual(ReadOnlySpan<float> a, ReadOnlySpan<float> b3, Span<float> u3, ReadOnlySpan<float> t6, Span<float> pull)
    {
        int n = a.Length;
        Simd.Require(
            n % 16 == 0 && b3.Length >= n && u3.Length == n && t6.Length == n && pull.Length == n,
            $"{n}{b3.Length}{u3.Length}{t6.Length}{pull.Length}");
        fixed (float* pa = a, pb = b3, pu = u3, pt = t6, pp = pull)
        {
            Simd.Run(new SmoothDual(pa, pb, pu, pt, pp, n));
        }
    }

    /// <summary>A ← moving + constant, then B6 = max(A − u6, 0) and u6 ← u6 + B6 − A, which is t6 ← A + min(t6, 0).</summary>
    [MethodImpl(Simd.Hot)]
    public static void UpdatePositivity(ReadOnlySpan<float> moving, ReadOnlySpan<float> constant, Span<float> a, Span<float> t6)
    {
        int n = a.Length;
        Simd.Require(n % 16 == 0 && moving.Length == n && constant.Length == n && t6.Length == n, $"{n}{moving.Length}{constant.Length}{t6.Length}");
        fixed (float* pm = moving, pc = constant, pa = a, pt = t6)
        {
            Simd.Run(new Positivity(pm, pc, pa, pt, n));
        }
    }

    private readonly struct SmoothDual(float* a, float* b3, float* u3, float* t6, float* pull, nint length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                T smooth = T.Load(b3 + i), dual = T.Load(u3 + i) + (smooth - T.Load(a + i));
                dual.Store(u3 + i);
                (smooth + dual + T.Abs(T.Load(t6 + i))).Store(pull + i);
            }
        }
    }

    private readonly struct Positivity(float* moving, float* constant, float* a, float* t6, nint length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                T value = T.Load(moving + i) + T.Load(constant + i);
                value.Store(a + i);
                (value + T.Min(T.Load(t6 + i), default)).Store(t6 + i);
            }
        }
    }
}
