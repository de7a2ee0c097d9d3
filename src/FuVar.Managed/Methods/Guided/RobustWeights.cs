using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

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
            ChannelMap.AddProducts(arena, patch.Weighted(arena, residuals[i]), residuals[i], covariance);
        }

        worker.Algebra.SymmetricEigen(covariance, misfit, directions);

        // Half-way to whitening: components that err most matter most, but do not decide alone.
        Matrix balance = arena.Copy(directions);
        for (int k = 0; k < misfit.Length; k++)
        {
            misfit[k] = Math.Max(misfit[k] / totalWeight, LeastMisfit);
            TensorPrimitives.Multiply<double>(balance.Row(k), Math.Pow(misfit[k], -0.25), balance.Row(k));
        }

        Reweight(arena, training, residuals, new ChannelMap(arena, balance.Transposed(arena)));
    }

    private static void Reweight(Arena arena, in TrainingSet training, ReadOnlySpan<Image> residuals, in ChannelMap balance)
    {
        Span<float> errors = arena.Take<float>(training.Count);
        int count = 0;
        for (int p = 0; p < residuals.Length; p++)
        {
            using var scope = arena.Scope();
            TrainingPatch patch = training.Patches[p];
            Image balanced = balance.Apply(arena, residuals[p]), squares = arena.Image(balanced.Rows, balanced.Columns, 1);
            PixelProducts.Dot(balanced, balanced, squares, 0);
            Image local = new GaussianWindow(arena, squares, WindowSigma, patch.Comparable).Average(arena, squares);
            for (int i = 0; i < local.PixelCount; i++)
            {
                if (patch.Comparable[i])
                {
                    errors[count++] = patch.Weights[i] = local.Pixel(i)[0];
                }
            }
        }

        errors.Sort();
        float median = errors.IsEmpty ? 1 : Math.Max(errors[count / 2], (float)LeastMisfit);
        foreach (TrainingPatch patch in training.Patches.Span)
        {
            for (int i = 0; i < patch.Weights.Length; i++)
            {
                patch.Weights[i] = patch.Comparable[i] ? 1 / ((patch.Weights[i] / median) + Tolerance) : 0;
            }
        }
    }
}
