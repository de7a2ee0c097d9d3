using System.Numerics.Tensors;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs.Regridding;

/// <summary>A coarse pixel's view along one axis: its box blurred by a Gaussian, over bins of fine pixels, tabulated for any position.</summary>
internal readonly struct AxisFootprint
{
    // Bins keep a footprint to about a dozen taps at any ratio.
    private const double BinsPerCoarsePixel = 3;
    private const int Phases = 64;

    // In bins. A narrower Gaussian has no smooth slope between them.
    private const double LeastSigma = 0.5;

    private readonly Slab<float> _weights, _slopes;

    public AxisFootprint(Arena arena, double ratio, double sigma, int bin)
    {
        // The pixel's box is a comb of a tooth for each bin, drawn together as far as the Gaussian needs room.
        Bin = bin;
        int teeth = (int)Math.Round(ratio / Bin);
        double variance = Math.Max(((sigma * sigma) - (((Bin * Bin) - 1) / 12.0)) / (Bin * Bin), LeastSigma * LeastSigma);
        double ofComb = teeth > 1 ? Math.Min(variance - (LeastSigma * LeastSigma), (Math.Pow(ratio / Bin, 2) - 1) / 12) : 0;
        double width = Math.Sqrt(variance - ofComb), spacing = teeth > 1 ? Math.Sqrt(12 * ofComb / ((teeth * teeth) - 1)) : 0;
        Reach = (int)Math.Ceiling(3 * Math.Sqrt(variance));
        _weights = arena.Take<float>((Phases + 1) * Taps);
        _slopes = arena.Take<float>(_weights.Length);
        for (int phase = 0; phase <= Phases; phase++)
        {
            Span<float> weights = _weights.Span.Slice(phase * Taps, Taps), slopes = _slopes.Span.Slice(phase * Taps, Taps);
            for (int i = 0; i < Taps * teeth; i++)
            {
                (int tap, int tooth) = Math.DivRem(i, teeth);
                float distance = (float)((tap - (Reach - 1) - ((double)phase / Phases) - (spacing * (tooth - ((teeth - 1) / 2.0)))) / width);
                float weight = MathF.Exp(-distance * distance / 2);
                weights[tap] += weight;
                slopes[tap] += (float)(weight * distance / width / Bin);
            }

            float sum = TensorPrimitives.Sum<float>(weights);
            TensorPrimitives.Divide(weights, sum, weights);
            TensorPrimitives.Divide(slopes, sum, slopes);
        }
    }

    /// <summary>Fine pixels per bin.</summary>
    public int Bin { get; }

    /// <summary>Bins on either side.</summary>
    public int Reach { get; }

    public int Taps => 2 * Reach;

    public static int BinOf(double ratio) => Math.Max((int)(ratio / BinsPerCoarsePixel), 1);

    /// <summary>The first bin that a footprint centred on a fine position sees, and the phase of its taps.</summary>
    public (int First, int Phase) At(double position)
    {
        double bins = (position / Bin) - 0.5, whole = Math.Floor(bins);
        return ((int)whole - (Reach - 1), (int)(((bins - whole) * Phases) + 0.5));
    }

    /// <summary>From a run of bins to footprints at the multiples of a step past an origin. One that passes the run sees nothing.</summary>
    public AxisMap AtMultiples(Arena arena, double step, (int First, int Count) multiples, (int First, int Count) bins, double origin)
    {
        var map = new AxisMap(arena, multiples.Count, bins.Count, Taps);
        Span<double> taps = stackalloc double[Taps];
        for (int i = 0; i < multiples.Count; i++)
        {
            (int first, int phase) = At(origin + (step * (multiples.First + i)));
            if (first >= bins.First && first + Taps <= bins.First + bins.Count)
            {
                TensorPrimitives.ConvertTruncating(Weights(phase), taps);
                map.SetRow(i, first - bins.First, taps);
            }
        }

        return map;
    }

    public ReadOnlySpan<float> Weights(int phase) => _weights.Span.Slice(phase * Taps, Taps);

    /// <summary>The weights' change per fine pixel that the footprint moves.</summary>
    public ReadOnlySpan<float> Slopes(int phase) => _slopes.Span.Slice(phase * Taps, Taps);
}

/// <summary>How a coarse pixel sees the fine image from any position.</summary>
internal readonly record struct Footprint(AxisFootprint Y, AxisFootprint X)
{
    /// <summary>σ in coarse pixels: a bare pixel's, most instruments', and one wider than PRISMA's.</summary>
    public const double Narrowest = 0.25, Typical = 0.45, Widest = 1;

    /// <summary>The bins are those of a ratio of their own, if another footprint is to share them.</summary>
    public Footprint(Arena arena, Place ratio, Place sigma, Place? binRatio = null)
        : this(
            new AxisFootprint(arena, ratio.Y, sigma.Y, AxisFootprint.BinOf((binRatio ?? ratio).Y)),
            new AxisFootprint(arena, ratio.X, sigma.X, AxisFootprint.BinOf((binRatio ?? ratio).X)))
    {
    }

    public static Place Bounded(Place sigma, Place ratio) =>
        new(Math.Clamp(sigma.Y, Narrowest * ratio.Y, Widest * ratio.Y), Math.Clamp(sigma.X, Narrowest * ratio.X, Widest * ratio.X));
}
