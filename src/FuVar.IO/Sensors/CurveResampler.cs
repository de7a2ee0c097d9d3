namespace FuVar.IO.Sensors;

/// <summary>
/// Turns response curves into weights on a cube's bands. Each wavelength's response is shared among the bands that
/// see it, so bands that overlap or repeat split a weight instead of doubling it.
/// </summary>
internal sealed class CurveResampler
{
    private const int Steps = 1000;

    private readonly double[] _centres;
    private readonly double[] _widths;

    public CurveResampler(IReadOnlyList<double> centres, IReadOnlyList<double> widths)
    {
        double factor = WavelengthAxis.ToNanometres(centres);
        _centres = [.. centres.Select(centre => centre * factor)];
        double[] sorted = [.. _centres.Where(double.IsFinite).Distinct().Order()];

        // A band stands for the spectrum up to its neighbours, even where it is narrower than their spacing.
        _widths = [.. _centres.Select((centre, band) =>
            Math.Max(Spacing(sorted, centre), widths.Count == centres.Count && widths[band] * factor < centre / 2 ? widths[band] * factor : 0))];
    }

    /// <summary>Fills in weights that add up to the share of the curve which the bands cover, and returns that share.</summary>
    public double Resample(ResponseCurve curve, Span<double> weights)
    {
        double start = curve.Wavelengths[0], step = (curve.Wavelengths[^1] - start) / Steps, area = 0, covered = 0;
        int[] near = [.. Enumerable.Range(0, _centres.Length).Where(band =>
            _centres[band] + (2 * _widths[band]) > start && _centres[band] - (2 * _widths[band]) < curve.Wavelengths[^1])];
        double[] seen = new double[near.Length];
        weights.Clear();
        for (int i = 0; i < Steps; i++)
        {
            double wavelength = start + ((i + 0.5) * step), response = curve.At(wavelength), total = 0;
            for (int n = 0; n < near.Length; n++)
            {
                double distance = 2 * (wavelength - _centres[near[n]]) / _widths[near[n]];
                total += seen[n] = Math.Abs(distance) < 4 ? double.Exp2(-distance * distance) : 0;
            }

            // Past a last band's half maximum, the response is lost instead of being shared.
            double share = response / Math.Max(total, 0.5);
            for (int n = 0; n < near.Length; n++)
            {
                weights[near[n]] += share * seen[n];
            }

            area += response;
            covered += share * total;
        }

        foreach (int band in near)
        {
            weights[band] = area > 0 ? weights[band] / area : 0;
        }

        return area > 0 ? covered / area : 0;
    }

    // The median of the nearby steps, which a removed water band does not stretch.
    private static double Spacing(double[] sorted, double centre)
    {
        const int Reach = 3;
        const double LoneBand = 10;
        int index = Math.Max(Array.BinarySearch(sorted, centre), 0);
        double[] near = sorted[Math.Max(index - Reach, 0)..Math.Min(index + Reach + 1, sorted.Length)];
        double[] steps = [.. near.Zip(near.Skip(1), (low, high) => high - low).Order()];
        return steps.Length == 0 ? LoneBand : steps[steps.Length / 2];
    }
}
