using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>
/// Ridge regression of several targets on the same inputs, with its strengths chosen by marginal likelihood: one per
/// target, and a relative prior variance per kind of input. Inputs that explain nothing end with weights near zero.
/// </summary>
internal readonly struct EvidenceRidge
{
    public const int Kinds = 4;

    // The ridges tried, in half decades up from a share of the largest eigenvalue that float32 sums still resolve.
    private const double SmallestRidge = 1e-7;
    private const int Ridges = 19;

    // A smaller residual is the rounding of float32 sums.
    private const double LeastResidualShare = 1e-7;

    // The factor by which one pass may change a prior variance. A kind that is hardly used gives a wild ratio.
    private const double LargestUpdate = 30;

    // Degrees of freedom per observation. With a handful of pixels the evidence itself is too uncertain to hold the fit.
    private const double MostFreedomShare = 0.35, FewestObservations = 12;

    private readonly Guide _guide;

    public EvidenceRidge(Arena arena, in Guide guide)
    {
        _guide = guide;
        Variances = arena.Take<double>(Kinds);

        // Most scenes are nearly linear, in register and equally sharp, so the first pass expects little of the rest.
        Variances[(int)FeatureKind.Linear] = 1;
        Variances[(int)FeatureKind.Distance] = 0.25;
        Variances[(int)FeatureKind.Slope] = 0.02;
        Variances[(int)FeatureKind.Curvature] = 0.003;
    }

    /// <summary>By <see cref="FeatureKind"/>. Each solve improves them.</summary>
    public Slab<double> Variances { get; }

    /// <summary>Returns targets × features. <paramref name="cross"/> has that shape; the energies are the targets' sums of squares.</summary>
    [MethodImpl(Simd.Hot)]
    public Matrix Solve(Worker worker, Matrix gram, Matrix cross, ReadOnlySpan<double> energies, double observations)
    {
        Arena arena = worker.Arena;
        Span<double> units = arena.Take<double>(gram.Rows), powers = arena.Take<double>(gram.Rows);
        for (int feature = 0; feature < units.Length; feature++)
        {
            units[feature] = 1 / (Features.ScaleOf(feature, _guide) * Math.Sqrt(Variances[(int)Features.KindOf(feature)]));
        }

        Matrix vectors = arena.Matrix(gram.Rows, gram.Rows), scaled = arena.Copy(cross);
        worker.Algebra.SymmetricEigen(Covariances.Standardised(arena, gram, units), powers, vectors);
        TensorPrimitives.Max<double>(powers, 0, powers);
        DivideRows(scaled, units);

        // In the eigenbasis every ridge is a division.
        Matrix loadings = worker.Algebra.Product(scaled, vectors, transposeRight: true), used = arena.Matrix(cross.Rows, gram.Rows);
        Span<(double Ridge, double Noise)> choices = arena.Take<(double, double)>(cross.Rows);
        ChooseRidges(powers, loadings, energies, observations, choices);
        for (int target = 0; target < cross.Rows; target++)
        {
            for (int i = 0; i < powers.Length; i++)
            {
                loadings[target, i] /= powers[i] + choices[target].Ridge;
                used[target, i] = powers[i] / (powers[i] + choices[target].Ridge);
            }
        }

        Matrix weights = worker.Algebra.Product(loadings, vectors);
        TensorPrimitives.Multiply<double>(vectors.Values, vectors.Values, vectors.Values);
        UpdateVariances(weights, worker.Algebra.Product(used, vectors), choices);
        DivideRows(weights, units);
        return weights;
    }

    private static void DivideRows(Matrix matrix, ReadOnlySpan<double> units)
    {
        for (int row = 0; row < matrix.Rows; row++)
        {
            TensorPrimitives.Divide(matrix.Row(row), units, matrix.Row(row));
        }
    }

    /// <summary>Minimises n log(penalised residual) + Σ log(1 + power / ridge), the evidence with the noise level profiled out.</summary>
    [MethodImpl(Simd.Hot)]
    private static void ChooseRidges(
        ReadOnlySpan<double> powers, Matrix loadings, ReadOnlySpan<double> energies, double observations, Span<(double Ridge, double Noise)> choices)
    {
        Span<double> best = stackalloc double[GuidedModel.MaximumComponents], inverse = stackalloc double[Features.Count];
        best.Fill(double.PositiveInfinity);
        for (int step = 0; step < Ridges; step++)
        {
            double ridge = (powers[0] + Covariances.Negligible) * SmallestRidge * Math.Pow(10, step / 2.0), complexity = 0, freedom = 0;
            for (int i = 0; i < powers.Length; i++)
            {
                complexity += Math.Log(1 + (powers[i] / ridge));
                inverse[i] = 1 / (powers[i] + ridge);
                freedom += powers[i] * inverse[i];
            }

            if (freedom > MostFreedomShare * (observations - FewestObservations) && step < Ridges - 1)
            {
                continue;
            }

            for (int target = 0; target < choices.Length; target++)
            {
                double residual = energies[target];
                ReadOnlySpan<double> loading = loadings.Row(target);
                for (int i = 0; i < loading.Length; i++)
                {
                    residual -= loading[i] * loading[i] * inverse[i];
                }

                residual = Math.Max(residual, LeastResidualShare * energies[target]) + Covariances.Negligible;
                double cost = (observations * Math.Log(residual)) + complexity;
                if (cost < best[target])
                {
                    (best[target], choices[target]) = (cost, (ridge, residual / observations));
                }
            }
        }
    }

    /// <summary>MacKay's update: a kind's squared weights over its degrees of freedom, with targets that err more counting more.</summary>
    private void UpdateVariances(Matrix weights, Matrix freedom, ReadOnlySpan<(double Ridge, double Noise)> choices)
    {
        // Both sums start here, so that a kind without weights keeps its variance.
        const double Unused = 1e-9;
        Span<double> squares = stackalloc double[Kinds], degrees = stackalloc double[Kinds];
        squares.Fill(Unused);
        degrees.Fill(Unused);
        for (int target = 0; target < weights.Rows; target++)
        {
            (double ridge, double noise) = choices[target];
            double importance = Math.Sqrt(noise);
            for (int feature = 0; feature < weights.Columns; feature++)
            {
                int kind = (int)Features.KindOf(feature);
                squares[kind] += importance * weights[target, feature] * weights[target, feature] * ridge / noise;
                degrees[kind] += importance * freedom[target, feature];
            }
        }

        for (int kind = 0; kind < Kinds; kind++)
        {
            Variances[kind] *= Math.Clamp(squares[kind] / degrees[kind], 1 / LargestUpdate, LargestUpdate);
        }
    }
}
