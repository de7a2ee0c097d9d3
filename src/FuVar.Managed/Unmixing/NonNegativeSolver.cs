using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Unmixing;

/// <summary>Per pixel, minimises ½ aᵀG a − bᵀa over a ≥ 0 (NNLS), and with Σ a = 1 if asked (FCLS).</summary>
internal static class NonNegativeSolver
{
    // Pixels that share a tableau: few, so that its rounding errors stay small, and a fixed count, so that bits do not
    // depend on the threads.
    private const int RunPixels = 64;

    // Keeps sweeps stable when endmembers repeat or outnumber the bands. Slopes that it could cause are ignored.
    private const double Ridge = 1e-10;

    /// <summary>
    /// Solves every pixel, with b = the source's pixel times <paramref name="toRightSide"/> (channels × P).
    /// The abundances may be the source.
    /// </summary>
    public static void Solve(Worker worker, Matrix gram, bool sumToOne, Image source, Matrix toRightSide, Image abundances)
    {
        using var scope = worker.Arena.Scope();
        int count = gram.Rows;
        Matrix system = worker.Arena.Matrix(count + (sumToOne ? 1 : 0), count + (sumToOne ? 1 : 0));
        double trace = double.Epsilon / Ridge;
        for (int i = 0; i < count; i++)
        {
            trace += gram[i, i];
        }

        for (int i = 0; i < count; i++)
        {
            gram.Row(i).CopyTo(system.Row(i));
            system[i, i] += Ridge * trace / count;
            if (sumToOne)
            {
                system[i, count] = system[count, i] = 1;
            }
        }

        Matrix padded = worker.Arena.Matrix(source.Stride, (system.Rows + SweepTableau.Width - 1) & -SweepTableau.Width);
        for (int i = 0; i < toRightSide.Rows; i++)
        {
            toRightSide.Row(i).CopyTo(padded.Row(i));
        }

        worker.For((source.PixelCount + RunPixels - 1) / RunPixels, new Runs(system, source, padded, abundances));
    }

    private readonly struct Runs(Matrix system, Image source, Matrix toRightSide, Image abundances) : IJob
    {
        [MethodImpl(Simd.Hot)]
        public void Run(int item, Worker worker)
        {
            int count = abundances.Channels, first = item * RunPixels, pixels = Math.Min(RunPixels, source.PixelCount - first);
            var solver = new ActiveSet(worker.Arena, system, count, 100 * Ridge);
            var inputs = new Matrix(worker.Arena.TakeUncleared<double>(pixels * source.Stride), pixels, source.Stride);
            TensorPrimitives.ConvertTruncating<float, double>(source.SlicePixels(first, pixels).Values, inputs.Values);
            Matrix rightSides = worker.Algebra.Product(inputs, toRightSide);
            abundances.SlicePixels(first, pixels).Values.Span.Clear();
            for (int i = 0; i < pixels && system.Rows > count; i++)
            {
                rightSides[i, count] = 1;
            }

            for (int i = 0; i < pixels; i++)
            {
                solver.Solve(rightSides.Row(i), abundances.Pixel(first + i));
            }
        }
    }
}
