using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Inputs.Screening;

/// <summary>What one band's sound values look like, in its own units.</summary>
internal record struct BandLimits
{
    public float Mean, Deviation;

    /// <summary>The range of all but the most extreme values.</summary>
    public float Low, High;

    /// <summary>The larger magnitude of <see cref="Low"/> and <see cref="High"/>: the unit of the other limits.</summary>
    public float Level;

    /// <summary>No measurement lies outside these.</summary>
    public float Floor, Roof;

    /// <summary>Values past this are looked at one by one.</summary>
    public float Bright;

    /// <summary>The value at which the band saturates; NaN if it was not seen to.</summary>
    public float Saturation;

    /// <summary>The deviation of the band's residual from its neighbours in the spectrum.</summary>
    public float Noise;

    /// <summary>The least residual of a spike, and of a dead zero.</summary>
    public float SpikeLimit, ZeroLimit;

    /// <summary>Whether the band is mostly noise, so that no zero in it counts as dead.</summary>
    public readonly bool IsGarbage => float.IsInfinity(ZeroLimit);
}

/// <summary>Which pixels whose bands all hold one value are fill.</summary>
/// <param name="Value">The fill of the image's border or holes; NaN if it has none.</param>
/// <param name="Zero">Zero if nothing in the image is nearly black; otherwise NaN.</param>
/// <param name="Least">Of the values that flat ground could have.</param>
/// <param name="Greatest">Likewise. Less than <paramref name="Least"/> where no ground is flat.</param>
internal readonly record struct FlatRule(float Value, float Zero, float Least, float Greatest)
{
    public bool IsFill(float flat) => flat == Value || flat == Zero || flat < Least || flat > Greatest;
}

/// <summary>What tells one image's flawed values from its data, and mends them. Empty if the image is taken as it is.</summary>
internal sealed class PixelScreen
{
    /// <summary>With this many bands a spectrum is smooth enough to show a flaw by itself. With fewer, the pixels around must agree.</summary>
    public const int ManyBands = 24;

    /// <summary>A band is predicted from three to either side.</summary>
    public const int Taps = 7;

    /// <summary>The most bright pixels for which the other image is asked.</summary>
    public const int MostSuspects = 1024;

    /// <summary>The image's bands that are screened, in order of wavelength. The other tables follow this order.</summary>
    public Table<int> Bands { get; } = new();

    public Table<BandLimits> Limits { get; } = new();

    /// <summary>For each band, the <see cref="Taps"/> weights and the constant that give its residual.</summary>
    public Table<float> Residuals { get; } = new();

    /// <summary>The inverse covariance of the standardised bands. Empty if no value needs inferring.</summary>
    public Table<double> Precision { get; } = new();

    public Table<FlatRule> Flat { get; } = new();

    /// <summary>The pixels, by rising row-major index, that look wild but that the other image shows too.</summary>
    public Table<long> Confirmed { get; } = new();

    /// <summary>For each band, a factor on each of the image's columns. Empty without stripes.</summary>
    public Table<float> Gains { get; } = new();

    /// <summary>Likewise, what is added after the factor.</summary>
    public Table<float> Offsets { get; } = new();

    /// <summary>One entry: what the survey met.</summary>
    public Table<FlawTally> Found { get; } = new();

    public int Count => Bands.Values.Length;

    public bool IsEmpty => Count == 0;

    /// <summary>Whether it only infers the values that are declared missing, and takes all others as they are.</summary>
    public bool OnlyFillsGaps => Flat.Values.IsEmpty;

    public bool HasManyBands => Count >= ManyBands;

    /// <summary>A pixel that has lost more bands than this is left out. The rest say too little about them.</summary>
    public int MostLost => Count / 3;

    public int TapCount => Math.Min(Taps, Count);

    public int FirstTap(int band) => Math.Clamp(band - (Taps / 2), 0, Count - TapCount);

    /// <summary>How far a band of a spectrum is from what its neighbours predict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Residual(ReadOnlySpan<float> spectrum, int band)
    {
        ReadOnlySpan<float> weights = Residuals.Row(band), values = spectrum.Slice(FirstTap(band), TapCount);
        float residual = weights[Taps];
        for (int tap = 0; tap < values.Length; tap++)
        {
            residual += weights[tap] * values[tap];
        }

        return residual;
    }

    /// <summary>A pixel's mean over the bands that it has, as a multiple of the mean of their levels.</summary>
    public float Brightness(ReadOnlySpan<float> planes, int planeStep)
    {
        ReadOnlySpan<int> bands = Bands.Values;
        ReadOnlySpan<BandLimits> limits = Limits.Values;
        (float sum, float levels) = (0, 0);
        for (int i = 0; i < bands.Length; i++)
        {
            float value = planes[bands[i] * planeStep];
            (sum, levels) = value >= limits[i].Floor && value <= limits[i].Roof ? (sum + value, levels + limits[i].Level) : (sum, levels);
        }

        return sum / levels;
    }

    /// <summary>Empties the screen, with room for whatever a fit can find.</summary>
    public void Reset(RasterShape shape)
    {
        long bands = shape.Bands;
        Bands.Reserve(bands);
        Limits.Reserve(bands);
        Residuals.Reserve(bands * (Taps + 1));
        Precision.Reserve(bands * bands);
        Flat.Reserve(1);
        Confirmed.Reserve(MostSuspects);
        Gains.Reserve(bands * GainColumns(shape));
        Offsets.Reserve(bands * GainColumns(shape));
        Found.Resize(1, 1)[0] = default;
    }

    /// <summary>Empties a screen that has found nothing to do in the whole image, so that it costs nothing from here on.</summary>
    public void DropIfIdle()
    {
        if (Found.Values[0].IsEmpty && Gains.Rows == 0)
        {
            Reset(default);
        }
    }

    public void VisitTables(ITableVisitor visitor)
    {
        visitor.Visit(Bands);
        visitor.Visit(Limits);
        visitor.Visit(Residuals);
        visitor.Visit(Precision);
        visitor.Visit(Flat);
        visitor.Visit(Confirmed);
        visitor.Visit(Gains);
        visitor.Visit(Offsets);
        visitor.Visit(Found);
    }

    private static int GainColumns(RasterShape shape) => shape.Bands >= ManyBands ? shape.Columns : 0;
}
