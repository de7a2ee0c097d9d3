using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Unmixing;

/// <summary>Minimises ½ aᵀG a − bᵀa over a ≥ 0 (NNLS), and with Σ a = 1 if asked (FCLS).</summary>
internal static class NonNegativeSolver
{
    // A run for each lane of the widest vector. The count is fixed, so that bits do not depend on the threads.
    private const int BlockPixels = DoubleLanes.Widest * ActiveSet.RunLength;

    // Keeps sweeps stable when endmembers repeat or outnumber the bands. Slopes that it could cause are ignored.
    private const double Ridge = 1e-10, Tolerance = 100 * Ridge;

    /// <summary>
    /// Solves every pixel, with b = the source's pixel times <paramref name="toRightSide"/> (channels × P).
    /// The abundances may be the source.
    /// </summary>
    public static void Solve(Worker worker, Matrix gram, bool sumToOne, Image source, Matrix toRightSide, Image abundances)
    {
        using var scope = worker.Arena.Scope();
        Matrix system = SystemOf(worker.Arena, gram, sumToOne, out double scale), padded = worker.Arena.Matrix(source.Stride, gram.Rows);
        TensorPrimitives.Multiply(toRightSide.Values, scale, padded.Values);
        worker.For((source.PixelCount + BlockPixels - 1) / BlockPixels, new Blocks(system, source, padded, abundances));
    }

    /// <summary>Solves one problem. G is the whole symmetric matrix.</summary>
    public static void Solve(Arena arena, Matrix gram, ReadOnlySpan<double> rightSide, Span<double> solution)
    {
        using var scope = arena.Scope();
        Matrix system = SystemOf(arena, gram, sumToOne: false, out double scale), row = arena.Matrix(1, gram.Rows);
        TensorPrimitives.Multiply(rightSide, scale, row.Values);
        ActiveSet.Solve(arena, system, Tolerance, row);
        row.Values.Span.CopyTo(solution);
    }

    /// <summary>A bound on the arena memory that one thread needs.</summary>
    public static long Bytes(int count, int channels) =>
        sizeof(double) * ((DoubleLanes.Widest * (count + 16L) * (count + 16L)) + (2L * BlockPixels * Image.StrideOf(count + channels)));

    /// <summary>G times the scale that gives it a mean diagonal of one, with the ridge and the border.</summary>
    private static Matrix SystemOf(Arena arena, Matrix gram, bool sumToOne, out double scale)
    {
        int count = gram.Rows, size = count + (sumToOne ? 1 : 0);
        Matrix system = arena.Matrix(size, size);
        double trace = 0;
        for (int i = 0; i < count; i++)
        {
            trace += gram[i, i];
        }

        scale = trace > 0 ? count / trace : 1;
        for (int i = 0; i < count; i++)
        {
            TensorPrimitives.Multiply(gram.Row(i), scale, system.Row(i));
            system[i, i] += Ridge;
            if (sumToOne)
            {
                system[i, count] = system[count, i] = 1;
            }
        }

        return system;
    }

    private readonly struct Blocks(Matrix system, Image source, Matrix toRightSide, Image abundances) : IJob
    {
        [MethodImpl(Simd.Hot)]
        public void Run(int item, Worker worker)
        {
            int first = item * BlockPixels, pixels = Math.Min(BlockPixels, source.PixelCount - first);
            var inputs = new Matrix(worker.Arena.TakeUncleared<double>(pixels * source.Stride), pixels, source.Stride);
            TensorPrimitives.ConvertTruncating<float, double>(source.SlicePixels(first, pixels).Values, inputs.Values);
            Matrix rows = worker.Algebra.Product(inputs, toRightSide);
            ActiveSet.Solve(worker.Arena, system, Tolerance, rows);
            abundances.SlicePixels(first, pixels).Values.Span.Clear();
            for (int i = 0; i < pixels; i++)
            {
                TensorPrimitives.ConvertTruncating<double, float>(rows.Row(i), abundances.Pixel(first + i));
            }
        }
    }
}
