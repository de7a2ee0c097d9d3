using System.Runtime.CompilerServices;

namespace FuVar.Kernels;

/// <summary>
/// The float32 product C = A B behind every per-pixel linear map. Each element is one chain of multiply-adds in order
/// of depth, so its bits do not depend on how the caller splits rows or columns.
/// </summary>
internal static unsafe class MatrixProduct
{
    // Keeps the panel of B that all rows share in the first-level cache.
    private const int PanelColumns = 384;

    /// <summary>
    /// C[i, j] = Σ A[i, k] B[k, j], added to C if <paramref name="accumulate"/>, where A[i, k] is
    /// <c>a[i * aRowStep + k * aDepthStep]</c> and B and C are row-major. C must not overlap A or B.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Multiply(
        int rows, int columns, int depth,
        ReadOnlySpan<float> a, int aRowStep, int aDepthStep,
        ReadOnlySpan<float> b, int bRowStep,
        Span<float> c, int cRowStep,
        bool accumulate = false)
    {
        if (rows == 0 || columns == 0)
        {
            return;
        }

        Simd.Require(depth == 0 || ((rows - 1L) * aRowStep) + ((depth - 1L) * aDepthStep) < a.Length, $"{depth}{rows}{aRowStep}{aDepthStep}{a.Length}");
        Simd.Require(depth == 0 || ((depth - 1L) * bRowStep) + columns <= b.Length, $"{depth}{bRowStep}{columns}{b.Length}");
        Simd.Require(((rows - 1L) * cRowStep) + columns <= c.Length, $"{rows}{cRowStep}{columns}{c.Length}");
        fixed (float* left = a, right = b, result = c)
        {
            for (int first = 0; first < columns; first += PanelColumns)
            {
                Simd.Run(new Panel(
                    rows, Math.Min(PanelColumns, columns - first), depth,
                    left, aRowStep, aDepthStep, right + first, bRowStep, result + first, cRowStep, accumulate));
            }
        }
    }

    private readonly struct Panel(
        int rows, int columns, int depth, float* a, nint aRow, nint aDepth, float* b, nint bRow, float* c, nint cRow, bool accumulate) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int paired = columns - (columns % (2 * T.Count)), vectored = columns - (columns % T.Count);
            int row = 0;
            for (; paired > 0 && row + 6 <= rows; row += 6)
            {
                SixRows<T>(row, paired);
            }

            if (paired > 0 && row > 0 && row < rows - 1 && !accumulate)
            {
                // The last rows overlap those before them. One row alone waits for each of its sums.
                SixRows<T>(rows - 6, paired);
                row = rows;
            }

            for (; paired > 0 && row < rows; row++)
            {
                OneRow<T>(row, 0, paired);
            }

            if (vectored > paired)
            {
                OneVector<T>(paired);
            }

            if (vectored < columns && vectored > 0 && !accumulate)
            {
                // The last vector overlaps the one before it, and gives the same bits there.
                OneVector<T>(columns - T.Count);
                return;
            }

            for (row = 0; vectored < columns && row < rows; row++)
            {
                Remainder(row, vectored);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void OneVector<T>(int column)
            where T : unmanaged, ILanes<T>
        {
            int row = 0;
            for (; row + 8 <= rows; row += 8)
            {
                EightRows<T>(row, column);
            }

            if (row > 0 && row < rows - 1 && !accumulate)
            {
                EightRows<T>(rows - 8, column);
                return;
            }

            for (; row < rows; row++)
            {
                OneRow<T>(row, column, column + T.Count);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void SixRows<T>(int row, int end)
            where T : unmanaged, ILanes<T>
        {
            nint step = aRow, down = aDepth, next = bRow, line = cRow;
            for (int column = 0; column < end; column += 2 * T.Count)
            {
                float* p = a + (row * step), p3 = p + (3 * step), q = b + column, r = c + (row * line) + column, s = r + T.Count;
                T r0 = default, r1 = default, r2 = default, r3 = default, r4 = default, r5 = default;
                T s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default;
                if (accumulate)
                {
                    r0 = T.Load(r); r1 = T.Load(r + line); r2 = T.Load(r + (2 * line));
                    r3 = T.Load(r + (3 * line)); r4 = T.Load(r + (4 * line)); r5 = T.Load(r + (5 * line));
                    s0 = T.Load(s); s1 = T.Load(s + line); s2 = T.Load(s + (2 * line));
                    s3 = T.Load(s + (3 * line)); s4 = T.Load(s + (4 * line)); s5 = T.Load(s + (5 * line));
                }

                for (int k = depth; k > 0; k--, p += down, p3 += down, q += next)
                {
                    T u = T.Load(q), v = T.Load(q + T.Count), x = T.Broadcast(*p);
                    r0 = T.MultiplyAdd(x, u, r0); s0 = T.MultiplyAdd(x, v, s0); x = T.Broadcast(p[step]);
                    r1 = T.MultiplyAdd(x, u, r1); s1 = T.MultiplyAdd(x, v, s1); x = T.Broadcast(p[2 * step]);
                    r2 = T.MultiplyAdd(x, u, r2); s2 = T.MultiplyAdd(x, v, s2); x = T.Broadcast(*p3);
                    r3 = T.MultiplyAdd(x, u, r3); s3 = T.MultiplyAdd(x, v, s3); x = T.Broadcast(p3[step]);
                    r4 = T.MultiplyAdd(x, u, r4); s4 = T.MultiplyAdd(x, v, s4); x = T.Broadcast(p3[2 * step]);
                    r5 = T.MultiplyAdd(x, u, r5); s5 = T.MultiplyAdd(x, v, s5);
                }

                r0.Store(r); s0.Store(s); r1.Store(r += line); s1.Store(s += line); r2.Store(r += line); s2.Store(s += line);
                r3.Store(r += line); s3.Store(s += line); r4.Store(r += line); s4.Store(s += line); r5.Store(r + line); s5.Store(s + line);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void EightRows<T>(int row, int column)
            where T : unmanaged, ILanes<T>
        {
            nint step = aRow, down = aDepth, next = bRow, line = cRow;
            float* p = a + (row * step), p3 = p + (3 * step), p6 = p + (6 * step), q = b + column, r = c + (row * line) + column;
            T r0 = default, r1 = default, r2 = default, r3 = default, r4 = default, r5 = default, r6 = default, r7 = default;
            if (accumulate)
            {
                r0 = T.Load(r); r1 = T.Load(r + line); r2 = T.Load(r + (2 * line)); r3 = T.Load(r + (3 * line));
                r4 = T.Load(r + (4 * line)); r5 = T.Load(r + (5 * line)); r6 = T.Load(r + (6 * line)); r7 = T.Load(r + (7 * line));
            }

            for (int k = depth; k > 0; k--, p += down, p3 += down, p6 += down, q += next)
            {
                T u = T.Load(q);
                r0 = T.MultiplyAdd(T.Broadcast(*p), u, r0);
                r1 = T.MultiplyAdd(T.Broadcast(p[step]), u, r1);
                r2 = T.MultiplyAdd(T.Broadcast(p[2 * step]), u, r2);
                r3 = T.MultiplyAdd(T.Broadcast(*p3), u, r3);
                r4 = T.MultiplyAdd(T.Broadcast(p3[step]), u, r4);
                r5 = T.MultiplyAdd(T.Broadcast(p3[2 * step]), u, r5);
                r6 = T.MultiplyAdd(T.Broadcast(*p6), u, r6);
                r7 = T.MultiplyAdd(T.Broadcast(p6[step]), u, r7);
            }

            r0.Store(r); r1.Store(r += line); r2.Store(r += line); r3.Store(r += line);
            r4.Store(r += line); r5.Store(r += line); r6.Store(r += line); r7.Store(r + line);
        }

        [MethodImpl(Simd.Hot)]
        private void OneRow<T>(int row, int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint down = aDepth, next = bRow;
            for (int column = start; column < end; column += T.Count)
            {
                float* p = a + (row * aRow), q = b + column, r = c + (row * cRow) + column;
                T sum = accumulate ? T.Load(r) : default;
                for (int k = depth; k > 0; k--, p += down, q += next)
                {
                    sum = T.MultiplyAdd(T.Broadcast(*p), T.Load(q), sum);
                }

                sum.Store(r);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void Remainder(int row, int start)
        {
            for (int column = start; column < columns; column++)
            {
                float* r = c + (row * cRow) + column;
                float sum = accumulate ? *r : 0;
                for (int k = 0; k < depth; k++)
                {
                    sum = float.MultiplyAddEstimate(a[(row * aRow) + (k * aDepth)], b[(k * bRow) + column], sum);
                }

                *r = sum;
            }
        }
    }
}
