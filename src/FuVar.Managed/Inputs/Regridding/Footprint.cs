using System.Numerics.Tensors;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs.Regridding;

/// <summary>A coarse pixel's view along one axis: a Gaussian over bins of fine pixels, and its slope, tabulated for any position.</summary>
internal readonly struct AxisFootprint
{
    // Bins keep a footprint to about a dozen taps at any ratio.
    private const double BinsPerCoarsePixel = 3;
    private const int Phases = 64;

    // In bins. A narrower Gaussian has no smooth slope between them.
    private const double LeastSigma = 0.5;

    private readonly Slab<float> _weights, _slopes;

    public AxisFootprint(Arena arena, double ratio, double sigma)
    {
        Bin = BinOf(ratio);
        double width = Math.Max(Math.Sqrt(Math.Max((sigma * sigma) - (((Bin * Bin) - 1) / 12.0), 0)) / Bin, LeastSigma);
        Reach = (int)Math.Ceiling(3 * width);
        _weights = arena.TakeUncleared<float>((Phases + 1) * Taps);
        _slopes = arena.TakeUncleared<float>(_weights.Length);
        for (int phase = 0; phase <= Phases; phase++)
        {
            Span<float> weights = _weights.Span.Slice(phase * Taps, Taps);
            for (int tap = 0; tap < Taps; tap++)
            {
                double distance = (tap - (Reach - 1) - ((double)phase / Phases)) / width;
                weights[tap] = (float)Math.Exp(-distance * distance / 2);
                _slopes[(phase * Taps) + tap] = (float)(distance / width / Bin);
            }

            TensorPrimitives.Divide(weights, TensorPrimitives.Sum<float>(weights), weights);
        }

        TensorPrimitives.Multiply<float>(_slopes, _weights, _slopes);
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

    public ReadOnlySpan<float> Weights(int phase) => _weights.Span.Slice(phase * Taps, Taps);

    /// <summary>The weights' change per fine pixel that the footprint moves.</summary>
    public ReadOnlySpan<float> Slopes(int phase) => _slopes.Span.Slice(phase * Taps, Taps);
}

/// <summary>How a coarse pixel sees the fine image from any position.</summary>
internal readonly record struct Footprint(AxisFootprint Y, AxisFootprint X)
{
    /// <summary>The range of σ, in coarse pixels: from a bare pixel's to one wider than PRISMA's.</summary>
    public const double Narrowest = 0.28, Widest = 0.9;

    public Footprint(Arena arena, Place ratio, Place sigma)
        : this(new AxisFootprint(arena, ratio.Y, sigma.Y), new AxisFootprint(arena, ratio.X, sigma.X))
    {
    }

    public static Place Bounded(Place sigma, Place ratio) =>
        new(Math.Clamp(sigma.Y, Narrowest * ratio.Y, Widest * ratio.Y), Math.Clamp(sigma.X, Narrowest * ratio.X, Widest * ratio.X));
}
