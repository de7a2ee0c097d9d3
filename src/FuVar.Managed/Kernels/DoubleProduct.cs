using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>The float64 product C = op(A) op(B), in tiles of six rows by two vectors against a packed panel of B.</summary>
internal static unsafe class DoubleProduct
{
    // Two vectors wide, that is twelve sums and three operands in sixteen registers.
    private const int TileRows = 6;

    // A panel this deep stays in the first-level cache.
    private const int PanelDepth = 192;

    public static void Multiply(Arena arena, Matrix left, bool transposeLeft, Matrix right, bool transposeRight, Matrix result)
    {
        int depth = transposeLeft ? left.Rows : left.Columns;
        Simd.Require(
            left.Values.Length >= (long)result.Rows * depth && right.Values.Length >= (long)result.Columns * depth,
            $"{left.Values.Length}{result.Rows}{depth}{right.Values.Length}{result.Columns}");
        using var scope = arena.Scope();
        Span<double> scratch = arena.TakeUncleared<double>((PanelDepth + TileRows) * 2 * DoubleLanes.Widest);
        result.Values.Span.Clear();
        fixed (double* a = left.Values.Span, b = right.Values.Span, c = result.Values.Span, work = scratch)
        {
            (nint aRow, nint aDepth) = transposeLeft ? (1, left.Columns) : (left.Columns, 1);
            (nint bDepth, nint bColumn) = transposeRight ? (1, right.Columns) : (right.Columns, 1);
            for (int first = 0; first < depth; first += PanelDepth)
            {
                DoubleLanes.Run(new Kernel(
                    result.Rows, result.Columns, Math.Min(PanelDepth, depth - first),
                    a + (first * aDepth), aRow, aDepth, b + (first * bDepth), bDepth, bColumn, c, work));
            }
        }
    }

    private readonly struct Kernel(
        int rows, int columns, int depth, double* a, nint aRow, nint aDepth, double* b, nint bDepth, nint bColumn, double* c, double* panel) : IDoubleKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, IDoubleLanes<T>
        {
            int full = 2 * T.Count;
            double* tile = panel + (PanelDepth * full);
            for (int column = 0; column < columns; column += full)
            {
                int width = Math.Min(full, columns - column);
                Pack<T>(column, width);
                for (int row = 0; row < rows; row += TileRows)
                {
                    int height = Math.Min(TileRows, rows - row);
                    MultiplyTile<T>(row, height - 1, tile);
                    for (int i = 0; i < height; i++)
                    {
                        Add<T>(tile + (i * full), c + ((nint)(row + i) * columns) + column, width);
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Add<T>(double* from, double* to, int count)
            where T : unmanaged, IDoubleLanes<T>
        {
            int j = 0;
            for (; j + T.Count <= count; j += T.Count)
            {
                T.MultiplyAdd(T.Broadcast(1), T.Load(from + j), T.Load(to + j)).Store(to + j);
            }

            for (; j < count; j++)
            {
                to[j] += from[j];
            }
        }

        [MethodImpl(Simd.Hot)]
        private void Pack<T>(int column, int width)
            where T : unmanaged, IDoubleLanes<T>
        {
            nint across = bColumn;
            bool whole = across == 1 && width == 2 * T.Count;
            double* from = b + (column * across), to = panel;
            for (int k = depth; k > 0; k--, from += bDepth, to += 2 * T.Count)
            {
                (whole ? T.Load(from) : default).Store(to);
                (whole ? T.Load(from + T.Count) : default).Store(to + T.Count);
                for (int j = 0; !whole && j < width; j++)
                {
                    to[j] = from[j * across];
                }
            }
        }

        /// <summary>Rows past <paramref name="last"/> repeat it, so that a short tile needs no code of its own.</summary>
        [MethodImpl(Simd.Hot)]
        private void MultiplyTile<T>(int row, int last, double* tile)
            where T : unmanaged, IDoubleLanes<T>
        {
            nint down = aDepth, i1 = Math.Min(1, last) * aRow, i2 = Math.Min(2, last) * aRow;
            nint i3 = Math.Min(3, last) * aRow, i4 = Math.Min(4, last) * aRow, i5 = last * aRow;
            double* p = a + (row * aRow), q = panel;
            T r0 = default, r1 = default, r2 = default, r3 = default, r4 = default, r5 = default;
            T s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default;
            for (int k = depth; k > 0; k--, p += down, q += 2 * T.Count)
            {
                T u = T.Load(q), v = T.Load(q + T.Count), x = T.Broadcast(*p);
                r0 = T.MultiplyAdd(x, u, r0); s0 = T.MultiplyAdd(x, v, s0); x = T.Broadcast(p[i1]);
                r1 = T.MultiplyAdd(x, u, r1); s1 = T.MultiplyAdd(x, v, s1); x = T.Broadcast(p[i2]);
                r2 = T.MultiplyAdd(x, u, r2); s2 = T.MultiplyAdd(x, v, s2); x = T.Broadcast(p[i3]);
                r3 = T.MultiplyAdd(x, u, r3); s3 = T.MultiplyAdd(x, v, s3); x = T.Broadcast(p[i4]);
                r4 = T.MultiplyAdd(x, u, r4); s4 = T.MultiplyAdd(x, v, s4); x = T.Broadcast(p[i5]);
                r5 = T.MultiplyAdd(x, u, r5); s5 = T.MultiplyAdd(x, v, s5);
            }

            r0.Store(tile); s0.Store(tile += T.Count); r1.Store(tile += T.Count); s1.Store(tile += T.Count);
            r2.Store(tile += T.Count); s2.Store(tile += T.Count); r3.Store(tile += T.Count); s3.Store(tile += T.Count);
            r4.Store(tile += T.Count); s4.Store(tile += T.Count); r5.Store(tile += T.Count); s5.Store(tile + T.Count);
        }
    }
}
