using System.Numerics.Tensors;
using FuVar.Calibration.Noise;
using FuVar.Compute;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>The principal components of the noise-whitened hyperspectral image that stand above the noise, as K × L matrices.</summary>
internal readonly record struct SignalSubspace(Matrix Analysis, Matrix Synthesis)
{
    // The margin over the noise's largest eigenvalue: this many times the relative error of a variance, and a little
    // more. It is thin in a large scene, where a material found in one corner adds very little to any eigenvalue.
    private const double MarginInErrors = 1.5, LeastMargin = 0.02;

    // Regression takes some of the other bands' noise for a band's own, so whitened noise falls short of one.
    private const double LowestFloor = 0.9;

    // A component that is kept must keep a spectrum, or the basis would lose its rank.
    private const double LeastShrinkage = 0.1;

    // With the mean, this many fill one vector per pixel. A further one doubles the work, so it must be strong.
    private const int CheapComponents = Image.StrideUnit - 1;
    private const double StrongPower = 5;

    public static SignalSubspace Find(Worker worker, in BandMoments moments, Slab<Patch> samples)
    {
        Arena arena = worker.Arena;
        int bands = moments.Mean.Length, most = Math.Min(bands, GuidedModel.MaximumComponents);
        Span<double> noise = CubeNoise.Deviations(worker, moments, samples), powers = arena.Take<double>(most);

        Matrix vectors = arena.Matrix(most, bands);
        using (arena.Scope())
        {
            LeadingAxes.Find(worker, Covariances.Standardised(arena, moments.Covariance, noise), powers, vectors);
        }

        double aspect = bands / (double)Math.Max(moments.Count, 1), total = 0;
        for (int band = 0; band < bands; band++)
        {
            total += moments.Covariance[band, band] / (noise[band] * noise[band]);
        }

        (int count, double floor) = AboveNoise(powers, total, bands, aspect);
        var subspace = new SignalSubspace(arena.Matrix(count, bands), arena.Matrix(count, bands));
        for (int k = 0; k < count; k++)
        {
            double shrinkage = Shrinkage(powers[k] / floor, aspect);
            for (int band = 0; band < bands; band++)
            {
                subspace.Analysis[k, band] = vectors[k, band] / noise[band];
                subspace.Synthesis[k, band] = vectors[k, band] * noise[band] * shrinkage;
            }
        }

        return subspace;
    }

    /// <summary>Every component of a handful of pixels, as if they had next to no noise.</summary>
    public static SignalSubspace Whole(Worker worker, in BandMoments moments)
    {
        const double Noise = 1e-5;
        int count = (int)Math.Clamp(moments.Count - 1, 1, Math.Min(moments.Mean.Length, GuidedModel.MaximumComponents));
        var subspace = new SignalSubspace(worker.Arena.Matrix(count, moments.Mean.Length), worker.Arena.Matrix(count, moments.Mean.Length));
        worker.Algebra.SymmetricEigen(moments.Covariance, worker.Arena.Take<double>(count), subspace.Synthesis);
        TensorPrimitives.Divide<double>(subspace.Synthesis.Values, Noise, subspace.Analysis.Values);
        TensorPrimitives.Multiply<double>(subspace.Synthesis.Values, Noise, subspace.Synthesis.Values);
        return subspace;
    }

    /// <summary>How many eigenvalues lie past the Marchenko-Pastur edge, and the mean of the others.</summary>
    private static (int Count, double Floor) AboveNoise(ReadOnlySpan<double> powers, double total, int bands, double aspect)
    {
        double edge = (1 + LeastMargin + (MarginInErrors * Math.Sqrt(2 * aspect / bands))) * Math.Pow(1 + Math.Sqrt(aspect), 2);
        for (int count = 1; ; count++)
        {
            total -= powers[count - 1];
            double floor = Math.Clamp(total / Math.Max(bands - count, 1), LowestFloor, 1);
            if (count == powers.Length || powers[count] <= Math.Max(floor * edge, count < CheapComponents ? 0 : StrongPower))
            {
                return (count, floor);
            }
        }
    }

    /// <summary>
    /// The share of a component's apparent signal that is real, in the spiked covariance model: noise both inflates
    /// a sample eigenvalue and turns its vector away from the true one.
    /// </summary>
    private static double Shrinkage(double power, double aspect)
    {
        double excess = power - 1 - aspect, discriminant = (excess * excess) - (4 * aspect);
        if (excess <= 0 || discriminant <= 0)
        {
            return LeastShrinkage;
        }

        double signal = (excess + Math.Sqrt(discriminant)) / 2, alignment = (1 - (aspect / (signal * signal))) / (1 + (aspect / signal));
        return Math.Max(LeastShrinkage, signal * alignment / (power - 1));
    }
}
