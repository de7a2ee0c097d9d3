using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>Lowers the weight of training pixels around which the regression errs, as it does under clouds and on changed ground.</summary>
internal static class RobustWeights
{
    // In coarse pixels. Change comes in patches, while one pixel's error is mostly chance.
    private const double WindowSigma = 1;

    // In medians of the local error: pixels that fit well all count about the same.
    private const float Tolerance = 0.4f;

    // In units of the noise. Later steps divide by the misfit, which a pair without noise would make zero.
    private const double LeastMisfit = 1e-3;

    /// <summary>
    /// From the residuals of <paramref name="map"/> (features × K), finds their principal directions and variances,
    /// and then new weights for the training pixels.
    /// </summary>
    public static void Update(Worker worker, in TrainingSet training, Matrix map, double totalWeight, Matrix directions, Span<double> misfit)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        var negated = new ChannelMap(arena, map, -1);
        Matrix covariance = arena.Matrix(misfit.Length, misfit.Length);
        Span<Image> residuals = arena.Take<Image>(training.Patches.Length);
        for (int i = 0; i < residuals.Length; i++)
        {
            TrainingPatch patch = training.Patches[i];
            residuals[i] = arena.Copy(patch.Targets);
            using var inner = arena.Scope();
            negated.Apply(patch.Inputs, residuals[i], accumulate: true);
            ChannelMap.AddProducts(arena, NormalEquations.Weighted(arena, residuals[i], patch.Weights), residuals[i], covariance);
        }

        worker.Algebra.SymmetricEigen(covariance, misfit, directions);

        for (int k = 0; k < misfit.Length; k++)
        {
            misfit[k] = Math.Max(misfit[k] / totalWeight, LeastMisfit);
        }

        // Components that err most matter most, but do not decide alone.
        Matrix balance = new PrincipalAxes(directions, arena.Copy<double>(misfit)).HalfWhitening(arena, floor: 0);
        Reweight(arena, training, residuals, new ChannelMap(arena, balance));
    }

    private static void Reweight(Arena arena, in TrainingSet training, ReadOnlySpan<Image> residuals, in ChannelMap balance)
    {
        Span<float> errors = arena.Take<float>(training.Count);
        int count = 0;
        for (int p = 0; p < residuals.Length; p++)
        {
            using var scope = arena.Scope();
            TrainingPatch patch = training.Patches[p];
            Robust.LocalEnergy(arena, balance.Apply(arena, residuals[p]), patch.Comparable, WindowSigma).CopyTo(patch.Weights);
            for (int i = 0; i < patch.Weights.Length; i++)
            {
                if (patch.Comparable[i])
                {
                    errors[count++] = patch.Weights[i];
                }
            }
        }

        float median = count > 0 ? Math.Max(Quantiles.OfRank(errors, count / 2), 1e-9f) : 1;
        foreach (TrainingPatch patch in training.Patches.Span)
        {
            for (int i = 0; i < patch.Weights.Length; i++)
            {
                patch.Weights[i] = patch.Comparable[i] ? (float)Robust.Weight(patch.Weights[i], Tolerance * median) / Tolerance : 0;
            }
        }
    }
}
