using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Screening;

/// <summary>
/// Finds an image's fill. No ground has exactly one value in many bands. In a few bands it may, as black shadow or a white
/// roof does, but then there are also many pixels that are nearly so.
/// </summary>
internal static class FillFit
{
    // With fewer bands, flatness says nothing.
    private const int TellingBands = 3;

    // Shadow is clipped to black in a camera's few bands, but hardly ever across a whole spectrum.
    private const int PhotographBands = 4;

    // A pixel is near a value if all its bands are within this share of the image's typical magnitude, and fill outnumbers the near ones.
    private const float Nearness = 0.04f;
    private const int Outnumbering = 4;

    // Fill that could be a bright thing must hold this share of the image's border. Fill of zero or less may lie anywhere.
    private const double BorderShare = 0.05, AnywhereShare = 0.002;

    // Flat ground lies within this many times the brightest band's level.
    private const float FlatRange = 3;

    /// <summary>Finds the commonest fill, and blanks it and all other flat pixels in the sample unless they are most of it.</summary>
    /// <returns>The rule so far, in which <see cref="Complete"/> sets the range.</returns>
    [MethodImpl(Simd.Hot)]
    public static FlatRule Begin(Arena arena, ScreenSample sample, ReadOnlySpan<int> bands)
    {
        using var scope = arena.Scope();
        Span<float> least = arena.Copy<float>(sample.Band(bands[0])), greatest = arena.Copy<float>(least), flats = arena.Take<float>(sample.Count);
        foreach (int band in bands)
        {
            TensorPrimitives.MinNumber(least, sample.Band(band), least);
            TensorPrimitives.MaxNumber(greatest, sample.Band(band), greatest);
        }

        (int measured, int flat) = (0, 0);
        for (int i = 0; i < sample.Count; i++)
        {
            flats[flat] = least[i];
            (measured, flat) = (measured + (float.IsNaN(least[i]) ? 0 : 1), flat + (least[i] == greatest[i] && float.IsFinite(least[i]) ? 1 : 0));
        }

        (float mode, int count) = Mode(flats[..flat]);
        bool telling = bands.Length >= TellingBands && 2 * (flat - count) < measured - count;
        Span<float> magnitudes = flats;
        for (int i = 0; i < sample.Count; i++)
        {
            bool doubtful = least[i] == greatest[i] && (telling || least[i] == mode);
            magnitudes[i] = doubtful ? float.NaN : Math.Max(Math.Abs(least[i]), Math.Abs(greatest[i]));
        }

        int others = (int)ValueRange.Of(magnitudes).Count;
        float near = others > 0 ? Nearness * Quantiles.OfRank(magnitudes, others / 2) : float.PositiveInfinity;
        float fill = count > 0 && others > 0 && IsFill(sample, least, greatest, mode, count, near, telling, bands.Length) ? mode : float.NaN;
        for (int i = 0; i < sample.Count; i++)
        {
            if (least[i] == greatest[i] && (least[i] == fill || (telling && float.IsFinite(least[i]))))
            {
                sample.Blank(i);
            }
        }

        float zero = others > 0 && Quantiles.CountBelow(magnitudes, near) == 0 ? 0 : float.NaN;
        return telling ? new FlatRule(fill, zero, 0, 0) : new FlatRule(fill, zero, float.NegativeInfinity, float.PositiveInfinity);
    }

    /// <summary>Sets the range of flat ground, once the bands' limits are known.</summary>
    public static FlatRule Complete(FlatRule rule, PixelScreen screen)
    {
        if (float.IsInfinity(rule.Least))
        {
            return rule;
        }

        (float low, float level) = (0, 0);
        foreach (BandLimits band in screen.Limits.Values)
        {
            (low, level) = (Math.Min(low, band.Low), Math.Max(level, band.Level));
        }

        return screen.HasManyBands
            ? rule with { Least = float.MaxValue, Greatest = float.MinValue }
            : rule with { Least = low - (Nearness * level) + (FlatRange * low), Greatest = FlatRange * level };
    }

    private static (float Value, int Count) Mode(Span<float> values)
    {
        values.Sort();
        (float mode, int most) = (float.NaN, 0);
        for (int first = 0, end = 0; first < values.Length; first = end)
        {
            while (end < values.Length && values[end] == values[first])
            {
                end++;
            }

            (mode, most) = end - first > most ? (values[first], end - first) : (mode, most);
        }

        return (mode, most);
    }

    [MethodImpl(Simd.Hot)]
    private static bool IsFill(
        ScreenSample sample, ReadOnlySpan<float> least, ReadOnlySpan<float> greatest, float value, int count, float near, bool telling, int bands)
    {
        (int nearby, int below, int above, int onBorder) = (0, 0, 0, 0);
        for (int i = 0; i < sample.Count; i++)
        {
            bool holdsIt = least[i] == value && greatest[i] == value;
            nearby += !holdsIt && least[i] >= value - near && greatest[i] <= value + near ? 1 : 0;
            (below, above) = (below + (least[i] < value ? 1 : 0), above + (greatest[i] > value ? 1 : 0));
            onBorder += holdsIt && sample.IsOnBorder(i) ? 1 : 0;
        }

        bool isolated = (telling && bands >= PixelScreen.ManyBands) || count > (bands > PhotographBands ? 1 : Outnumbering) * nearby;
        bool placed = onBorder >= Math.Max(BorderShare * 2 * (sample.Rows + sample.Columns), 2) || (value <= 0 && count >= AnywhereShare * sample.Count);
        return isolated && placed && (telling || (count > Outnumbering && (below == 0 || above == 0)));
    }
}
