using OxyPlot;

namespace FuVar.Runs.Pictures;

/// <summary>Lays a value per band along the wavelengths, or along the band numbers where there are none.</summary>
internal sealed class SpectralAxis(IReadOnlyList<double> wavelengths)
{
    // A line breaks where the bands skip this many times their mean spacing, as they do over the water absorptions.
    private const double BreakingStep = 4;

    // A list that steps back more often than once in so many bands is in no order, rather than one detector after another.
    private const int FewestBandsPerDetector = 8;

    public string Title => wavelengths.Count > 0 ? "Wavelength (nm)" : "Band";

    /// <summary>Overlapping detectors become separate lines: sorted into one, they would zigzag between their two calibrations.</summary>
    public IEnumerable<DataPoint> Points(IEnumerable<double> values)
    {
        DataPoint[] points = [.. values.Select((value, band) => new DataPoint(wavelengths.Count > 0 ? wavelengths[band] : band + 1, value))];
        if (points.Zip(points.Skip(1)).Count(step => step.Second.X < step.First.X) * FewestBandsPerDetector > points.Length)
        {
            points = [.. points.OrderBy(point => point.X)];
        }

        double longest = BreakingStep * (points.Max(point => point.X) - points.Min(point => point.X)) / points.Length;
        return points.SelectMany<DataPoint, DataPoint>((point, i) =>
            i > 0 && point.X - points[i - 1].X is var step && (step < 0 || step > longest) ? [DataPoint.Undefined, point] : [point]);
    }

    public IEnumerable<DataPoint> Points(float[] values) => Points(values.Select(value => (double)value));

    /// <summary>Bands as a caption names them.</summary>
    public string Describe(IEnumerable<int> bands) =>
        string.Join(", ", bands.Select(band => wavelengths.Count > 0 ? FormattableString.Invariant($"{wavelengths[band]:F0} nm") : $"band {band + 1}"));
}
