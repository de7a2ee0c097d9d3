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
        Span<double> taps = stackalloc double[Count];
        for (int phase = 0; phase <= Phases; phase++)
        {
            Fill((double)phase / Phases, taps);
            TensorPrimitives.ConvertTruncating<double, float>(taps, _weights.Span.Slice(phase * Count, Count));
        }
    }

    /// <summary>The weights of a kernel with half as many lobes as taps, for a share of the way between the middle two.</summary>
    public static void Fill(double share, Span<double> taps)
    {
        int lobes = (taps.Length + 1) / 2;
        for (int tap = 0; tap < taps.Length; tap++)
        {
            double distance = tap - (lobes - 1) - share;
            taps[tap] = lobes == 1 ? 1 - Math.Abs(distance) : Sinc(distance) * Sinc(distance / lobes);
        }

        TensorPrimitives.Divide(taps, TensorPrimitives.Sum<double>(taps), taps);

        static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);
    }

    /// <summary>The weights from <see cref="Lobes"/> − 1 pixels before a position's own on, for its share of the way to the next.</summary>
    public ReadOnlySpan<float> At(double share) => _weights.Span.Slice((int)((share * Phases) + 0.5) * Count, Count);
}
