using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Calibration.Noise;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Calibration.Psf;

/// <summary>
/// Measures the fine image's own blur, which no comparison with the cube shows. Ground is about as rough at every scale, so the
/// second differences over one, two and four pixels follow a power law, and a blur takes most from the first.
/// </summary>
/// <param name="Sigma">In fine pixels, footprint included, of the clearest band. Zero if the samples show too little.</param>
/// <param name="Missing">The power of the detail that a sharp sensor would have added, over that of the image's Laplacian.</param>
internal readonly record struct FineSharpness(double Sigma, double Missing)
{
    // σ of an ordinary sensor, and of one whose pixels could be twice as large.
    private const double Sharp = 0.55, Soft = 1;

    // What a σ of two pixels takes. A smoother image says nothing of its finest detail, and more likely shows smooth ground.
    private const double MostMissing = 15;

    private const int Lags = 3, RowStep = 4, MostSamples = 16, FewestPixels = 400;

    public bool IsSoft => Sigma > Soft;

    public static FineSharpness Measure(Slab<Patch> samples, in FineNoise noise, ReadOnlySpan<bool> sharpened)
    {
        Span<double> energies = stackalloc double[Lags];
        int band = -1, count = 0;
        for (int other = 0; other < sharpened.Length; other++)
        {
            band = !sharpened[other] && (band < 0 || Clarity(noise, other) > Clarity(noise, band)) ? other : band;
        }

        foreach (ref Patch sample in samples.Span[..Math.Min(samples.Length, band < 0 ? 0 : MostSamples)])
        {
            count += Add(sample, band, energies);
        }

        // A second difference has six times the noise's variance. What hardly stands above that cannot be told.
        double ofNoise = count < FewestPixels ? double.PositiveInfinity : 6 * count * Math.Pow(noise.Deviations[band], 2);
        TensorPrimitives.Subtract<double>(energies, ofNoise, energies);
        return energies[1] > ofNoise ? Likeliest(Math.Max(energies[0], ofNoise / 2) / energies[1], energies[1] / energies[2]) : default;
    }

    private static double Clarity(in FineNoise noise, int band) => noise.Covariance[band, band] / Math.Pow(noise.Deviations[band], 2);

    [MethodImpl(Simd.Hot)]
    private static int Add(in Patch sample, int band, Span<double> energies)
    {
        const int Reach = 1 << (Lags - 1);
        ReadOnlySpan<float> values = sample.Fine.Values.Span[band..];
        ReadOnlySpan<bool> valid = sample.FineValid;
        (int columns, int stride, int count) = (sample.Fine.Columns, sample.Fine.Stride, 0);
        for (int row = Reach; row < sample.Fine.Rows - Reach; row += RowStep)
        {
            for (int at = (row * columns) + Reach; at < ((row + 1) * columns) - Reach; at++)
            {
                int step = at % 2 == 0 ? 1 : columns;
                if (valid[at] && valid[at - (Reach * step)] && valid[at + (Reach * step)])
                {
                    for (int lag = 0; lag < Lags; lag++)
                    {
                        float difference = values[(at - (step << lag)) * stride] + values[(at + (step << lag)) * stride] - (2 * values[at * stride]);
                        energies[lag] += difference * difference;
                    }

                    count++;
                }
            }
        }

        return count;
    }

    /// <summary>The blur that, with some exponent of the ground's spectrum, gives both ratios best.</summary>
    private static FineSharpness Likeliest(double first, double second)
    {
        const int Frequencies = 32;
        Span<double> powers = stackalloc double[Frequencies], gains = stackalloc double[Lags * Frequencies];
        for (int i = 0; i < gains.Length; i++)
        {
            gains[i] = Math.Pow(1 - double.CosPi((2 << (i / Frequencies)) * Frequency(i % Frequencies)), 2);
        }

        ((double Sigma, double Exponent) best, double least) = (default, double.PositiveInfinity);
        for (double exponent = 0.75; exponent < 2.6; exponent += 0.25)
        {
            for (double sigma = 0.25; sigma < 4; sigma *= 1.08)
            {
                for (int i = 0; i < Frequencies; i++)
                {
                    powers[i] = Math.Exp(-(exponent * Math.Log(Frequency(i))) - Math.Pow(Math.Tau * sigma * Frequency(i), 2));
                }

                double middle = TensorPrimitives.Dot<double>(powers, gains.Slice(Frequencies, Frequencies));
                double miss = double.Hypot(
                    Math.Log(TensorPrimitives.Dot<double>(powers, gains[..Frequencies]) / middle / first),
                    Math.Log(middle / TensorPrimitives.Dot<double>(powers, gains[^Frequencies..]) / second));
                (best, least) = miss < least ? ((sigma, exponent), miss) : (best, least);
            }
        }

        (double missing, double curved) = (0, 0);
        for (int i = 0; i < Frequencies && best.Sigma > Sharp; i++)
        {
            double power = Math.Pow(Frequency(i), -best.Exponent), passed = Transfer(best.Sigma, i);
            missing += power * Math.Pow(Transfer(Sharp, i) - passed, 2);
            curved += power * 4 * gains[i] * passed * passed;
        }

        return new FineSharpness(best.Sigma, missing > 0 ? Math.Min(missing / curved, MostMissing) : 0);

        static double Transfer(double sigma, int index) => Math.Exp(-Math.Pow(Math.Tau * sigma * Frequency(index), 2) / 2);

        // Past half a cycle a pixel they are aliased, not lost.
        static double Frequency(int index) => 0.75 * (index + 0.5) / Frequencies;
    }
}
