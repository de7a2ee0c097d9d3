using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>A run of pixels in each array that the ADMM's A update touches. B6 and u6 are kept as t6 = A − u6.</summary>
internal readonly ref struct AbundanceRows
{
    public required Span<float> A { get; init; }

    public required ReadOnlySpan<float> B3 { get; init; }

    public required Span<float> U3 { get; init; }

    public required Span<float> T6 { get; init; }

    /// <summary>Sᵀ(v₋ − 2v).</summary>
    public required ReadOnlySpan<float> CoarsePull { get; init; }

    /// <summary>The part of A that no iteration changes.</summary>
    public required ReadOnlySpan<float> Constant { get; init; }
}

/// <summary>
/// The A update with the two that surround it. They are one kernel so that a few pixels pass through all three in the
/// first-level cache, and the next few are fetched while the multipliers are busy.
/// </summary>
internal static unsafe class AbundanceStep
{
    // Twelve sums, a weight and a factor fit in sixteen registers.
    private const int Tile = 12;

    // A pixel of the tile holds its A and its pull. A fixed pitch needs no address registers; the odd line spreads the cache's sets.
    private const int MostChannels = 128, Pitch = (2 * MostChannels) + 16;

    /// <summary>
    /// u3 ← u3 + B3 − A. Then A ← constant + A · fromA + pull · fromPull, with pull = B3 + u3 + B6 + u6 + the coarse pull,
    /// where B6 + u6 = |t6|. Then B6 = max(A − u6, 0) and u6 ← u6 + B6 − A, which is t6 ← A + min(t6, 0).
    /// </summary>
    /// <param name="weights">Two rows, fromA and fromPull, with a pixel for each input channel.</param>
    /// <param name="rows">The arrays.</param>
    /// <param name="first">The first pixel to update.</param>
    /// <param name="count">How many.</param>
    [MethodImpl(Simd.Hot)]
    public static void Update(Image weights, in AbundanceRows rows, int first, int count)
    {
        (int start, int n) = (first * weights.Stride, count * weights.Stride);
        Simd.Require(
            weights.Rows == 2 && weights.Columns <= weights.Stride && weights.Stride <= MostChannels, $"{weights.Rows}{weights.Columns}{weights.Stride}");
        fixed (float* a = rows.A.Slice(start, n), b3 = rows.B3.Slice(start, n), u3 = rows.U3.Slice(start, n), t6 = rows.T6.Slice(start, n))
        fixed (float* pull = rows.CoarsePull.Slice(start, n), constant = rows.Constant.Slice(start, n), w = weights.Values.Span)
        {
            Simd.Run(new Kernel(a, b3, u3, t6, pull, constant, w, weights.Columns, weights.Stride, n));
        }
    }

    private readonly struct Kernel(
        float* a, float* b3, float* u3, float* t6, float* coarsePull, float* constant, float* weights, int channels, nint stride, nint length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        [SkipLocalsInit]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* room = stackalloc float[(Tile * Pitch) + 16 + (2 * Tile * 16)], tile = (float*)(((nint)room + 63) & -64), sums = tile + (Tile * Pitch);
            for (nint first = 0; first < length; first += Tile * stride)
            {
                nint end = Math.Min(first + (Tile * stride), length);
                UpdateDualAndPull<T>(first, end, tile);
                nint lane = 0;
                for (; lane + T.Count < stride; lane += 2 * T.Count)
                {
                    MultiplyTwoVectors<T>(tile, lane, end + (lane * Tile), sums);
                    MultiplyTwoVectors<T>(tile + (Tile / 2 * Pitch), lane, end + ((lane + T.Count) * Tile), sums + (Tile / 2 * 16));
                    UpdatePositivity<T>(first + lane, end, sums);
                    UpdatePositivity<T>(first + lane + T.Count, end, sums + (Tile * 16));
                }

                if (lane < stride)
                {
                    Multiply<T>(tile, lane, end + lane, sums);
                    UpdatePositivity<T>(first + lane, end, sums);
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        private void UpdateDualAndPull<T>(nint first, nint end, float* tile)
            where T : unmanaged, ILanes<T>
        {
            float* abundances = a, smooth = b3, duals = u3, positive = t6, coarse = coarsePull, stop = tile + (Tile * Pitch);
            for (nint i = first, step = stride; i < end; tile += Pitch)
            {
                for (nint lane = 0; lane < step; lane += T.Count, i += T.Count)
                {
                    T value = T.Load(abundances + i), split = T.Load(smooth + i), dual = T.Load(duals + i) + (split - value);
                    dual.Store(duals + i);
                    value.Store(tile + lane);
                    (split + dual + T.Abs(T.Load(positive + i)) + T.Load(coarse + i)).Store(tile + MostChannels + lane);
                }
            }

            // The last tile may be short.
            if (tile < stop)
            {
                new Span<float>(tile, (int)(stop - tile)).Clear();
            }
        }

        /// <summary>For half a tile. It loads less per product than <see cref="Multiply"/>, which takes an odd vector of a whole tile.</summary>
        [MethodImpl(Simd.Hot)]
        private void MultiplyTwoVectors<T>(float* tile, nint lane, nint upcoming, float* sums)
            where T : unmanaged, ILanes<T>
        {
            T r0 = default, r1 = default, r2 = default, r3 = default, r4 = default, r5 = default;
            T s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default;
            float* w = weights + lane;
            nint step = stride, stop = upcoming + (Tile * T.Count);
            for (int half = 0; half < 2; half++)
            {
                float* one = half == 0 ? constant : a, two = half == 0 ? t6 : u3, three = half == 0 ? coarsePull : b3;
                float* p = tile + (half * MostChannels), last = p + channels;
                for (nint ahead = upcoming; p < last; p++, w += step, ahead += 16)
                {
                    if (ahead < stop)
                    {
                        Simd.Prefetch(one + ahead);
                        Simd.Prefetch(two + ahead);
                        Simd.Prefetch(three + ahead);
                    }

                    T u = T.Load(w), v = T.Load(w + T.Count), x = T.Broadcast(*p);
                    r0 = T.MultiplyAdd(x, u, r0); s0 = T.MultiplyAdd(x, v, s0); x = T.Broadcast(p[1 * Pitch]);
                    r1 = T.MultiplyAdd(x, u, r1); s1 = T.MultiplyAdd(x, v, s1); x = T.Broadcast(p[2 * Pitch]);
                    r2 = T.MultiplyAdd(x, u, r2); s2 = T.MultiplyAdd(x, v, s2); x = T.Broadcast(p[3 * Pitch]);
                    r3 = T.MultiplyAdd(x, u, r3); s3 = T.MultiplyAdd(x, v, s3); x = T.Broadcast(p[4 * Pitch]);
                    r4 = T.MultiplyAdd(x, u, r4); s4 = T.MultiplyAdd(x, v, s4); x = T.Broadcast(p[5 * Pitch]);
                    r5 = T.MultiplyAdd(x, u, r5); s5 = T.MultiplyAdd(x, v, s5);
                }
            }

            float* more = sums + (Tile * 16);
            r0.Store(sums); r1.Store(sums += 16); r2.Store(sums += 16); r3.Store(sums += 16); r4.Store(sums += 16); r5.Store(sums + 16);
            s0.Store(more); s1.Store(more += 16); s2.Store(more += 16); s3.Store(more += 16); s4.Store(more += 16); s5.Store(more + 16);
        }

        [MethodImpl(Simd.Hot)]
        private void Multiply<T>(float* tile, nint lane, nint upcoming, float* sums)
            where T : unmanaged, ILanes<T>
        {
            T s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default;
            T s6 = default, s7 = default, s8 = default, s9 = default, s10 = default, s11 = default;
            float* w = weights + lane;
            nint step = stride, stop = upcoming + (Tile * step);
            for (int half = 0; half < 2; half++)
            {
                float* one = half == 0 ? constant : a, two = half == 0 ? t6 : u3, three = half == 0 ? coarsePull : b3;
                float* x = tile + (half * MostChannels), last = x + channels;
                for (nint ahead = upcoming; x < last; x++, w += step, ahead += step)
                {
                    if (ahead < stop)
                    {
                        Simd.Prefetch(one + ahead);
                        Simd.Prefetch(two + ahead);
                        Simd.Prefetch(three + ahead);
                    }

                    T weight = T.Load(w);
                    s0 = T.MultiplyAdd(weight, T.Broadcast(x[0]), s0); s1 = T.MultiplyAdd(weight, T.Broadcast(x[Pitch]), s1);
                    s2 = T.MultiplyAdd(weight, T.Broadcast(x[2 * Pitch]), s2); s3 = T.MultiplyAdd(weight, T.Broadcast(x[3 * Pitch]), s3);
                    s4 = T.MultiplyAdd(weight, T.Broadcast(x[4 * Pitch]), s4); s5 = T.MultiplyAdd(weight, T.Broadcast(x[5 * Pitch]), s5);
                    s6 = T.MultiplyAdd(weight, T.Broadcast(x[6 * Pitch]), s6); s7 = T.MultiplyAdd(weight, T.Broadcast(x[7 * Pitch]), s7);
                    s8 = T.MultiplyAdd(weight, T.Broadcast(x[8 * Pitch]), s8); s9 = T.MultiplyAdd(weight, T.Broadcast(x[9 * Pitch]), s9);
                    s10 = T.MultiplyAdd(weight, T.Broadcast(x[10 * Pitch]), s10); s11 = T.MultiplyAdd(weight, T.Broadcast(x[11 * Pitch]), s11);
                }
            }

            s0.Store(sums); s1.Store(sums += 16); s2.Store(sums += 16); s3.Store(sums += 16); s4.Store(sums += 16); s5.Store(sums += 16);
            s6.Store(sums += 16); s7.Store(sums += 16); s8.Store(sums += 16); s9.Store(sums += 16); s10.Store(sums += 16); s11.Store(sums + 16);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void UpdatePositivity<T>(nint first, nint end, float* sums)
            where T : unmanaged, ILanes<T>
        {
            float* abundances = a, positive = t6, fixedPart = constant;
            for (nint i = first, step = stride; i < end; i += step, sums += 16)
            {
                T value = T.Load(sums) + T.Load(fixedPart + i);
                value.Store(abundances + i);
                (value + T.Min(T.Load(positive + i), default)).Store(positive + i);
            }
        }
    }
}
