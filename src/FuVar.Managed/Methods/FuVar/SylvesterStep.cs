using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;

namespace FuVar.Methods.FuVar;

/// <summary>
/// Solves RᵀR B AAᵀ / ρ + B = C. Both coefficients are symmetric, so their eigenvectors decouple it, and RᵀR has only
/// as many that matter as there are multispectral bands. B and C are stored transposed, one endmember per row.
/// </summary>
internal readonly struct SylvesterStep
{
    private readonly Matrix _spectral, _material, _shares;

    public SylvesterStep(Worker worker, Matrix response, Matrix abundanceGram, double rho)
    {
        Arena arena = worker.Arena;
        int fineBands = response.Rows, count = abundanceGram.Rows;
        Span<double> left = arena.Take<double>(fineBands), right = arena.Take<double>(count);
        Matrix leftVectors = arena.Matrix(fineBands, fineBands);
        _material = arena.Matrix(count, count);
        worker.Algebra.SymmetricEigen(worker.Algebra.Product(response, response, transposeRight: true), left, leftVectors);
        worker.Algebra.SymmetricEigen(abundanceGram, right, _material);

        // Rows of length √left: the shares below allow for that, and so need no division by a zero eigenvalue.
        _spectral = worker.Algebra.Product(leftVectors, response);
        _shares = arena.Matrix(count, fineBands);
        for (int p = 0; p < count; p++)
        {
            for (int band = 0; band < fineBands; band++)
            {
                _shares[p, band] = Math.Max(right[p], 0) / (rho + (Math.Max(right[p], 0) * Math.Max(left[band], 0)));
            }
        }
    }

    /// <summary>Replaces C by B.</summary>
    public void Solve(Worker worker, Matrix values)
    {
        using var scope = worker.Arena.Scope();
        Matrix rotated = worker.Algebra.Product(_material, worker.Algebra.Product(values, _spectral, transposeRight: true));
        TensorPrimitives.Multiply<double>(rotated.Values, _shares.Values, rotated.Values);
        Matrix removed = worker.Algebra.Product(worker.Algebra.Product(_material, rotated, transposeLeft: true), _spectral);
        TensorPrimitives.Subtract<double>(values.Values, removed.Values, values.Values);
    }
}
