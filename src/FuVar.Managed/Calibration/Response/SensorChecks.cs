namespace FuVar.Calibration.Response;

/// <summary>Where a fit's PSF came from.</summary>
internal enum SpreadSource
{
    Given,
    Estimated,

    /// <summary>None was given, and the pair showed none.</summary>
    Fallback,

    /// <summary>The given one was wider than the pair shows.</summary>
    Narrowed,
}

/// <summary>Where a fit's response came from.</summary>
internal enum ResponseSource
{
    Given,

    /// <summary>The bands lie as in one of the <see cref="BandLayouts"/>.</summary>
    Recognised,

    /// <summary>Each band was placed on its own.</summary>
    Fitted,
}

/// <summary>What a fit made of the sensors, as a view of a run of numbers that can be stored.</summary>
internal readonly ref struct SensorChecks(Span<double> values)
{
    private const int SpreadAt = 0, GivenSigmaAt = 1, ResponseAt = 2, Header = 3;

    private readonly Span<double> _values = values;

    public SpreadSource Spread
    {
        get => (SpreadSource)_values[SpreadAt];
        set => _values[SpreadAt] = (int)value;
    }

    /// <summary>The sigma of the Gaussian that is as wide as a PSF that was narrowed, in fine pixels.</summary>
    public ref double GivenSigma => ref _values[GivenSigmaAt];

    public ResponseSource Response
    {
        get => (ResponseSource)_values[ResponseAt];
        set => _values[ResponseAt] = (int)value;
    }

    /// <summary>Per multispectral band, how many places further on the row of a given response lay that it took.</summary>
    public Span<double> RowOffsets => _values[Header..];

    public static int Length(int fineBands) => Header + fineBands;
}
