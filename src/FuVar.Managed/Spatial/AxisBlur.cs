using System.Numerics;
using System.Numerics.Tensors;
using FuVar.Memory;

namespace FuVar.Spatial;

/// <summary>
/// A point spread along one axis: taps one fine pixel apart, convolved with a box <paramref name="Box"/> fine pixels
/// wide, centred <paramref name="Shift"/> fine pixels past the coarse pixel's centre. A box of 1 only interpolates
/// the taps where they fall between fine pixels.
/// </summary>
internal readonly record struct AxisBlur(Slab<double> Taps, double Box, double Shift)
{
    /// <summary>How far the centre of mass lies past the coarse pixel's centre, in fine pixels.</summary>
    public double Centroid
    {
        get
        {
            double moment = 0, mass = 0;
            for (int t = 0; t < Taps.Length; t++)
            {
                moment += Taps[t] * (t - ((Taps.Length - 1) / 2.0));
                mass += Taps[t];
            }

            return Shift + (moment / mass);
        }
    }

    /// <summary>About the centre of mass, in fine pixels squared. A box of 1 adds nothing.</summary>
    public double Variance
    {
        get
        {
            double centre = Centroid - Shift + ((Taps.Length - 1) / 2.0), moment = 0, mass = 0;
            for (int t = 0; t < Taps.Length; t++)
            {
                (moment, mass) = (moment + (Taps[t] * (t - centre) * (t - centre)), mass + Taps[t]);
            }

            return Math.Max((moment / mass) + (((Box * Box) - 1) / 12), 0);
        }
    }

    /// <summary>The coarse pixel's box convolved with a Gaussian of <paramref name="sigma"/> fine pixels.</summary>
    public static AxisBlur Gaussian(Arena arena, double ratio, double sigma, double shift) => new(GaussianTaps(arena, sigma), ratio, shift);

    /// <summary>A sampled Gaussian of unit sum, cut at three standard deviations.</summary>
    public static Slab<double> GaussianTaps(Arena arena, double sigma)
    {
        int radius = (int)Math.Round(3 * sigma);
        Slab<double> taps = arena.Take<double>((2 * radius) + 1);
        double sum = 0;
        for (int t = -radius; t <= radius; t++)
        {
            sum += taps[t + radius] = t == 0 ? 1 : Math.Exp(-0.5 * t * t / (sigma * sigma));
        }

        foreach (ref double tap in taps.Span)
        {
            tap /= sum;
        }

        return taps;
    }

    /// <summary>The sigma whose taps, sampled and cut, have this variance.</summary>
    public static double SigmaOf(Arena arena, double variance)
    {
        const int Halvings = 12;
        double low = Math.Sqrt(Math.Max(variance, 0)), high = (1.05 * low) + 0.3;
        for (int i = 0; i < Halvings && variance > 0; i++)
        {
            using var scope = arena.Scope();
            double sigma = (low + high) / 2;
            (low, high) = Gaussian(arena, 1, sigma, 0).Variance > variance ? (low, sigma) : (sigma, high);
        }

        return low;
    }

    /// <summary>The share of a wave's contrast that it passes, for so many cycles a fine pixel.</summary>
    public double Transfer(double frequency)
    {
        Complex sum = 0;
        for (int t = 0; t < Taps.Length; t++)
        {
            sum += Complex.FromPolarCoordinates(Taps[t], Math.Tau * frequency * t);
        }

        return sum.Magnitude / TensorPrimitives.Sum<double>(Taps) * Math.Abs(double.SinPi(frequency * Box) / (Box * double.SinPi(frequency)));
    }

    /// <summary>Blur, then decimation.</summary>
    public AxisMap Down(Arena arena, AxisGeometry geometry, int coarse, int fine)
    {
        const double Snap = 1e-6;
        Span<double> weights = arena.Take<double>(Taps.Length + (int)Math.Ceiling(Box) + 1);
        bool aligned = IsWhole(geometry.Ratio) && IsWhole(Box) && IsWhole(Edge(geometry, 0));
        var map = new AxisMap(arena, coarse, fine, aligned ? Taps.Length + (int)Math.Round(Box) - 1 : weights.Length);
        for (int i = 0; i < coarse; i++)
        {
            double edge = aligned ? Math.Round(Edge(geometry, i)) : Edge(geometry, i);
            int first = (int)Math.Floor(edge);
            weights.Clear();
            for (int cell = 0; first + cell < edge + Box - Snap; cell++)
            {
                double share = (Math.Min(first + cell + 1, edge + Box) - Math.Max(first + cell, edge)) / Box;
                for (int t = 0; t < Taps.Length; t++)
                {
                    weights[cell + t] += share * Taps[t];
                }
            }

            map.SetRow(i, first, weights);
        }

        return map;

        static bool IsWhole(double x) => Math.Abs(x - Math.Round(x)) < Snap;
    }

    /// <summary>Keys' cubic interpolation from coarse samples that sit at this blur's centroid.</summary>
    public AxisMap Up(Arena arena, AxisGeometry geometry, int coarse, int fine)
    {
        var map = new AxisMap(arena, fine, coarse, 4);
        Span<double> weights = stackalloc double[4];
        double origin = geometry.Offset + Centroid;
        for (int i = 0; i < fine; i++)
        {
            double position = ((i + 0.5 - origin) / geometry.Ratio) - 0.5;
            int first = (int)Math.Floor(position) - 1;
            for (int j = 0; j < 4; j++)
            {
                double t = Math.Abs(position - first - j);
                weights[j] = t <= 1 ? (((1.5 * t) - 2.5) * t * t) + 1 : (((((-0.5 * t) + 2.5) * t) - 4) * t) + 2;
            }

            map.SetRow(i, first, weights);
        }

        return map;
    }

    // Where the first tap's box begins, in fine pixel edges.
    private double Edge(AxisGeometry geometry, int index) =>
        geometry.Offset + ((index + 0.5) * geometry.Ratio) + Shift - ((Taps.Length - 1) / 2.0) - (Box / 2);
}
