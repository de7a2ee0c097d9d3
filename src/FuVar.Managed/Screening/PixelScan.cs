using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Screening;

/// <summary>What a first, quick look finds in a pixel's screened bands.</summary>
[Flags]
internal enum PixelSigns
{
    None = 0,
    Measured = 1,
    Missing = 2,

    /// <summary>Some band differs from the first, or one of them is missing.</summary>
    Varies = 4,

    /// <summary>Some value is past a limit.</summary>
    Odd = 8,

    /// <summary>Nearly every pixel: it needs no further look.</summary>
    Sound = Measured | Varies,
}

/// <summary>Looks at every value of a window, a pixel per lane, to find the few pixels that need a closer look.</summary>
internal static class PixelScan
{
    // Pixels at a time, so that the seven bands of a residual stay in the first-level cache.
    private const int Run = 512;

    public static long Bytes(int bands) => (sizeof(float) * (bands + 1L) * Vector<float>.Count) + 128;

    public static void Scan(Arena arena, PixelScreen screen, ReadOnlySpan<float> planes, int planeStep, Span<PixelSigns> signs)
    {
        Span<int> flags = MemoryMarshal.Cast<PixelSigns, int>(signs);
        int lanes = Vector<float>.Count, whole = signs.Length / lanes * lanes;
        for (int first = 0; first < whole; first += Run)
        {
            ScanRun(screen, planes[first..], planeStep, flags[first..Math.Min(first + Run, whole)]);
        }

        // The last pixels take the same arithmetic, so that what is found in a pixel does not depend on the window.
        using var scope = arena.Scope();
        int bands = planes.Length / planeStep;
        Span<float> padded = arena.Take<float>(bands * lanes);
        Span<int> last = arena.Take<int>(lanes);
        for (int band = 0; band < bands; band++)
        {
            planes.Slice((band * planeStep) + whole, signs.Length - whole).CopyTo(padded[(band * lanes)..]);
        }

        ScanRun(screen, padded, lanes, last);
        last[..(signs.Length - whole)].CopyTo(flags[whole..]);
    }

    [MethodImpl(Simd.Hot)]
    private static void ScanRun(PixelScreen screen, ReadOnlySpan<float> planes, int planeStep, Span<int> flags)
    {
        Span<Vector<int>> signs = MemoryMarshal.Cast<int, Vector<int>>(flags);
        signs.Clear();
        ReadOnlySpan<int> bands = screen.Bands.Values;
        ReadOnlySpan<Vector<float>> first = Line(planes, planeStep, bands[0], signs.Length);
        for (int band = 0; band < bands.Length; band++)
        {
            // Where there are fewer bands than taps, the last is repeated with no weight.
            ReadOnlySpan<int> taps = bands.Slice(screen.FirstTap(band), screen.TapCount);
            ReadOnlySpan<Vector<float>> own = Line(planes, planeStep, bands[band], signs.Length);
            ReadOnlySpan<Vector<float>> x0 = Tap(planes, planeStep, taps, 0, signs.Length), x1 = Tap(planes, planeStep, taps, 1, signs.Length);
            ReadOnlySpan<Vector<float>> x2 = Tap(planes, planeStep, taps, 2, signs.Length), x3 = Tap(planes, planeStep, taps, 3, signs.Length);
            ReadOnlySpan<Vector<float>> x4 = Tap(planes, planeStep, taps, 4, signs.Length), x5 = Tap(planes, planeStep, taps, 5, signs.Length);
            ReadOnlySpan<Vector<float>> x6 = Tap(planes, planeStep, taps, 6, signs.Length);
            ReadOnlySpan<float> w = screen.Residuals.Row(band);
            Vector<float> w0 = new(w[0]), w1 = new(w[1]), w2 = new(w[2]), w3 = new(w[3]), w4 = new(w[4]), w5 = new(w[5]), w6 = new(w[6]), constant = new(w[7]);
            ref BandLimits limits = ref screen.Limits.Values[band];
            Vector<float> floor = new(limits.Floor), bright = new(limits.Bright), spike = new(limits.SpikeLimit), zero = new(limits.ZeroLimit);
            for (int i = 0; i < signs.Length; i++)
            {
                Vector<float> value = own[i];
                Vector<float> even = Vector.MultiplyAddEstimate(w0, x0[i], Vector.MultiplyAddEstimate(w2, x2[i], Vector.MultiplyAddEstimate(w4, x4[i], w6 * x6[i])));
                Vector<float> odd = Vector.MultiplyAddEstimate(w1, x1[i], Vector.MultiplyAddEstimate(w3, x3[i], Vector.MultiplyAddEstimate(w5, x5[i], constant)));
                Vector<int> past = Vector.GreaterThan(Vector.Abs(even + odd), Vector.ConditionalSelect(Vector.Equals(value, default), zero, spike))
                    | Vector.LessThan(value, floor) | Vector.GreaterThan(value, bright);
                signs[i] |= Vector.ConditionalSelect(Vector.Equals(value, value), Sign(PixelSigns.Measured), Sign(PixelSigns.Missing))
                    | Vector.AndNot(Sign(PixelSigns.Varies), Vector.Equals(value, first[i])) | (past & Sign(PixelSigns.Odd));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Sign(PixelSigns sign) => new((int)sign);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector<float>> Tap(ReadOnlySpan<float> planes, int planeStep, ReadOnlySpan<int> taps, int tap, int vectors) =>
        Line(planes, planeStep, taps[Math.Min(tap, taps.Length - 1)], vectors);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector<float>> Line(ReadOnlySpan<float> planes, int planeStep, int band, int vectors) =>
        MemoryMarshal.Cast<float, Vector<float>>(planes[(band * planeStep)..])[..vectors];
}
