using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Methods.Comparison;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.HySure;

/// <summary>
/// HySure (Simões, Bioucas-Dias, Almeida and Chanussot 2015): Z = E X, where X minimises
/// ½‖Yh − E S(X)‖² + ½‖Ym − R E X‖² + λ Σ over pixels of ‖∇X‖. The publication's ADMM needs a periodic blur and a whole
/// ratio; these primal-dual steps (Chambolle and Pock 2011) only apply S, so they take any operator and any gaps.
/// </summary>
internal readonly struct HySureSolver
{
    public const float VariationWeight = 5e-4f;

    private const int Iterations = 200;

    // Channel k steps by τ = 1 / (1 / LongestStep + g / Stiffness), g being its eigenvalue of EᵀE. The eigenvalues span
    // five decades, and with one step for all, 200 iterations stop well short of the minimum.
    private const double LongestStep = 20, Stiffness = 30;

    // The ridge of the starting point, which the minimum does not depend on.
    private const double StartRidge = 1e-2;

    private readonly Patch _scene;
    private readonly Image _current, _extrapolated, _dualX, _dualY, _coarseDual, _projected, _negativeSteps;
    private readonly Slab<float> _eigenvalues, _coarseSteps;
    private readonly ChannelMap _keep, _pull;

    private HySureSolver(Worker worker, in Patch scene, Matrix response, Image coefficients, Matrix basis, ReadOnlySpan<double> eigenvalues)
    {
        Arena arena = worker.Arena;
        int count = basis.Rows;
        (_scene, _current) = (scene, coefficients);
        _projected = new ChannelMap(arena, basis.Transposed(arena)).Apply(arena, scene.Coarse);
        _coarseDual = arena.Image(_projected.Rows, _projected.Columns, count);
        _dualX = arena.Image(coefficients.Rows, coefficients.Columns, count);
        _dualY = arena.Copy(_dualX);
        _negativeSteps = arena.Image(1, coefficients.Columns, count);
        _eigenvalues = arena.Take<float>(count);
        _coarseSteps = arena.Take<float>(count);

        Matrix seen = worker.Algebra.Product(response, basis, transposeRight: true), keep = arena.Matrix(count, count);
        Matrix system = worker.Algebra.Product(seen, seen, transposeLeft: true), start = arena.Matrix(count, count);
        double norm = SquaredNormBound(arena, scene);
        for (int k = 0; k < count; k++)
        {
            _eigenvalues[k] = (float)Math.Max(eigenvalues[k], 0);
            double inverseStep = keep[k, k] = (1 / LongestStep) + (_eigenvalues[k] / Stiffness);
            system[k, k] += inverseStep;
            start[k, k] = 1 / (_eigenvalues[k] + StartRidge);

            // Convergence needs τ (σ‖S‖² + σ′‖∇‖²) ≤ 1; each dual takes half.
            _coarseSteps[k] = (float)(0.5 * inverseStep / norm);
            for (int column = 0; column < coefficients.Columns; column++)
            {
                _negativeSteps[0, column, k] = (float)(-1 / inverseStep);
            }
        }

        if (!worker.Algebra.TrySolvePositiveDefinite(system, keep) || !worker.Algebra.TrySolvePositiveDefinite(system, seen))
        {
            throw new FusionInputException("HySure cannot use this response: its weights are too large or not finite.");
        }

        (_keep, _pull) = (new(arena, keep), new(arena, seen));
        scene.Operator.Cubic.Apply(arena, new ChannelMap(arena, start).Apply(arena, _projected), coefficients);
        _extrapolated = arena.Copy(coefficients);
    }

    /// <summary>The basis arrives as the extracted endmembers, and is rotated to be orthogonal: no term of the objective changes.</summary>
    public static void Fuse(Worker worker, in Patch scene, Matrix response, Image coefficients, Matrix basis)
    {
        Span<double> eigenvalues = worker.Arena.Take<double>(basis.Rows);
        Matrix rotation = worker.Arena.Matrix(basis.Rows, basis.Rows), endmembers = worker.Arena.Copy(basis);
        worker.Algebra.SymmetricEigen(worker.Algebra.Product(endmembers, endmembers, transposeRight: true), eigenvalues, rotation);
        worker.Algebra.Multiply(rotation, false, endmembers, false, basis);
        var solver = new HySureSolver(worker, scene, response, coefficients, basis, eigenvalues);
        for (int i = 0; i < Iterations; i++)
        {
            worker.For(scene.Coarse.Rows + coefficients.Rows, new DualStep(solver));
            worker.For(coefficients.Rows, new PrimalStep(solver));
        }
    }

    // ‖S‖² is at most the largest row sum of S Sᵀ, for weights that are not negative.
    private static double SquaredNormBound(Arena arena, in Patch scene)
    {
        using var scope = arena.Scope();
        Image coarse = arena.Image(scene.Coarse.Rows, scene.Coarse.Columns, 1), fine = arena.Image(scene.Fine.Rows, scene.Fine.Columns, 1);
        coarse.Values.Span.Fill(1);
        scene.Operator.Adjoint(arena, coarse, fine);
        scene.Operator.Down(arena, fine, coarse);
        return TensorPrimitives.Max<float>(coarse.Values);
    }

    private static Image RowOfSum(Arena arena, Slab<SeparableMap> terms, Image source, int row)
    {
        Image result = arena.ImageUncleared(1, terms[0].X.Outputs, source.Channels);
        Span<float> scratch = arena.TakeUncleared<float>(source.RowLength);
        for (int i = 0; i < terms.Length; i++)
        {
            terms[i].ApplyRow(source, row, scratch, result.Values, accumulate: i > 0);
        }

        return result;
    }

    /// <summary>u ← (g (u + σ S(X̄)) − σ EᵀYh) / (g + σ) where the pixel was measured; elsewhere u stays zero.</summary>
    [MethodImpl(Simd.Hot)]
    private void UpdateCoarseDual(Arena arena, int row)
    {
        Image blurred = RowOfSum(arena, _scene.Operator.Terms, _extrapolated, row);
        ReadOnlySpan<float> eigenvalues = _eigenvalues, steps = _coarseSteps;
        for (int column = 0, pixel = row * blurred.Columns; column < blurred.Columns; column++, pixel++)
        {
            Span<float> dual = _coarseDual.Pixel(pixel), seen = blurred.Pixel(column), measured = _projected.Pixel(pixel);
            for (int k = 0, count = _scene.CoarseValid[pixel] ? steps.Length : 0; k < count; k++)
            {
                dual[k] = ((eigenvalues[k] * (dual[k] + (steps[k] * seen[k]))) - (steps[k] * measured[k])) / (eigenvalues[k] + steps[k]);
            }
        }
    }

    /// <summary>p ← p + σ′ ∇X̄, projected per pixel onto the ball of radius λ. ‖∇‖² is at most 8.</summary>
    private void UpdateVariationDual(int row) => ComparisonKernels.AscendVariation(
        _extrapolated.Row(row), _extrapolated.Row(Math.Min(row + 1, _current.Rows - 1)), _dualX.Row(row), _dualY.Row(row),
        _current.Stride, (float)(0.5 / (8 * LongestStep)), VariationWeight);

    /// <summary>V = X − τ (Sᵀu + ∇ᵀp); X⁺ = (1/τ + KᵀK)⁻¹ (V/τ + KᵀYm) with K = R E, or V in a gap; X̄ = 2X⁺ − X.</summary>
    private void UpdateCoefficients(Arena arena, int row)
    {
        Image moved = RowOfSum(arena, _scene.Operator.AdjointTerms, _coarseDual, row), next = _current.SliceRows(row, 1);
        Span<float> values = moved.Values, extrapolated = _extrapolated.Row(row);
        int stride = moved.Stride;
        TensorPrimitives.Subtract(values, _dualX.Row(row), values);
        TensorPrimitives.Subtract(values, _dualY.Row(row), values);
        TensorPrimitives.Add(values[stride..], _dualX.Row(row)[..^stride], values[stride..]);
        if (row > 0)
        {
            TensorPrimitives.Add(values, _dualY.Row(row - 1), values);
        }

        TensorPrimitives.MultiplyAdd(values, _negativeSteps.Values.Span, next.Values.Span, values);
        TensorPrimitives.Negate(next.Values, extrapolated);
        _keep.Apply(moved, next);
        _pull.Apply(_scene.Fine.SliceRows(row, 1), next, accumulate: true);
        ReadOnlySpan<bool> measured = _scene.FineValid.Slice(row * next.Columns, next.Columns);
        for (int column = measured.IndexOf(false); (uint)column < (uint)measured.Length; column++)
        {
            if (!measured[column])
            {
                moved.Pixel(column).CopyTo(next.Pixel(column));
            }
        }

        TensorPrimitives.MultiplyAdd(next.Values, 2f, extrapolated, extrapolated);
    }

    private readonly struct DualStep(HySureSolver solver) : IJob
    {
        public void Run(int item, Worker worker)
        {
            if (item < solver._coarseDual.Rows)
            {
                solver.UpdateCoarseDual(worker.Arena, item);
            }
            else
            {
                solver.UpdateVariationDual(item - solver._coarseDual.Rows);
            }
        }
    }

    private readonly struct PrimalStep(HySureSolver solver) : IJob
    {
        public void Run(int row, Worker worker) => solver.UpdateCoefficients(worker.Arena, row);
    }
}
