using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Inputs.Screening;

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
    private static unsafe void ScanRun(PixelScreen screen, ReadOnlySpan<float> planes, int planeStep, Span<int> flags)
    {
        ReadOnlySpan<int> bands = screen.Bands.Values;
        foreach (int band in bands)
        {
            Simd.Require(band >= 0 && ((long)band * planeStep) + flags.Length <= planes.Length);
        }

        flags.Clear();
        nint* taps = stackalloc nint[PixelScreen.Taps];
        fixed (float* values = planes)
        fixed (int* signs = flags)
        {
            for (int band = 0; band < bands.Length; band++)
            {
                // Where there are fewer bands than taps, the last is repeated with no weight.
                for (int tap = 0; tap < PixelScreen.Taps; tap++)
                {
                    taps[tap] = (nint)bands[Math.Min(screen.FirstTap(band) + tap, bands.Length - 1)] * planeStep;
                }

                // Of a few bands, two that are dead together predict each other. So every zero gets a look, unless zeros are near what is usual.
                BandLimits limits = screen.Limits.Values[band];
                limits.ZeroLimit = !screen.HasManyBands && limits.Low > limits.Noise ? -1 : limits.ZeroLimit;
                float* own = values + ((nint)bands[band] * planeStep), first = values + ((nint)bands[0] * planeStep);
                ScanBand(values, taps, screen.Residuals.Row(band), limits, own, first, signs, flags.Length);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static unsafe void ScanBand(
        float* values, nint* taps, ReadOnlySpan<float> w, in BandLimits limits, float* own, float* first, int* signs, nint count)
    {
        float* x0 = values + taps[0], x1 = values + taps[1], x2 = values + taps[2], x3 = values + taps[3];
        float* x4 = values + taps[4], x5 = values + taps[5], x6 = values + taps[6];
        Vector<float> w0 = new(w[0]), w1 = new(w[1]), w2 = new(w[2]), w3 = new(w[3]), w4 = new(w[4]), w5 = new(w[5]), w6 = new(w[6]), constant = new(w[7]);
        Vector<float> floor = new(limits.Floor), bright = new(limits.Bright), spike = new(limits.SpikeLimit), zero = new(limits.ZeroLimit);
        for (nint i = 0; i < count; i += Vector<float>.Count)
        {
            Vector<float> value = Vector.Load(own + i);
            Vector<float> residual = Add(w0, x0 + i, Add(w2, x2 + i, Add(w4, x4 + i, w6 * Vector.Load(x6 + i))))
                + Add(w1, x1 + i, Add(w3, x3 + i, Add(w5, x5 + i, constant)));
            Vector<int> past = Vector.GreaterThan(Vector.Abs(residual), Vector.ConditionalSelect(Vector.Equals(value, default), zero, spike))
                | Vector.LessThan(value, floor) | Vector.GreaterThan(value, bright);
            Vector<int> found = Vector.ConditionalSelect(Vector.Equals(value, value), Sign(PixelSigns.Measured), Sign(PixelSigns.Missing))
                | Vector.AndNot(Sign(PixelSigns.Varies), Vector.Equals(value, Vector.Load(first + i))) | (past & Sign(PixelSigns.Odd));
            (Vector.Load(signs + i) | found).Store(signs + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector<float> Add(Vector<float> weight, float* values, Vector<float> sum) =>
        Vector.MultiplyAddEstimate(weight, Vector.Load(values), sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Sign(PixelSigns sign) => new((int)sign);
}
