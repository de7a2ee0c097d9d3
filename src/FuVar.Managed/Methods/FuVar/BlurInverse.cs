using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Methods.FuVar;

/// <summary>
/// (I + SSᵀ)⁻¹ on the coarse grid. For a separable S, SSᵀ is a Kronecker product and one eigendecomposition per axis
/// inverts it exactly. Other PSFs, and windows so large that dense bases would cost more, take conjugate gradients.
/// </summary>
internal readonly struct BlurInverse
{
    // Past this side, two dense products cost more per pixel than the few steps of conjugate gradients.
    private const int LargestDenseSide = 160;

    // The system's eigenvalues lie between 1 and 2, so about eight steps reach float32's precision. The cap is only a guard.
    private const int MostSteps = 60;
    private const double Tolerance = 1e-6;

    private readonly SpatialOperator _operator;
    private readonly Slab<float> _basisY, _basisX, _gains;

    public BlurInverse(Worker worker, in SpatialOperator spatial)
    {
        _operator = spatial;
        (AxisMap y, AxisMap x) = spatial.Marginal;
        if (!spatial.IsSeparable || Math.Max(y.Outputs, x.Outputs) > LargestDenseSide)
        {
            return;
        }

        Slab<double> powerY = worker.Arena.Take<double>(y.Outputs), powerX = worker.Arena.Take<double>(x.Outputs);
        (_basisY, _basisX) = (Decompose(worker, y, powerY), Decompose(worker, x, powerX));
        _gains = worker.Arena.Take<float>(y.Outputs * x.Outputs);
        for (int i = 0; i < _gains.Length; i++)
        {
            _gains[i] = (float)(1 / (1 + (powerY[i / x.Outputs] * powerX[i % x.Outputs])));
        }
    }

    /// <summary>What the inverse holds: a gain for each coarse pixel, and at most two dense bases with their eigenvalues.</summary>
    public static long Bytes(long coarsePixels) => sizeof(double) * (coarsePixels + (2 * LargestDenseSide * LargestDenseSide));

    /// <summary>Solves in place, on one thread. The steps below do the same in pieces that threads can share.</summary>
    public void Solve(Worker worker, Image image)
    {
        using var scope = worker.Arena.Scope();
        Image rotated = worker.Arena.Copy(image);
        for (int row = 0; row < image.Rows; row++)
        {
            RotateRow(image.SliceRows(row, 1), rotated.Row(row), back: false);
        }

        Iterate(worker, rotated);
        Image solved = SolvedRows(worker.Arena, rotated, 0, image.Rows);
        for (int row = 0; row < image.Rows; row++)
        {
            RotateRow(solved.SliceRows(row, 1), image.Row(row), back: true);
        }
    }

    /// <summary>Takes one row into the eigenvectors' basis or back. Conjugate gradients need no basis.</summary>
    public void RotateRow(Image row, Span<float> result, bool back)
    {
        int columns = row.Columns, stride = row.Stride;
        if (_gains.IsEmpty)
        {
            row.Values.Span.CopyTo(result);
            return;
        }

        MatrixProduct.Multiply(columns, stride, columns, _basisX, back ? 1 : columns, back ? columns : 1, row.Values, stride, result, stride);
    }

    /// <summary>Where there is no exact inverse, solves the rotated rows in place.</summary>
    public void Iterate(Worker worker, Image rotated)
    {
        using var scope = worker.Arena.Scope();
        if (_gains.IsEmpty)
        {
            SolveByConjugateGradients(worker, rotated);
        }
    }

    /// <summary>
    /// Some rows of the solution, still rotated. Each thread finds the whole spectrum for itself, which costs less than
    /// passing parts of it between their caches.
    /// </summary>
    public Image SolvedRows(Arena arena, Image rotated, int first, int count)
    {
        if (_gains.IsEmpty)
        {
            return rotated.SliceRows(first, count);
        }

        (int rows, int length) = (rotated.Rows, rotated.RowLength);
        Image solved = arena.ImageUncleared(count, rotated.Columns, rotated.Channels);
        using var scope = arena.Scope();
        Span<float> spectrum = arena.TakeUncleared<float>(rows * length);
        MatrixProduct.Multiply(rows, length, rows, _basisY, rows, 1, rotated.Values, length, spectrum, length);
        PixelScaling.Multiply(spectrum, _gains);
        MatrixProduct.Multiply(count, length, rows, _basisY.Span[first..], 1, rows, spectrum, length, solved.Values, length);
        return solved;
    }

    private static Slab<float> Decompose(Worker worker, AxisMap down, Span<double> power)
    {
        Slab<float> basis = worker.Arena.Take<float>(down.Outputs * down.Outputs);
        using var scope = worker.Arena.Scope();
        Matrix dense = down.ToDense(worker.Arena), vectors = worker.Arena.Matrix(down.Outputs, down.Outputs);
        worker.Algebra.SymmetricEigen(worker.Algebra.Product(dense, dense, transposeRight: true), power, vectors);
        TensorPrimitives.ConvertTruncating<double, float>(vectors.Values, basis);
        return basis;
    }

    private void SolveByConjugateGradients(Worker worker, Image solution)
    {
        Arena arena = worker.Arena;
        Image residual = arena.Copy(solution), direction = arena.Copy(solution), mapped = arena.Copy(solution);
        Image fine = arena.ImageUncleared(_operator.Marginal.Y.Inputs, _operator.Marginal.X.Inputs, solution.Channels);
        solution.Values.Span.Clear();
        double size = worker.Algebra.Dot(residual.Values, residual.Values), goal = Tolerance * Tolerance * size;
        for (int steps = 0; size > goal && steps < MostSteps; steps++)
        {
            _operator.Adjoint(arena, direction, fine);
            _operator.Down(arena, fine, mapped);
            worker.Algebra.AddScaled(1, direction.Values, mapped.Values);
            float step = (float)(size / worker.Algebra.Dot(direction.Values, mapped.Values));
            worker.Algebra.AddScaled(step, direction.Values, solution.Values);
            worker.Algebra.AddScaled(-step, mapped.Values, residual.Values);
            (double previous, size) = (size, worker.Algebra.Dot(residual.Values, residual.Values));
            TensorPrimitives.MultiplyAdd<float>(direction.Values, (float)(size / previous), residual.Values, direction.Values);
        }
    }
}
