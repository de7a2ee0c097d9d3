using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Compute;

/// <summary>Householder's reduction of a symmetric matrix to tridiagonal form, from the last row up.</summary>
internal readonly unsafe struct Tridiagonal
{
    // Beside entries of order one, a row this short is already reduced, and normalising it could underflow.
    private const double NegligibleSquaredNorm = 1e-60;

    /// <param name="arena">Holds the result.</param>
    /// <param name="symmetric">The matrix.</param>
    /// <param name="scale">A factor that brings its largest entry near one.</param>
    [MethodImpl(Simd.Hot)]
    public Tridiagonal(Arena arena, Matrix symmetric, double scale)
    {
        int order = symmetric.Rows, padded = DoubleLanes.Padded(order);
        Diagonal = arena.Take<double>(order);
        OffDiagonal = arena.Take<double>(order);
        Reflectors = arena.Matrix(padded, padded);
        for (int i = 0; i < order; i++)
        {
            Span<double> from = symmetric.Row(i), to = Reflectors.Row(i);
            TensorPrimitives.Multiply(from[..(i + 1)], scale, to);
            for (int j = i & -DoubleLanes.Widest; j < i; j++)
            {
                Reflectors[j, i] = to[j];
            }
        }

        // Each step's update, A += v wᵀ + w vᵀ, waits for the next step's pass over the matrix.
        Span<double> v = arena.Take<double>(padded), w = arena.Take<double>(padded), product = arena.Take<double>(padded);
        for (int i = order - 1; i >= 0; i--)
        {
            Span<double> row = Reflectors.Row(i), u = row[..i];
            Diagonal[i] = row[i] + (2 * v[i] * w[i]);
            if (i == 0)
            {
                break;
            }

            TensorPrimitives.MultiplyAdd(v[..i], w[i], u, u);
            TensorPrimitives.MultiplyAdd(w[..i], v[i], u, u);
            row[i..].Clear();
            v[i] = w[i] = 0;
            OffDiagonal[i - 1] = MakeReflector(u);
            product.Clear();
            fixed (double* a = Reflectors.Values.Span, pv = v, pw = w, pu = row, p = product)
            {
                DoubleLanes.Run(new UpdateAndMultiply(a, padded, i, pv, pw, pu, p));
            }

            double half = TensorPrimitives.Dot<double>(product[..i], u) / 2;
            TensorPrimitives.MultiplyAdd(u, -half, product[..i], w[..i]);
            TensorPrimitives.Negate(u, v);
        }
    }

    public Slab<double> Diagonal { get; }

    /// <summary>Entry i couples rows i and i + 1; the last is zero.</summary>
    public Slab<double> OffDiagonal { get; }

    /// <summary>The first i entries of row i are the u of step i's reflection I − u uᵀ.</summary>
    public Matrix Reflectors { get; }

    /// <summary>Replaces x by the u that reflects it onto its last axis, and returns where it lands.</summary>
    private static double MakeReflector(Span<double> x)
    {
        double last = x[^1], others = TensorPrimitives.SumOfSquares<double>(x[..^1]);
        if (others < NegligibleSquaredNorm)
        {
            x.Clear();
            return last;
        }

        double image = -Math.CopySign(Math.Sqrt(others + (last * last)), last);
        x[^1] = last - image;
        TensorPrimitives.Multiply(x, 1 / Math.Sqrt(image * (image - last)), x);
        return image;
    }

    /// <summary>
    /// A += v wᵀ + w vᵀ, then product = A u, in one pass over the lower triangle. The blocks on the diagonal are
    /// stored whole and the vectors are zero past <paramref name="order"/>, so no row has a ragged end.
    /// </summary>
    private readonly struct UpdateAndMultiply(double* a, nint step, int order, double* v, double* w, double* u, double* product) : IDoubleKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, IDoubleLanes<T>
        {
            double* pv = v, pw = w, pu = u, p = product;
            for (int i = 0; i < order; i += 2)
            {
                double* upper = a + (i * step), lower = upper + step;
                T v0 = T.Broadcast(pv[i]), w0 = T.Broadcast(pw[i]), u0 = T.Broadcast(pu[i]), sum0 = default;
                T v1 = T.Broadcast(pv[i + 1]), w1 = T.Broadcast(pw[i + 1]), u1 = T.Broadcast(pu[i + 1]), sum1 = default;
                nint block = i & -DoubleLanes.Widest;
                for (nint j = 0; j < block + DoubleLanes.Widest; j += T.Count)
                {
                    T vj = T.Load(pv + j), wj = T.Load(pw + j), uj = T.Load(pu + j);
                    T a0 = T.MultiplyAdd(v0, wj, T.MultiplyAdd(w0, vj, T.Load(upper + j)));
                    T a1 = T.MultiplyAdd(v1, wj, T.MultiplyAdd(w1, vj, T.Load(lower + j)));
                    a0.Store(upper + j);
                    a1.Store(lower + j);
                    sum0 = T.MultiplyAdd(a0, uj, sum0);
                    sum1 = T.MultiplyAdd(a1, uj, sum1);
                    if (j < block)
                    {
                        T.MultiplyAdd(a0, u0, T.MultiplyAdd(a1, u1, T.Load(p + j))).Store(p + j);
                    }
                }

                p[i] += T.Sum(sum0);
                p[i + 1] += T.Sum(sum1);
            }
        }
    }
}
