using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.FuVar;

/// <summary>
/// The ADMM for Ψ ≥ 0, minimising ½‖Ym − R B A‖² + ½λ1‖Ψ − 1‖² + ½λ2‖HΨ‖² with the split B = Ψ∘Mh. It sees the images
/// only through AAᵀ and A Ymᵀ, which add up over windows. Spectra are rows.
/// </summary>
/// <param name="Endmembers">Mh.</param>
/// <param name="Response">R.</param>
/// <param name="Smoothness">The bands of HᵀH.</param>
internal readonly record struct ScalingSolver(Matrix Endmembers, Matrix Response, Matrix Smoothness)
{
    // Keeps the Ψ system definite where an endmember is zero and λ1 is too.
    private const double LeastLambda1 = 1e-9;

    /// <summary>Kᵀ = (R (Ψ∘Mh))ᵀ: each endmember as the multispectral sensor saw it.</summary>
    public void Mix(Worker worker, Matrix scaling, Matrix mixing)
    {
        using var scope = worker.Arena.Scope();
        Matrix scaled = worker.Arena.Copy(scaling);
        TensorPrimitives.Multiply<double>(scaling.Values, Endmembers.Values, scaled.Values);
        worker.Algebra.Multiply(scaled, false, Response, true, mixing);
    }

    /// <summary>Improves Ψ in place, starting from zero duals.</summary>
    public void Run(Worker worker, Matrix abundanceGram, Matrix abundanceFine, in SolverSettings settings, Matrix scaling)
    {
        using var stage = Telemetry.Measure(Stage.Scaling);
        using var scope = worker.Arena.Scope();
        double rho = settings.Rho, lambda1 = Math.Max(settings.Lambda1, LeastLambda1);
        var sylvester = new SylvesterStep(worker, Response, abundanceGram, rho);
        Matrix data = worker.Algebra.Product(abundanceFine, Response), split = worker.Arena.Copy(scaling);
        Matrix dual = worker.Arena.Matrix(scaling.Rows, scaling.Columns);
        TensorPrimitives.Divide<double>(data.Values, rho, data.Values);
        worker.Algebra.FactorPentadiagonal(ScalingSystem(worker.Arena, lambda1, settings.Lambda2, rho));
        for (int iteration = 0; iteration < settings.InnerIterations; iteration++)
        {
            worker.ThrowIfCancelled();
            UpdateSplit(worker, sylvester, data, scaling, dual, split);
            UpdateScaling(worker, split, dual, lambda1, rho, scaling);
            UpdateDual(split, scaling, dual);
        }
    }

    /// <summary>λ1 I + λ2 HᵀH + ρ diag(m²) for each endmember m, stacked.</summary>
    [MethodImpl(Simd.Hot)]
    private Matrix ScalingSystem(Arena arena, double lambda1, double lambda2, double rho)
    {
        Matrix system = arena.Matrix(Endmembers.Values.Length, 3);
        for (int p = 0; p < Endmembers.Rows; p++)
        {
            Span<double> bands = system.SliceRows(p * Endmembers.Columns, Endmembers.Columns).Values, spectrum = Endmembers.Row(p);
            TensorPrimitives.Multiply<double>(Smoothness.Values, lambda2, bands);
            for (int band = 0; band < spectrum.Length; band++)
            {
                bands[3 * band] += lambda1 + (rho * spectrum[band] * spectrum[band]);
            }
        }

        return system;
    }

    /// <summary>B solves RᵀR B AAᵀ / ρ + B = RᵀYm Aᵀ / ρ + Ψ∘Mh − U.</summary>
    private void UpdateSplit(Worker worker, in SylvesterStep sylvester, Matrix data, Matrix scaling, Matrix dual, Matrix split)
    {
        TensorPrimitives.MultiplyAdd<double>(scaling.Values, Endmembers.Values, data.Values, split.Values);
        TensorPrimitives.Subtract<double>(split.Values, dual.Values, split.Values);
        sylvester.Solve(worker, split);
    }

    /// <summary>ψ = max((λ1 I + λ2 HᵀH + ρ diag(m²))⁻¹ (λ1 + ρ m∘(b + u)), 0) for each endmember.</summary>
    private void UpdateScaling(Worker worker, Matrix split, Matrix dual, double lambda1, double rho, Matrix scaling)
    {
        Span<double> values = scaling.Values;
        TensorPrimitives.AddMultiply<double>(split.Values, dual.Values, Endmembers.Values, values);
        TensorPrimitives.Multiply(values, rho, values);
        TensorPrimitives.Add(values, lambda1, values);
        worker.Algebra.SolvePentadiagonal(values);
        TensorPrimitives.Max(values, 0, values);
    }

    /// <summary>U ← U + B − Ψ∘Mh. Uses up B.</summary>
    private void UpdateDual(Matrix split, Matrix scaling, Matrix dual)
    {
        TensorPrimitives.Add<double>(dual.Values, split.Values, dual.Values);
        TensorPrimitives.Multiply<double>(scaling.Values, Endmembers.Values, split.Values);
        TensorPrimitives.Subtract<double>(dual.Values, split.Values, dual.Values);
    }
}
