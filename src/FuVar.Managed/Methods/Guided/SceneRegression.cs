using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>The scene's one map from a fine pixel's features to its hyperspectral coefficients.</summary>
/// <param name="Weights">Features × K.</param>
/// <param name="Offset">Per coefficient.</param>
/// <param name="Misfit">Per coefficient, the variance of the coarse detail that the map misses on unchanged ground.</param>
/// <param name="LocalPrior">How firmly <see cref="LocalRegression"/> is held to this map.</param>
internal readonly record struct SceneRegression(Matrix Weights, Slab<double> Offset, Slab<double> Misfit, Matrix LocalPrior)
{
    // The weights and the prior variances have settled by then.
    private const int Passes = 4;

    // Taking detail correlates neighbouring pixels.
    private const double IndependentShare = 0.8;

    // Penalties per unit of weight: on the noise left in the guide, and on fine texture made by the distances.
    private const double NoisePenalty = 0.0016, RoughnessPenalty = 0.0035;

    // A window's own regression is held to this map by such a share of an average pixel's detail, and far more firmly in a scene of few pixels.
    private const double LocalPull = 0.048, FewPixels = 40;

    /// <summary>
    /// Fits the map, reweighting the pixels so that changed ground drops out. Returns the K × K rotation of the
    /// coefficients that makes their misfits uncorrelated. The map is for the rotated coefficients: each can then be
    /// regularised alone, and their noise stays white.
    /// </summary>
    public Matrix Fit(Worker worker, in TrainingSet training, in Guide guide, bool liesOnCube)
    {
        Arena arena = worker.Arena;
        int count = Offset.Length;
        Matrix rotation = arena.Identity(count), penalty = Penalty(worker, training.Roughness);
        var ridge = new EvidenceRidge(arena, guide);
        double explained = 0;
        for (int pass = 0; pass < Passes; pass++)
        {
            using var scope = arena.Scope();
            WeightedSums all = WeightedSums.Of(worker, training), sums = all.WithoutRegions(worker, training);
            if (pass == 0)
            {
                Covariances.Block(arena, all.Gram, Features.FirstLinear, LocalPrior.Rows).Values.Span.CopyTo(LocalPrior.Values);
            }

            Matrix cross = worker.Algebra.Product(rotation, sums.Cross), turned = worker.Algebra.Product(rotation, sums.Targets);
            Matrix system = arena.Copy(sums.Gram);
            TensorPrimitives.MultiplyAdd<double>(penalty.Values, sums.Weight, sums.Gram.Values, system.Values);
            Span<double> energies = arena.Take<double>(count);
            for (int k = 0; k < count; k++)
            {
                energies[k] = TensorPrimitives.Dot<double>(turned.Row(k), rotation.Row(k));
            }

            Matrix solved = ridge.Solve(worker, system, cross, energies, Math.Max(IndependentShare * training.Count, 1));
            explained = TensorPrimitives.Dot<double>(worker.Algebra.Product(solved, all.Gram).Values, solved.Values) / sums.Weight;
            Matrix weights = worker.Algebra.Product(solved, rotation, transposeLeft: true);
            RobustWeights.Update(worker, training, weights, sums.Weight, rotation, Misfit);
            worker.Algebra.Multiply(weights, false, rotation, true, Weights);
        }

        DifferenceLimits.Apply(worker, training.Roughness, Misfit, Weights, liesOnCube);
        Matrix predicted = worker.Algebra.Product(new Matrix(training.InputMean, 1, Features.Count), Weights);
        for (int k = 0; k < count; k++)
        {
            Offset[k] = TensorPrimitives.Dot<double>(rotation.Row(k), training.TargetMean) - predicted[0, k];
        }

        // A guide that explains little of the scene, or a scene of a few pixels, would only fit chance in a small window.
        double distrust = 1 + (TensorPrimitives.Sum<double>(Misfit) / (Math.Max(explained, 0) + 1e-9)) + Math.Pow(FewPixels / (training.Count + 1), 3);
        TensorPrimitives.Multiply<double>(LocalPrior.Values, LocalPull * distrust / Math.Max(training.Count, 1), LocalPrior.Values);
        return rotation;
    }

    public void Predict(Arena arena, in Features features, Image guide, Image estimate)
    {
        using var scope = arena.Scope();
        var map = new ChannelMap(arena, Weights);
        Span<float> negated = PaddedPixel.Of(arena, Offset);
        TensorPrimitives.Negate<float>(negated, negated);
        Image line = arena.ImageUncleared(1, guide.Columns, Features.Count);
        for (int row = 0; row < guide.Rows; row++)
        {
            features.OfRow(guide, row, line);
            map.Apply(line, estimate.SliceRows(row, 1));
            PixelSums.Subtract(estimate.SliceRows(row, 1), negated);
        }
    }

    /// <summary>The distances pay only for texture that the guide's own channels could not have made.</summary>
    private static Matrix Penalty(Worker worker, Matrix roughness)
    {
        Matrix penalty = worker.Arena.Matrix(Features.Count, Features.Count);
        using var scope = worker.Arena.Scope();
        Matrix coupling = worker.Arena.Matrix(Features.CentreCount, Guide.Channels);
        for (int i = 0; i < coupling.Rows; i++)
        {
            roughness.Row(i).Slice(Features.FirstLinear, Guide.Channels).CopyTo(coupling.Row(i));
        }

        Matrix precision = Covariances.Precision(worker, Covariances.Block(worker.Arena, roughness, Features.FirstLinear, Guide.Channels));
        Matrix linear = worker.Algebra.Product(worker.Algebra.Product(coupling, precision), coupling, transposeRight: true);
        for (int i = 0; i < linear.Rows; i++)
        {
            for (int j = 0; j < linear.Columns; j++)
            {
                penalty[i, j] = RoughnessPenalty * (roughness[i, j] - linear[i, j]);
            }
        }

        for (int i = Features.FirstLinear; i < Features.FirstLinear + Guide.Channels; i++)
        {
            penalty[i, i] = NoisePenalty;
        }

        return penalty;
    }
}
