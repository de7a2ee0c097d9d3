using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Screening;

/// <summary>Why a value is not used.</summary>
internal enum Flaw : byte
{
    None,
    Missing,
    Wild,
    Dead,
    Saturated,
}

/// <summary>The screened bands of one pixel while it is looked at, and what is wrong with each.</summary>
internal readonly struct Spectrum(Arena arena, PixelScreen screen)
{
    // The lower third of a normal variable's magnitude. A few spikes and their neighbours' residuals cannot reach it.
    private const float NormalTercile = 0.43f;

    // Clipped water fades to its zeros. Dead bands have a neighbour with this share of its level, and a longer run has two.
    private const float LitShare = 0.1f;
    private const int LongestDeadRun = 3;

    private readonly Slab<float> _scores = arena.TakeUncleared<float>(screen.Count);

    public Slab<float> Values { get; } = arena.TakeUncleared<float>(screen.Count);

    public Slab<Flaw> Flaws { get; } = arena.TakeUncleared<Flaw>(screen.Count);

    public int Lost => Flaws.Length - Flaws.Span.Count(Flaw.None);

    /// <summary>Takes the pixel at the start of the planes. Returns false if it holds an infinity, which the survey refuses.</summary>
    [MethodImpl(Simd.Hot)]
    public bool Gather(ReadOnlySpan<float> planes, int planeStep)
    {
        ReadOnlySpan<int> bands = screen.Bands.Values;
        Span<float> values = Values;
        Span<Flaw> flaws = Flaws;
        bool finite = true;
        for (int i = 0; i < bands.Length; i++)
        {
            float value = values[i] = planes[bands[i] * planeStep];
            flaws[i] = float.IsNaN(value) ? Flaw.Missing : Flaw.None;
            finite &= !float.IsInfinity(value);
        }

        return finite;
    }

    /// <summary>The value that all measured bands share; NaN if they differ, or are too few of the bands to tell.</summary>
    public float FlatValue()
    {
        float flat = float.NaN;
        foreach (float value in Values.Span)
        {
            if (value < flat || value > flat)
            {
                return float.NaN;
            }

            flat = float.IsNaN(value) ? flat : value;
        }

        return Lost <= screen.MostLost ? flat : float.NaN;
    }

    /// <summary>Marks the values that are flawed whatever the other bands hold.</summary>
    [MethodImpl(Simd.Hot)]
    public void MarkOutOfRange()
    {
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        for (int i = 0; i < limits.Length; i++)
        {
            float value = Values[i];
            Flaws[i] = value < limits[i].Floor || value > limits[i].Roof ? Flaw.Wild : value == limits[i].Saturation ? Flaw.Saturated : Flaws[i];
        }
    }

    /// <summary>Replaces the flawed values, roughly: a line between the sound ones to either side, in standardised bands.</summary>
    [MethodImpl(Simd.Hot)]
    public void Bridge()
    {
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        Span<Flaw> flaws = Flaws;
        for (int first = 0; first < flaws.Length && flaws[first..].IndexOfAnyExcept(Flaw.None) is >= 0 and int skipped;)
        {
            first += skipped;
            int end = flaws[first..].IndexOf(Flaw.None) is >= 0 and int length ? first + length : flaws.Length;
            float before = first > 0 ? Standard(first - 1) : end < flaws.Length ? Standard(end) : 0, after = end < flaws.Length ? Standard(end) : before;
            for (int i = first; i < end; i++)
            {
                float value = limits[i].Mean + (limits[i].Deviation * float.Lerp(before, after, (i - first + 1f) / (end - first + 1)));
                Values[i] = flaws[i] == Flaw.Saturated ? float.MaxNumber(value, limits[i].Saturation) : value;
            }

            first = end;
        }
    }

    /// <summary>
    /// For many bands: marks the values that stand far out from their neighbours in the spectrum, the worst first. Limits
    /// grow with the pixel's brightness and with the roughness of its spectrum, so an unusual material is left alone.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void MarkSpikes()
    {
        for (Bridge(); Lost <= screen.MostLost && WorstSpike() is >= 0 and int band; Bridge())
        {
            MarkRun(band);
        }
    }

    public void MarkRun(int band)
    {
        (int first, int end) = RunAround(band);
        for (int i = first; i < end; i++)
        {
            Flaws[i] = Values[band] != 0 ? Flaw.Wild : screen.Limits.Values[i].IsGarbage && i != band ? Flaw.None : Flaw.Dead;
        }
    }

    /// <summary>The bands next to one that hold exactly its value, as a stuck detector gives.</summary>
    private (int First, int End) RunAround(int band)
    {
        (int first, int end) = (band, band + 1);
        while (first > 0 && Values[first - 1] == Values[band] && Flaws[first - 1] == Flaw.None)
        {
            first--;
        }

        while (end < Values.Length && Values[end] == Values[band] && Flaws[end] == Flaw.None)
        {
            end++;
        }

        return (first, end);
    }

    /// <summary>Whether a band is one of a run of zeros that dark ground would not give.</summary>
    public bool IsLoneZero(int band)
    {
        if (Values[band] != 0)
        {
            return false;
        }

        (int first, int end) = RunAround(band);
        (bool before, bool after) = (IsLit(first - 1), IsLit(end));
        return end - first <= LongestDeadRun ? before || after : end - first <= screen.MostLost && (before || first == 0) && (after || end == Values.Length);
    }

    /// <summary>As <see cref="PixelScreen.Brightness"/>, over the bands without a flaw.</summary>
    public float SoundBrightness()
    {
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        (float sum, float levels) = (0, 0);
        for (int i = 0; i < limits.Length; i++)
        {
            (sum, levels) = Flaws[i] == Flaw.None ? (sum + Values[i], levels + limits[i].Level) : (sum, levels);
        }

        return sum / levels;
    }

    private bool IsLit(int band) => (uint)band < (uint)Values.Length && Values[band] > LitShare * screen.Limits.Values[band].Level;

    /// <summary>The regression can miss a smooth spectrum that is unlike the scene's. A spike is also a plain step from the next band.</summary>
    private bool Jumps(int band, int next) => (uint)next < (uint)Values.Length
        && Math.Abs((Values[band] / screen.Limits.Values[band].Level) - (Values[next] / screen.Limits.Values[next].Level)) > LimitFit.SpikeShare / 2;

    private float Standard(int band) => (Values[band] - screen.Limits.Values[band].Mean) / screen.Limits.Values[band].Deviation;

    [MethodImpl(Simd.Hot)]
    private int WorstSpike()
    {
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        for (int i = 0; i < limits.Length; i++)
        {
            _scores[i] = Values[i] / limits[i].Level;
        }

        (int worst, float highest, float needed) = (-1, 0, 0);
        float brightness = Math.Max(Quantiles.OfRank(_scores, _scores.Length / 2), 1);
        for (int i = 0; i < limits.Length; i++)
        {
            float residual = screen.Residual(Values, i), size = Math.Abs(residual), predicted = Values[i] - residual;
            bool dead = IsLoneZero(i);
            float limit = dead ? limits[i].ZeroLimit : Math.Max(brightness * limits[i].SpikeLimit, LimitFit.SpikeShare * Math.Abs(predicted));
            _scores[i] = size / limits[i].Noise;
            if (Flaws[i] == Flaw.None && size > limit && (dead || Jumps(i, i - 1) || Jumps(i, i + 1)))
            {
                // At the end of a run of equal values, the sound band beside it has as large a residual. The run is to blame.
                float rank = _scores[i] * (RunAround(i) is var (first, end) && end - first > 1 ? PixelScreen.Taps : 1);
                (worst, highest, needed) = rank > highest ? (i, rank, dead ? LimitFit.DeadInNoise : LimitFit.SpikeInNoise) : (worst, highest, needed);
            }
        }

        bool standsOut = worst >= 0 && Quantiles.CountBelow(_scores, NormalTercile * _scores[worst] / needed) >= _scores.Length / 3;
        return standsOut ? worst : -1;
    }
}
