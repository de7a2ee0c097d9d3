using System.Runtime.CompilerServices;

namespace FuVar.Kernels;

/// <summary>One row of each array that the ADMM's B4 and B5 updates touch.</summary>
internal readonly ref struct ShrinkageRows
{
    /// <summary>B3, followed by a copy of its first pixel.</summary>
    public required ReadOnlySpan<float> Here { get; init; }

    /// <summary>B3 in the next row.</summary>
    public required ReadOnlySpan<float> Below { get; init; }

    public required ReadOnlySpan<float> A { get; init; }

    public required ReadOnlySpan<float> U3 { get; init; }

    public required Span<float> U4 { get; init; }

    public required Span<float> U5 { get; init; }

    /// <summary>B5 + u5: of the row above on the way in, and of this one on the way out.</summary>
    public required Span<float> Down { get; init; }

    public required Span<float> RightSide { get; init; }
}

/// <summary>The ADMM's B4 and B5 updates with their duals. B4 and B5 are used up at once, and never stored.</summary>
internal static unsafe class Shrinkage
{
    // Norms are taken for a group of pixels first, so that one vector root and division serve many.
    private const int Group = 32;

    // Keeps a difference of zero from being divided by.
    private const float LeastSquare = 1e-30f;

    /// <summary>
    /// Along each axis, with t = ∇B3 − u: B = shrink(t, threshold) and u ← B − t. Then the right side of the next B3
    /// update, A − u3 + ∇xᵀ(B4 + u4) + ∇yᵀ(B5 + u5).
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Update(TotalVariation norm, float threshold, int stride, in ShrinkageRows rows)
    {
        int n = rows.A.Length;
        Simd.Require(
            stride % 16 == 0 && n % stride == 0 && rows.Here.Length >= n + stride && rows.Below.Length >= n && rows.U3.Length == n,
            $"{stride}{n}{rows.Here.Length}{rows.Below.Length}{rows.U3.Length}");
        Simd.Require(
            rows.U4.Length == n && rows.U5.Length == n && rows.Down.Length == n && rows.RightSide.Length == n,
            $"{rows.U4.Length}{n}{rows.U5.Length}{rows.Down.Length}{rows.RightSide.Length}");
        fixed (float* here = rows.Here, below = rows.Below, a = rows.A, u3 = rows.U3)
        fixed (float* u4 = rows.U4, u5 = rows.U5, down = rows.Down, result = rows.RightSide)
        {
            Simd.Run(new Kernel(here, below, a, u3, u4, u5, down, result, n, stride, threshold, norm == TotalVariation.L1));
        }
    }

    private readonly struct Kernel(
        float* here, float* below, float* a, float* u3, float* u4, float* u5, float* down, float* result,
        nint length, nint stride, float threshold, bool eachValue) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* factors = stackalloc float[2 * Group];
            for (nint first = 0; first < length; first += Group * stride)
            {
                nint end = Math.Min(first + (Group * stride), length);
                if (!eachValue)
                {
                    FindFactors<T>(first, end, factors);
                }

                for (nint lane = 0; lane < stride; lane += T.Count)
                {
                    Shrink<T>(first + lane, end, factors);
                }
            }
        }

        /// <summary>For the L2,1 norm, u = factor · t in all channels of a pixel. Writes the factors along x, and then along y.</summary>
        [MethodImpl(Simd.Hot)]
        private void FindFactors<T>(nint first, nint end, float* factors)
            where T : unmanaged, ILanes<T>
        {
            float* h = here, right = here + stride, b = below, x = u4, y = u5;
            for (nint i = first, pixel = 0, step = stride; i < end; pixel++)
            {
                T alongX = default, alongY = default;
                for (nint stop = i + step; i < stop; i += T.Count)
                {
                    T centre = T.Load(h + i), tx = T.Load(right + i) - centre - T.Load(x + i), ty = T.Load(b + i) - centre - T.Load(y + i);
                    alongX = T.MultiplyAdd(tx, tx, alongX);
                    alongY = T.MultiplyAdd(ty, ty, alongY);
                }

                factors[pixel] = T.Sum(alongX);
                factors[Group + pixel] = T.Sum(alongY);
            }

            for (int i = 0; i < 2 * Group; i += T.Count)
            {
                T norm = T.Sqrt(T.Max(T.Load(factors + i), T.Broadcast(LeastSquare)));
                T.Max(T.Broadcast(-threshold) / norm, T.Broadcast(-1)).Store(factors + i);
            }
        }

        /// <summary>One vector of each pixel of a group. A pixel's B4 + u4 stays in a register for its right neighbour.</summary>
        [MethodImpl(Simd.Hot)]
        private void Shrink<T>(nint first, nint end, float* factors)
            where T : unmanaged, ILanes<T>
        {
            float* h = here, b = below, x = u4, y = u5, vertical = down, abundances = a, dual = u3, sum = result;
            (nint i, nint step, bool clamps) = (first, stride, eachValue);
            T high = T.Broadcast(threshold), low = T.Broadcast(-threshold), zero = default, centre = T.Load(h + i);
            T left = i < step ? zero : T.Load(sum + i);
            for (; i < end; i += step, factors++)
            {
                T right = T.Load(h + i + step), tx = right - centre - T.Load(x + i), ty = T.Load(b + i) - centre - T.Load(y + i), ux, uy;
                if (clamps)
                {
                    ux = T.Min(T.Max(zero - tx, low), high);
                    uy = T.Min(T.Max(zero - ty, low), high);
                }
                else
                {
                    ux = tx * T.Broadcast(factors[0]);
                    uy = ty * T.Broadcast(factors[Group]);
                }

                T across = tx + ux + ux, downward = ty + uy + uy;
                T total = T.Load(abundances + i) - T.Load(dual + i) + (left - across) + (T.Load(vertical + i) - downward);
                ux.Store(x + i);
                uy.Store(y + i);
                downward.Store(vertical + i);
                total.Store(sum + i);
                left = across;
                centre = right;
            }

            // The next group finds it in its own first pixel. The row's last pixel is the left neighbour of its first.
            if (end < length)
            {
                left.Store(sum + i);
            }
            else
            {
                (T.Load(sum + i - length) + left).Store(sum + i - length);
            }
        }
    }
}
