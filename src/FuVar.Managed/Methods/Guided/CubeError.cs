using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>
/// Measures how much of what the regression leaves is the cube's own error, as resampling makes it. That is far larger than the
/// sensor's noise and alike in neighbouring bands, so only its spatial spectrum shows it: whatever lies on the ground was damped by
/// the PSF, and what is flat up to the highest frequencies never passed it.
/// </summary>
internal static class CubeError
{
    // Frequencies are pooled in so many bins along each axis. A few samples fix one number for each component.
    private const int Bins = 8, MostPatches = 16;

    // The flat part's power is tried in steps of this factor, down from this many times the ground's.
    private const int Nuggets = 24;
    private const double NuggetStep = 1.6, LargestNugget = 20;

    // In units of the sensor's noise, which is known no better. A smaller error is no large share of anything.
    private const double Unsure = 0.5;

    // How far the ground's residual may be correlated, in coarse pixels.
    private static readonly double[] Lengths = [0.1, 0.45, 0.9];

    /// <summary>Writes, for each component, the share of its residual beyond the sensor's noise that is such error.</summary>
    /// <param name="worker">The leading thread.</param>
    /// <param name="training">The detail of both images.</param>
    /// <param name="spatial">Of any sample.</param>
    /// <param name="weights">From the features to the rotated components.</param>
    /// <param name="rotation">From the training set's components to those.</param>
    /// <param name="shares">One for each.</param>
    public static void Fit(Worker worker, in TrainingSet training, in SpatialOperator spatial, Matrix weights, Matrix rotation, Span<double> shares)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Matrix powers = arena.Matrix(Bins * Bins, shares.Length);
        Span<double> counts = arena.Take<double>(Bins * Bins);
        ChannelMap turned = new(arena, rotation.Transposed(arena)), negated = new(arena, weights, -1);
        foreach (TrainingPatch patch in training.Patches.Span[..Math.Min(training.Patches.Length, MostPatches)])
        {
            using var inner = arena.Scope();
            Image residual = turned.Apply(arena, patch.Targets);
            negated.Apply(patch.Inputs, residual, accumulate: true);
            AddPowers(arena, residual, patch, powers, counts);
        }

        Span<double> least = arena.Take<double>(shares.Length);
        least.Fill(double.PositiveInfinity);
        shares.Clear();

        // A PSF that passes every frequency tells no error from ground, and deblurs none.
        bool damps = Passed(arena, spatial.Marginal.Y, 0)[^1] * Passed(arena, spatial.Marginal.X, 0)[^1] < 0.5;
        foreach (double length in damps && TensorPrimitives.Min<double>(counts) > 0 ? Lengths : [])
        {
            using var inner = arena.Scope();
            Span<double> down = Passed(arena, spatial.Marginal.Y, length * spatial.Geometry.Y.Ratio);
            Span<double> across = Passed(arena, spatial.Marginal.X, length * spatial.Geometry.X.Ratio);
            for (int step = 0; step < Nuggets; step++)
            {
                Try(powers, counts, down, across, LargestNugget / Math.Pow(NuggetStep, step), least, shares);
            }
        }
    }

    /// <summary>Adds the squares of the cosine transform, with the detail filter undone.</summary>
    private static void AddPowers(Arena arena, Image residual, in TrainingPatch patch, Matrix powers, Span<double> counts)
    {
        double share = (double)Masks.Count(patch.Comparable) / patch.Comparable.Length;
        Image waves = new SeparableMap(Cosines(arena, residual.Rows), Cosines(arena, residual.Columns)).Apply(arena, residual);
        AxisBlur window = AxisBlur.Gaussian(arena, 1, DetailComparison.DetailSigma, 0);
        Span<double> across = arena.Take<double>(waves.Columns);
        for (int column = 0; column < waves.Columns; column++)
        {
            across[column] = window.Transfer((column + 1e-6) / (2 * waves.Columns));
        }

        for (int row = 0; row < waves.Rows; row++)
        {
            double down = window.Transfer((row + 1e-6) / (2 * waves.Rows));
            for (int column = row == 0 ? 1 : 0; column < waves.Columns; column++)
            {
                int bin = (row * Bins / waves.Rows * Bins) + (column * Bins / waves.Columns);
                double kept = 1 - (down * across[column]);
                ReadOnlySpan<float> wave = waves.Pixel((row * waves.Columns) + column);
                Span<double> sums = powers.Row(bin);
                for (int k = 0; k < sums.Length; k++)
                {
                    sums[k] += wave[k] * (double)wave[k] / (kept * kept);
                }

                counts[bin] += share;
            }
        }
    }

    private static AxisMap Cosines(Arena arena, int size)
    {
        var map = new AxisMap(arena, size, size, size);
        Span<double> wave = arena.Take<double>(size);
        for (int frequency = 0; frequency < size; frequency++)
        {
            for (int i = 0; i < size; i++)
            {
                wave[i] = Math.PI * frequency * (i + 0.5) / size;
            }

            TensorPrimitives.Cos<double>(wave, wave);
            TensorPrimitives.Multiply<double>(wave, Math.Sqrt((frequency == 0 ? 1.0 : 2.0) / size), wave);
            map.SetRow(frequency, 0, wave);
        }

        return map;
    }

    /// <summary>For each bin along an axis, the power that the cube sees of ground that is correlated so far.</summary>
    private static Span<double> Passed(Arena arena, in AxisMap down, double length)
    {
        AxisMap covariance = AxisProduct.Of(arena, down, ResidualKriging.Spread(arena, down.Transposed(arena), length));
        int middle = covariance.Outputs / 2;
        Span<double> powers = arena.Take<double>(Bins);
        for (int bin = 0; bin < Bins; bin++)
        {
            for (int tap = 0; tap < covariance.Taps; tap++)
            {
                powers[bin] += covariance.Weights(middle)[tap] * double.CosPi((bin + 0.5) / Bins * (covariance.Start(middle) + tap - middle));
            }
        }

        TensorPrimitives.Divide<double>(powers, powers[0], powers);
        TensorPrimitives.Max<double>(powers, 0, powers);
        return powers;
    }

    /// <summary>Keeps the share that a nugget implies wherever it is the likeliest so far, with each component's level profiled out.</summary>
    private static void Try(
        Matrix powers, ReadOnlySpan<double> counts, ReadOnlySpan<double> down, ReadOnlySpan<double> across, double nugget, Span<double> least,
            Span<double> shares)
    {
        Span<double> levels = stackalloc double[GuidedModel.MaximumComponents];
        levels = levels[..shares.Length];
        levels.Clear();
        double total = 0, logarithms = 0, ground = 0;
        for (int bin = 0; bin < counts.Length; bin++)
        {
            // The lowest frequencies hold haze and uneven light, which the smooth part of the kriging takes.
            if (double.Hypot(bin / Bins, bin % Bins) >= 2)
            {
                double passed = down[bin / Bins] * across[bin % Bins];
                TensorPrimitives.MultiplyAdd<double>(powers.Row(bin), 1 / (passed + nugget), levels, levels);
                logarithms += counts[bin] * Math.Log(passed + nugget);
                ground += counts[bin] * passed;
                total += counts[bin];
            }
        }

        for (int k = 0; k < shares.Length; k++)
        {
            double level = levels[k] / total, cost = logarithms + (total * Math.Log(level + Covariances.Negligible));
            if (cost < least[k])
            {
                double error = Math.Max((level * nugget) - 1, 0);
                (least[k], shares[k]) = (cost, error / (error + (level * ground / total) + Unsure));
            }
        }
    }
}
