using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Calibration.Response;

/// <summary>
/// A Gaussian spread along one axis, as the search sees it. A shift by part of a fine pixel interpolates, which blurs;
/// counting that blur in <paramref name="Variance"/> makes the two numbers all but independent.
/// </summary>
/// <param name="Variance">The blur beyond the coarse pixel's box, in fine pixels squared.</param>
/// <param name="Shift">In fine pixels.</param>
internal readonly record struct AxisSpread(double Variance, double Shift)
{
    // In coarse pixels. With the box, the typical sigma passes 0.4 of the contrast at the Nyquist frequency.
    private const double TypicalSigma = 0.3, LargestSigma = 1.5, LargestShift = 3;

    // For a pair that shows nothing of the blur: as sharp as a sensor gets, so that no cube is over-sharpened.
    private const double CautiousSigma = 0.15;

    public static AxisSpread Cautious(AxisGeometry axis) => new(Math.Pow(CautiousSigma * axis.Ratio, 2), 0);

    /// <summary>The spread with a blur's centre of mass and second moment.</summary>
    public static AxisSpread Like(AxisBlur blur, AxisGeometry axis)
    {
        double centre = blur.Centroid - blur.Shift + ((blur.Taps.Length - 1) / 2.0), moment = 0, mass = 0;
        for (int t = 0; t < blur.Taps.Length; t++)
        {
            moment += blur.Taps[t] * (t - centre) * (t - centre);
            mass += blur.Taps[t];
        }

        return new AxisSpread(Math.Max((moment / mass) + (((blur.Box * blur.Box) - (axis.Ratio * axis.Ratio)) / 12), 0), blur.Centroid);
    }

    public static AxisSpread Typical(AxisGeometry axis) => new(Math.Pow(TypicalSigma * axis.Ratio, 2), 0);

    /// <summary>The variance that is left with a sigma of zero.</summary>
    public double LeastVariance(AxisGeometry axis)
    {
        double phase = axis.Offset + Shift - Math.Floor(axis.Offset + Shift);
        return Math.Abs(axis.Ratio - Math.Round(axis.Ratio)) < 1e-6 ? phase * (1 - phase) : 0;
    }

    /// <summary>The nearest spread that is plausible, with room for the variance to fall by <paramref name="margin"/>.</summary>
    public AxisSpread Bounded(AxisGeometry axis, double margin = 0)
    {
        AxisSpread moved = this with { Shift = Math.Clamp(Shift, -LargestShift * axis.Ratio, LargestShift * axis.Ratio) };
        return moved with { Variance = Math.Max(Math.Min(Variance, Math.Pow(LargestSigma * axis.Ratio, 2)), moved.LeastVariance(axis) + margin) };
    }

    /// <summary>The sigma whose taps, sampled and cut as the operator's are, give this variance.</summary>
    public double Sigma(Arena arena, AxisGeometry axis)
    {
        const int Halvings = 12;
        double wanted = Math.Max(Variance - LeastVariance(axis), 0), low = Math.Sqrt(wanted), high = (1.05 * low) + 0.3;
        for (int i = 0; i < Halvings && wanted > 0; i++)
        {
            using var scope = arena.Scope();
            double sigma = (low + high) / 2, variance = 0;
            Slab<double> taps = AxisBlur.GaussianTaps(arena, sigma);
            for (int t = 1; t <= taps.Length / 2; t++)
            {
                variance += 2.0 * t * t * taps[(taps.Length / 2) + t];
            }

            (low, high) = variance > wanted ? (low, sigma) : (sigma, high);
        }

        return low;
    }
}
