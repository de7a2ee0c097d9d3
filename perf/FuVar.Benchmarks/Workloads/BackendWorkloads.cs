using FuVar.Memory;

namespace FuVar.Benchmarks.Workloads;

/// <summary>Each operation of the backend interface, at the sizes that a fusion gives it.</summary>
internal static class BackendWorkloads
{
    private const int Bands = 128, Endmembers = 30, Stride = 32, VectorLength = 24 * 24 * Stride;

    public static IEnumerable<Workload> On(string backend)
    {
        return
        [
            Operation("product", Multiply) with { Operations = 2.0 * Bands * Bands * Endmembers },
            Operation("eigen", Decompose),
            Operation("cholesky", SolveDense),
            Operation("pentadiagonal", SolveBanded),
            Operation("dot-and-add", DotAndAdd) with { Operations = 4.0 * VectorLength, Bytes = 5.0 * VectorLength * sizeof(float) },
            Transform(72),
            Transform(100),
            Transform(67),
        ];

        Workload Operation(string name, Func<Operands, Action> prepare) => new($"backend/{name}/{backend}", fixture => prepare(new Operands(fixture, backend)));

        // The customary count of 5 n log2 n, whatever the algorithm.
        Workload Transform(int length) =>
            Operation($"fourier-{length}", data => Fourier(data, length)) with { Operations = 5 * length * Math.Log2(length) * Stride / 2 };
    }

    private static Action Multiply(Operands data)
    {
        Matrix left = data.Matrix(Endmembers, Bands), right = data.Matrix(Bands, Bands), result = data.Matrix(Endmembers, Bands);
        return () => data.Worker.Algebra.Multiply(left, false, right, false, result);
    }

    private static Action Decompose(Operands data)
    {
        Matrix symmetric = data.PositiveDefinite(Bands), values = data.Matrix(1, Endmembers), vectors = data.Matrix(Endmembers, Bands);
        return () => data.Worker.Algebra.SymmetricEigen(symmetric, values.Values, vectors);
    }

    private static Action SolveDense(Operands data)
    {
        Matrix symmetric = data.PositiveDefinite(Endmembers), sides = data.Matrix(Endmembers, Endmembers), rows = data.Arena.Copy(sides);
        return () =>
        {
            sides.Values.Span.CopyTo(rows.Values);
            if (!data.Worker.Algebra.TrySolvePositiveDefinite(symmetric, rows))
            {
                throw new ArithmeticException("A positive definite matrix was refused.");
            }
        };
    }

    // One Ψ step: a factorisation and 20 solves.
    private static Action SolveBanded(Operands data)
    {
        Matrix system = data.Matrix(Bands * Endmembers, 3), side = data.Matrix(1, system.Rows);
        for (int row = 0; row < system.Rows; row++)
        {
            system[row, 0] += 4;
        }

        Matrix factor = data.Arena.Copy(system), solution = data.Arena.Copy(side);
        return () =>
        {
            system.Values.Span.CopyTo(factor.Values);
            data.Worker.Algebra.FactorPentadiagonal(factor);
            for (int iteration = 0; iteration < 20; iteration++)
            {
                side.Values.Span.CopyTo(solution.Values);
                data.Worker.Algebra.SolvePentadiagonal(solution.Values);
            }
        };
    }

    // A step of conjugate gradients, whose sign holds y in bounds.
    private static Action DotAndAdd(Operands data)
    {
        Slab<float> x = data.Floats(VectorLength), y = data.Floats(VectorLength);
        return () => data.Worker.Algebra.AddScaled(data.Worker.Algebra.Dot(x, y) > 0 ? -0.5f : 0.5f, x, y);
    }

    private static Action Fourier(Operands data, int length)
    {
        Slab<float> row = data.Floats(length * Stride), spectrum = data.Floats(length * Stride);
        return () => data.Worker.Algebra.Fourier(row, spectrum, length, Stride, false);
    }
}
