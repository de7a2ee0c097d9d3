using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Screening;

/// <summary>Sets each band's limits from a sample that may itself hold flaws.</summary>
internal static class LimitFit
{
    /// <summary>A spike's residual is at least this share of the band's level: more than any narrow absorption of a real material leaves.</summary>
    public const float SpikeShare = 0.25f;

    /// <summary>Residuals in units of the noise. An exact zero is unlikely in itself, so less is asked of it.</summary>
    public const float SpikeInNoise = 8, DeadInNoise = 5;

    // Where the prediction is below this share of the level, a zero may be dark water that was clipped.
    private const float DeadShare = 0.05f;

    // A band whose residuals are this share of its level is garbage, as where water vapour absorbs. Its zeros and clipped
    // values are no worse than the rest, and the other bands cannot mend them.
    private const float GarbageShare = 0.12f;

    // The share of the sample that lies below Low, and above High.
    private const double Tail = 0.02;

    // In levels above High: where a value gets a closer look, where a repeated one is a marker, and where any is absurd.
    // Snow beside a dark sea reaches 20.
    private const float BrightLevels = 0.5f, MarkerLevels = 2, AbsurdLevels = 100;

    // Chance repeats a band's greatest value no more often than its next. Saturation must do so this many times as often.
    private const int Repeats = 4;

    /// <summary>Keeps the bands that vary once the fill is gone, and sets their ranges.</summary>
    public static void Ranges(Arena arena, ScreenSample sample, ReadOnlySpan<int> candidates, PixelScreen screen)
    {
        using var scope = arena.Scope();
        Span<int> bands = arena.Take<int>(candidates.Length);
        Span<BandLimits> limits = arena.Take<BandLimits>(candidates.Length);
        Span<float> levels = arena.Take<float>(candidates.Length);
        int count = 0;
        foreach (int band in candidates)
        {
            if (ValueRange.Of(sample.Band(band)) is var range && range.Greatest > range.Least && float.IsFinite(range.Magnitude))
            {
                (bands[count], limits[count]) = (band, Spread(sample.Band(band), range));
                levels[count] = limits[count++].Level;
            }
        }

        // A band that is nearly all noise, as where water vapour absorbs, says nothing of how large a real value can be.
        float typical = count > 0 ? Quantiles.OfRank(levels[..count], count / 2) : 0;
        screen.Bands.Set(bands[..count]);
        screen.Limits.Set(limits[..count]);
        for (int i = 0; i < count; i++)
        {
            Bound(sample, screen, i, Math.Max(limits[i].Level, typical));
        }
    }

    /// <summary>Sets the limits on a band's residual, from that residual's robust deviation and its root mean square.</summary>
    public static void SetNoise(ref BandLimits band, float noise, float rootMeanSquare, bool manyBands)
    {
        // Keeps a band without noise from making every residual infinitely significant.
        const float LeastNoise = 1e-3f;
        if (manyBands && (rootMeanSquare > GarbageShare * band.Level || band.IsGarbage))
        {
            (band.Noise, band.Saturation) = (Math.Max(rootMeanSquare, GarbageShare * band.Level), float.NaN);
            (band.Bright, band.SpikeLimit, band.ZeroLimit) = (band.High + (MarkerLevels * band.Level), MarkerLevels * band.Level, float.PositiveInfinity);
            return;
        }

        band.Noise = Math.Max(noise, LeastNoise * band.Level);
        band.SpikeLimit = manyBands ? Math.Max(SpikeInNoise * band.Noise, SpikeShare * band.Level) : float.PositiveInfinity;
        band.ZeroLimit = Math.Max(DeadInNoise * band.Noise, DeadShare * band.Level);
        band.ZeroLimit = manyBands ? band.ZeroLimit : Math.Min(band.ZeroLimit, SpikeShare * band.Level);
    }

    /// <summary>The range without the least and the greatest value, however often they occur: markers are the extremes.</summary>
    private static BandLimits Spread(ReadOnlySpan<float> values, ValueRange range)
    {
        int first = Quantiles.CountEqual(values, range.Least), count = (int)range.Count - first - Quantiles.CountEqual(values, range.Greatest);
        (first, count) = count >= Repeats ? (first, count) : (0, (int)range.Count);
        float low = Quantiles.OfRank(values, first + (int)(Tail * count)), high = Quantiles.OfRank(values, first + count - 1 - (int)(Tail * count));
        float level = Math.Max(Math.Abs(low), Math.Abs(high));
        level = float.IsNormal(level) ? level : range.Magnitude;

        // The mean and the deviation are those of an even spread until the spectra are known.
        float deviation = Math.Max((high - low) / 4, Math.Max(level * 1e-4f, 1e-30f));
        return new BandLimits { Low = low, High = high, Level = level, Mean = (low + high) / 2, Deviation = deviation, Saturation = float.NaN };
    }

    private static void Bound(ScreenSample sample, PixelScreen screen, int index, float unit)
    {
        ref BandLimits band = ref screen.Limits.Values[index];
        ReadOnlySpan<float> values = sample.Band(screen.Bands.Values[index]);
        ValueRange range = ValueRange.Of(values);

        // Light is not negative. Where a band is, by noise or an offset, the floor leaves it three times as much room again.
        float negative = 4 * Math.Min(band.Low, 0);
        (band.Floor, band.Roof, band.Bright) = (negative - unit, band.High + (AbsurdLevels * unit), band.High + (BrightLevels * band.Level));
        if (range.Least < negative - (SpikeShare * unit) && Quantiles.CountEqual(values, range.Least) > 1)
        {
            band.Floor = Math.Max(band.Floor, float.BitIncrement(range.Least));
        }

        int ties = Quantiles.CountEqual(values, range.Greatest);
        if (ties < Repeats)
        {
            return;
        }

        float next = GreatestBelow(values, range.Greatest);
        bool apart = range.Greatest > band.High + (MarkerLevels * unit) && range.Greatest > 2 * next;
        if (apart && (ties > Tail * sample.Count || IsRepeatedInUnlikePixels(sample, screen, index, range.Greatest)))
        {
            band.Roof = Math.Min(band.Roof, float.BitDecrement(range.Greatest));
        }
        else if (ties >= Repeats * (Quantiles.CountEqual(values, next) + 1) && IsRepeatedInUnlikePixels(sample, screen, index, range.Greatest))
        {
            (band.Saturation, band.Bright) = (range.Greatest, Math.Min(band.Bright, float.BitDecrement(range.Greatest)));
        }
    }

    private static float GreatestBelow(ReadOnlySpan<float> values, float limit)
    {
        float greatest = float.MinValue;
        foreach (float value in values)
        {
            greatest = value < limit && value > greatest ? value : greatest;
        }

        return greatest;
    }

    /// <summary>One pure material, simulated without noise, repeats a value too, but then it repeats all its bands.</summary>
    [MethodImpl(Simd.Hot)]
    private static bool IsRepeatedInUnlikePixels(ScreenSample sample, PixelScreen screen, int index, float value)
    {
        const float Unlike = 0.02f;
        ReadOnlySpan<float> values = sample.Band(screen.Bands.Values[index]);
        int first = values.IndexOf(value), unlike = 0;
        for (int point = first + 1; point < values.Length && unlike < Repeats - 1; point++)
        {
            bool differs = false;
            for (int other = 0; other < screen.Count && values[point] == value && !differs; other++)
            {
                ReadOnlySpan<float> band = sample.Band(screen.Bands.Values[other]);
                differs = Math.Abs(band[point] - band[first]) > Unlike * screen.Limits.Values[other].Level;
            }

            unlike += differs ? 1 : 0;
        }

        return unlike >= Repeats - 1;
    }
}
