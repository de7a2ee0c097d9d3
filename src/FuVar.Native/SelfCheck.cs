using FuVar.Compute;
using FuVar.Memory;

namespace FuVar.Native;

/// <summary>
/// One small problem with a known answer for each operation of a backend. It catches a library that has the right
/// names but other conventions, or that picked the wrong kernels for the processor.
/// </summary>
internal static class SelfCheck
{
    // Odd, and wider than a kernel's tile, so that both full and ragged tiles run.
    private const int Order = 19;

    /// <exception cref="ArithmeticException">An answer is wrong.</exception>
    public static void Run(ComputeBackend backend)
    {
        using var arena = new Arena();
        using BackendSession session = backend.OpenSession(arena);
        Matrix matrix = arena.Matrix(Order, Order), bands = arena.Matrix(Order, 3), known = arena.Matrix(Order, Order);
        for (int i = 0; i < Order; i++)
        {
            (bands[i, 0], bands[i, 1], bands[i, 2]) = (5 + i, -1, 0.5);
            for (int j = 0; j < Order; j++)
            {
                matrix[i, j] = Math.Abs(i - j) > 2 ? 0 : bands[Math.Min(i, j), Math.Abs(i - j)];
                known[i, j] = ((3 * i) + (j * j)) % 7;
            }
        }

        Matrix product = session.Product(known, matrix);
        ExpectProduct("matrix product", known, matrix, product);

        Matrix solved = arena.Copy(product);
        Expect("dense solve", session.TrySolvePositiveDefinite(matrix, solved));
        ExpectProduct("dense solve", solved, matrix, product);

        Matrix row = arena.Copy(product.SliceRows(0, 1));
        session.FactorPentadiagonal(bands);
        session.SolvePentadiagonal(row.Values);
        ExpectProduct("pentadiagonal solve", row, matrix, product);

        CheckEigenpairs(arena, session, matrix, 1);
        CheckEigenpairs(arena, session, matrix, Order);
        CheckSinglePrecision(arena, session);
    }

    private static void CheckEigenpairs(Arena arena, BackendSession session, Matrix matrix, int count)
    {
        Span<double> values = arena.Take<double>(count);
        Matrix vectors = arena.Matrix(count, Order), scaled = arena.Matrix(count, Order);
        session.SymmetricEigen(matrix, values, vectors);
        for (int i = 0; i < count * Order; i++)
        {
            scaled.Values[i] = values[i / Order] * vectors.Values[i];
        }

        Expect("eigendecomposition", values[0] >= matrix[Order - 1, Order - 1] && vectors[0, Order - 1] > 0.5);
        ExpectProduct("eigendecomposition", vectors, matrix, scaled);
    }

    /// <summary>An impulse at pixel c of channel c becomes that channel's wave.</summary>
    private static void CheckSinglePrecision(Arena arena, BackendSession session)
    {
        const int Length = 18, Stride = 16, Channels = Stride / 2;
        Span<float> impulses = arena.Take<float>(Length * Stride), waves = arena.Take<float>(Length * Stride);
        for (int channel = 0; channel < Channels; channel++)
        {
            impulses[channel * (Stride + 2)] = 1;
        }

        session.Fourier(impulses, waves, Length, Stride, inverse: false);
        for (int i = 0; i < Length * Channels; i++)
        {
            (double sine, double cosine) = double.SinCosPi(-2.0 * (i / Channels) * (i % Channels) / Length);
            Expect("Fourier transform", Math.Abs(waves[2 * i] - cosine) + Math.Abs(waves[(2 * i) + 1] - sine) < 1e-5);
        }

        impulses.Clear();
        session.AddScaled(2, waves, impulses);
        Expect("vector arithmetic", Math.Abs(session.Dot(waves, impulses) - (2 * Length * Channels)) < 1e-2);
    }

    private static void ExpectProduct(string operation, Matrix left, Matrix right, Matrix product)
    {
        for (int i = 0; i < left.Rows; i++)
        {
            for (int j = 0; j < Order; j++)
            {
                double error = product[i, j];
                for (int k = 0; k < Order; k++)
                {
                    error -= left[i, k] * right[k, j];
                }

                Expect(operation, Math.Abs(error) < 1e-10);
            }
        }
    }

    private static void Expect(string operation, bool right)
    {
        if (!right)
        {
            throw new ArithmeticException($"Its {operation} gave a wrong answer in the self-check.");
        }
    }
}
