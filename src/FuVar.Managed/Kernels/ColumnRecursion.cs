using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>
/// Solves (r + 1/r) x[y] − x[y − 1] − x[y + 1] = f[y] down each column of floats, as one recursion down the rows and one
/// back up. A band of rows needs only one sum from above and one from below, so bands can be solved apart.
/// </summary>
/// <param name="Poles">r, for each float of a row.</param>
/// <param name="Wraps">A factor on the sums that come in: 1 / (1 − r^rows) closes a cycle of so many rows.</param>
/// <param name="Scale">A factor on the solution.</param>
/// <param name="Reach">Rows after which the largest pole has decayed below rounding.</param>
internal readonly unsafe record struct ColumnRecursion(Slab<float> Poles, Slab<float> Wraps, float Scale, int Reach)
{
    // Columns go in segments, whose rows are still in the first-level cache on the way back up.
    private const int Segment = 128;

    /// <summary>What a band gives its neighbours: Σ r^d f, with d counted from its top row and from its bottom row.</summary>
    public void SumEdges(Image band, Span<float> top, Span<float> bottom)
    {
        int length = Poles.Length, rows = Math.Min(Reach, band.Rows);
        Simd.Require(band.RowLength == length && top.Length == length && bottom.Length == length, $"{band.RowLength}{length}{top.Length}{bottom.Length}");
        fixed (float* poles = Poles.Span, values = band.Values.Span, up = top, down = bottom)
        {
            Simd.Run(new EdgeSum(poles, values + ((nint)(band.Rows - rows) * length), length, rows, down, length));
            Simd.Run(new EdgeSum(poles, values + ((nint)(rows - 1) * length), -length, rows, up, length));
        }
    }

    /// <summary>Solves a band in place, and replaces the sums from above and below by the solution's rows there.</summary>
    public void Solve(Image band, Span<float> above, Span<float> below)
    {
        int length = Poles.Length;
        Simd.Require(
            band.RowLength == length && above.Length == length && below.Length == length && Wraps.Length == length,
            $"{band.RowLength}{length}{above.Length}{below.Length}{Wraps.Length}");
        fixed (float* poles = Poles.Span, wraps = Wraps.Span, values = band.Values.Span, up = above, down = below)
        {
            for (int first = 0; first < length; first += Segment)
            {
                int count = Math.Min(Segment, length - first);
                Simd.Run(new Recursion(poles + first, wraps + first, values + first, length, band.Rows, up + first, down + first, count, Scale));
            }
        }
    }

    private readonly struct EdgeSum(float* poles, float* farthest, nint step, int rows, float* sums, nint length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                T pole = T.Load(poles + i), sum = default;
                float* value = farthest + i;
                for (int row = rows; row > 0; row--, value += step)
                {
                    sum = T.MultiplyAdd(pole, sum, T.Load(value));
                }

                sum.Store(sums + i);
            }
        }
    }

    private readonly struct Recursion(
        float* poles, float* wraps, float* values, nint step, int rows, float* above, float* below, nint length, float scale) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* r = poles, previous = above, row = values;
            nint count = length;
            T factor = T.Broadcast(scale);
            for (nint i = 0; i < count; i += T.Count)
            {
                (T.Load(above + i) * T.Load(wraps + i) * factor).Store(above + i);
            }

            for (int y = 0; y < rows; y++, previous = row, row += step)
            {
                for (nint i = 0; i < count; i += T.Count)
                {
                    T.MultiplyAdd(T.Load(r + i), T.Load(previous + i), T.Load(row + i) * factor).Store(row + i);
                }
            }

            for (nint i = 0; i < count; i += T.Count)
            {
                T pole = T.Load(r + i), sum = T.MultiplyAdd(pole, T.Load(previous + i), T.Load(below + i) * T.Load(wraps + i) * factor);
                (sum * pole / (T.Broadcast(1) - (pole * pole))).Store(below + i);
            }

            row = previous;
            previous = below;
            for (int y = rows; y >= 0; y--, previous = row, row = y > 0 ? row - step : above)
            {
                for (nint i = 0; i < count; i += T.Count)
                {
                    (T.Load(r + i) * (T.Load(row + i) + T.Load(previous + i))).Store(row + i);
                }
            }
        }
    }
}
