using FuVar.Compute;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Calibration.Noise;

/// <summary>Measures the sensor noise of each of the cube's bands.</summary>
internal static class CubeNoise
{
    // Of a band's variance. It keeps the coefficients of a cube without noise in the range that float32 sums resolve.
    private const double LeastNoiseShare = 1e-5;

    // Fewer bands than this do not predict each other's signal, and the rest would be mistaken for noise.
    private const double RedundantBands = 24;

    // More bands predict no better, and their cost is cubic.
    private const double LongestRun = 640;

    public static Slab<double> Deviations(Worker worker, in BandMoments moments, Slab<Patch> samples)
    {
        Slab<double> deviations = Unexplained(worker, moments);
        if (deviations.Length < RedundantBands)
        {
            MeasureOnQuietGround(worker, moments, samples, deviations);
        }

        return deviations;
    }

    /// <summary>
    /// Per band, what regression on the others leaves. With few pixels that regression would fit exactly, so the
    /// bands are split into runs that each have at least twice as many pixels as bands.
    /// </summary>
    public static Slab<double> Unexplained(Worker worker, in BandMoments moments)
    {
        int bands = moments.Mean.Length;
        double pixels = Math.Max(moments.Count, 2);
        int runs = (int)Math.Ceiling(Math.Max(2 * bands / pixels, bands / LongestRun));
        Slab<double> deviations = worker.Arena.Take<double>(bands);
        for (int run = 0; run < runs; run++)
        {
            using var scope = worker.Arena.Scope();
            int first = run * bands / runs, count = ((run + 1) * bands / runs) - first;
            Matrix block = Covariances.Block(worker.Arena, moments.Covariance, first, count), precision = Covariances.Precision(worker, block);
            double correction = pixels / (pixels - count) * Math.Pow(Math.Min(1, count / RedundantBands), 2);
            for (int i = 0; i < count; i++)
            {
                deviations[first + i] = Math.Sqrt(Math.Max(correction / precision[i, i], LeastNoiseShare * block[i, i]) + Covariances.Negligible);
            }
        }

        return deviations;
    }

    /// <summary>
    /// With few bands, the finest detail of quiet ground shows the noise. What the other bands leave unexplained
    /// bounds it and, past a dozen bands, is mostly noise and so bounds it from below too.
    /// </summary>
    private static void MeasureOnQuietGround(Worker worker, in BandMoments moments, Slab<Patch> samples, Span<double> deviations)
    {
        // The quietest ground is also the least noisy, and too little noise costs more than too much.
        const double Margin = 1.12;
        using var scope = worker.Arena.Scope();
        Span<double> spatial = QuietGround.OfCoarse(worker, samples, moments.Covariance);
        Matrix precision = Covariances.Precision(worker, moments.Covariance);
        for (int band = 0; band < deviations.Length; band++)
        {
            // Next to no noise means that no block of pixels was whole.
            if (spatial[band] * spatial[band] > LeastNoiseShare * moments.Covariance[band, band])
            {
                double least = deviations.Length > RedundantBands / 2 ? deviations[band] : 0;
                deviations[band] = Math.Max(least, Math.Min(Margin * spatial[band], 1 / Math.Sqrt(precision[band, band])));
            }
        }
    }
}
