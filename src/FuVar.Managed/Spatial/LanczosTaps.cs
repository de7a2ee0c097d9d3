using System.Numerics.Tensors;
using FuVar.Memory;

namespace FuVar.Spatial;

/// <summary>Lanczos' interpolating weights, tabulated for any position between two pixels.</summary>
internal readonly struct LanczosTaps
{
    /// <summary>Three lobes blur what is interpolated enough to cost 0.2 dB.</summary>
    public const int Lobes = 5, Count = 2 * Lobes;

    private const int Phases = 256;

    private readonly Slab<float> _weights;

    public LanczosTaps(Arena arena)
    {
        _weights = arena.TakeUncleared<float>((Phases + 1) * Count);
        for (int phase = 0; phase <= Phases; phase++)
        {
            Span<float> taps = _weights.Span.Slice(phase * Count, Count);
            for (int tap = 0; tap < Count; tap++)
            {
                double distance = tap - (Lobes - 1) - ((double)phase / Phases);
                taps[tap] = (float)(Sinc(distance) * Sinc(distance / Lobes));
            }

            TensorPrimitives.Divide(taps, TensorPrimitives.Sum<float>(taps), taps);
        }

        static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);
    }

    /// <summary>The weights from <see cref="Lobes"/> − 1 pixels before a position's own on, for its share of the way to the next.</summary>
    public ReadOnlySpan<float> At(double share) => _weights.Span.Slice((int)((share * Phases) + 0.5) * Count, Count);
}
