using FuVar.Calibration.Psf;
using FuVar.Calibration.Response;

namespace FuVar.Calibration;

/// <summary>What a fit made of the sensors, as a view of a run of numbers that can be stored.</summary>
internal readonly ref struct SensorChecks(Span<double> values)
{
    private const int SpreadAt = 0, GivenSigmaAt = 1, ResponseAt = 2, Header = 3;

    private readonly Span<double> _values = values;

    public PsfSource Spread
    {
        get => (PsfSource)_values[SpreadAt];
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
