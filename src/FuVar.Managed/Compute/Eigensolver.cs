using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Compute;

/// <summary>
/// The symmetric eigenproblem by implicit QL sweeps. Their rotations are recorded and played backwards on the wanted
/// unit vectors, one vector per lane. Only those vectors are paid for, and unlike those of inverse iteration they
/// stay orthogonal however the eigenvalues cluster.
/// </summary>
internal static unsafe class Eigensolver
{
    private const double Epsilon = 1.0 / (1L << 53);

    // As in LAPACK; two or three are usual.
    private const int SweepsPerValue = 30;

    // Independent sums, enough to hide a multiply-add's latency.
    private const int PanelVectors = 4;

    // Below this, a square has lost digits to underflow.
    private const double LeastSquare = 1e-290;

    /// <summary>The largest eigenpairs, falling, of a finite matrix whose entries are at most <paramref name="magnitude"/>.</summary>
    public static void Solve(Arena arena, Matrix symmetric, double magnitude, Span<double> values, Matrix vectors)
    {
        using var scope = arena.Scope();
        int order = symmetric.Rows;
        double scale = magnitude == 0 ? 1 : Math.ScaleB(1, Math.Min(-Math.ILogB(magnitude), 1000));
        var reduced = new Tridiagonal(arena, symmetric, scale);
        Span<Sweep> sweeps = arena.TakeUncleared<Sweep>(SweepsPerValue * order);
        int count = Diagonalise(arena, reduced.Diagonal, reduced.OffDiagonal, sweeps);

        Span<int> places = arena.TakeUncleared<int>(values.Length);
        TakeLargest(reduced.Diagonal, values, places);
        foreach (ref double value in values)
        {
            value /= scale;
        }

        Span<double> panel = arena.TakeUncleared<double>(order * PanelVectors * DoubleLanes.Widest);
        DoubleLanes.Run(new BackTransform(sweeps[..count], reduced.Reflectors, places, panel, vectors));
    }

    /// <summary>Leaves the eigenvalues in <paramref name="d"/> and returns the number of sweeps.</summary>
    [MethodImpl(Simd.Hot)]
    private static int Diagonalise(Arena arena, Span<double> d, Span<double> e, Span<Sweep> sweeps)
    {
        double negligible = 0;
        for (int i = 0; i < d.Length; i++)
        {
            negligible = Math.Max(negligible, Epsilon * (Math.Abs(d[i]) + Math.Abs(e[i])));
        }

        int count = 0;
        for (int first = 0; first < d.Length - 1;)
        {
            int last = first;
            while (Math.Abs(e[last]) > negligible)
            {
                last++;
            }

            e[last] = 0;
            if (last == first)
            {
                first++;
                continue;
            }

            if (count == sweeps.Length)
            {
                throw new ArithmeticException("The symmetric eigenproblem did not converge.");
            }

            Slab<Rotation> rotations = arena.TakeUncleared<Rotation>(last - first);
            ChaseBulge(d[first..(last + 1)], e[first..(last + 1)], rotations);
            sweeps[count++] = new Sweep(first, rotations);
        }

        return count;
    }

    /// <summary>One QL step with Wilkinson's shift on an unreduced block.</summary>
    [MethodImpl(Simd.Hot)]
    private static void ChaseBulge(Span<double> d, Span<double> e, Span<Rotation> rotations)
    {
        double gap = (d[1] - d[0]) / (2 * e[0]);
        double pivot = d[^1] - d[0] + (e[0] / (gap + Math.CopySign(Math.Sqrt((gap * gap) + 1), gap)));
        double sine = 1, cosine = 1, moved = 0;
        for (int i = rotations.Length - 1; i >= 0; i--)
        {
            double bulge = sine * e[i], coupling = cosine * e[i], squared = (bulge * bulge) + (pivot * pivot);
            double radius = Math.Sqrt(squared);
            (sine, cosine) = squared > LeastSquare ? (bulge / radius, pivot / radius) : (0, 1);
            e[i + 1] = radius;
            double below = d[i + 1] - moved, mixed = ((d[i] - below) * sine) + (2 * coupling * cosine);
            moved = sine * mixed;
            d[i + 1] = below + moved;
            pivot = (cosine * mixed) - coupling;
            rotations[i] = new Rotation(cosine, sine);
        }

        d[0] -= moved;
        e[0] = pivot;
        e[^1] = 0;
    }

    private static void TakeLargest(Span<double> all, Span<double> largest, Span<int> places)
    {
        for (int k = 0; k < largest.Length; k++)
        {
            (int best, double value) = (0, all[0]);
            for (int i = 1; i < all.Length; i++)
            {
                if (all[i] > value)
                {
                    (best, value) = (i, all[i]);
                }
            }

            (largest[k], places[k], all[best]) = (value, best, double.NegativeInfinity);
        }
    }

    private readonly record struct Rotation(double Cosine, double Sine);

    /// <summary>Rotation i turns rows First + i and First + i + 1.</summary>
    private readonly record struct Sweep(int First, Slab<Rotation> Rotations);

    private readonly ref struct BackTransform(
        ReadOnlySpan<Sweep> sweeps, Matrix reflectors, ReadOnlySpan<int> places, Span<double> panel, Matrix vectors) : IDoubleKernel
    {
        private readonly ReadOnlySpan<Sweep> _sweeps = sweeps;
        private readonly ReadOnlySpan<int> _places = places;
        private readonly Span<double> _panel = panel;

        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, IDoubleLanes<T>
        {
            int width = PanelVectors * T.Count, order = vectors.Columns;
            for (int first = 0; first < _places.Length; first += width)
            {
                int count = Math.Min(width, _places.Length - first);
                _panel.Clear();
                for (int k = 0; k < count; k++)
                {
                    _panel[(_places[first + k] * width) + k] = 1;
                }

                fixed (double* rows = _panel)
                {
                    for (int s = _sweeps.Length - 1; s >= 0; s--)
                    {
                        Rotate<T>(_sweeps[s].Rotations, rows + (_sweeps[s].First * width));
                    }

                    for (int i = 2; i < order; i++)
                    {
                        Reflect<T>(reflectors.Row(i)[..i], rows);
                    }
                }

                for (int k = 0; k < count; k++)
                {
                    Span<double> vector = vectors.Row(first + k);
                    for (int i = 0; i < vector.Length; i++)
                    {
                        vector[i] = _panel[(i * width) + k];
                    }
                }
            }
        }

        /// <summary>Neighbouring rotations share a row, which stays in registers.</summary>
        [MethodImpl(Simd.Hot)]
        private static void Rotate<T>(ReadOnlySpan<Rotation> rotations, double* row)
            where T : unmanaged, IDoubleLanes<T>
        {
            int n = T.Count;
            T a0 = T.Load(row), a1 = T.Load(row + n), a2 = T.Load(row + (2 * n)), a3 = T.Load(row + (3 * n));
            foreach (ref readonly Rotation rotation in rotations)
            {
                T c = T.Broadcast(rotation.Cosine), s = T.Broadcast(rotation.Sine), minus = T.Broadcast(-rotation.Sine);
                T b0 = T.Load(row + (4 * n)), b1 = T.Load(row + (5 * n)), b2 = T.Load(row + (6 * n)), b3 = T.Load(row + (7 * n));
                T.MultiplyAdd(c, a0, s * b0).Store(row); a0 = T.MultiplyAdd(minus, a0, c * b0);
                T.MultiplyAdd(c, a1, s * b1).Store(row + n); a1 = T.MultiplyAdd(minus, a1, c * b1);
                T.MultiplyAdd(c, a2, s * b2).Store(row + (2 * n)); a2 = T.MultiplyAdd(minus, a2, c * b2);
                T.MultiplyAdd(c, a3, s * b3).Store(row + (3 * n)); a3 = T.MultiplyAdd(minus, a3, c * b3);
                row += PanelVectors * n;
            }

            a0.Store(row); a1.Store(row + n); a2.Store(row + (2 * n)); a3.Store(row + (3 * n));
        }

        [MethodImpl(Simd.Hot)]
        private static void Reflect<T>(ReadOnlySpan<double> u, double* rows)
            where T : unmanaged, IDoubleLanes<T>
        {
            int n = T.Count;
            T s0 = default, s1 = default, s2 = default, s3 = default;
            double* row = rows;
            foreach (double entry in u)
            {
                T x = T.Broadcast(-entry);
                s0 = T.MultiplyAdd(x, T.Load(row), s0);
                s1 = T.MultiplyAdd(x, T.Load(row + n), s1);
                s2 = T.MultiplyAdd(x, T.Load(row + (2 * n)), s2);
                s3 = T.MultiplyAdd(x, T.Load(row + (3 * n)), s3);
                row += PanelVectors * n;
            }

            row = rows;
            foreach (double entry in u)
            {
                T x = T.Broadcast(entry);
                T.MultiplyAdd(x, s0, T.Load(row)).Store(row);
                T.MultiplyAdd(x, s1, T.Load(row + n)).Store(row + n);
                T.MultiplyAdd(x, s2, T.Load(row + (2 * n))).Store(row + (2 * n));
                T.MultiplyAdd(x, s3, T.Load(row + (3 * n))).Store(row + (3 * n));
                row += PanelVectors * n;
            }
        }
    }
}
