namespace FuVar.IO.Sensors;

/// <summary>One band's sensitivity, linear between rising wavelengths in nanometres and zero outside them.</summary>
internal sealed record ResponseCurve(string Name, double[] Wavelengths, double[] Values)
{
    /// <summary>Midway between the outermost points of half the peak, and the distance between them.</summary>
    public (double Centre, double Width) Passband
    {
        get
        {
            double half = Values.Max() / 2;
            double low = Wavelengths[Array.FindIndex(Values, value => value >= half)], high = Wavelengths[Array.FindLastIndex(Values, value => value >= half)];
            return ((low + high) / 2, high - low);
        }
    }

    /// <summary>A flat top with sloping edges, as interference filters have.</summary>
    public static ResponseCurve FromPassband(string name, double centre, double width)
    {
        double edge = Math.Min(width / 2, 3 + (0.06 * width)), low = centre - (width / 2), high = centre + (width / 2);
        return new ResponseCurve(name, [low - edge, low, low + edge, high - edge, high, high + edge], [0, 0.5, 1, 1, 0.5, 0]);
    }

    /// <summary>From measurements in any order. Gaps and the small negative values of measurement noise count as zero.</summary>
    public static ResponseCurve FromSamples(string name, double[] wavelengths, double[] values, string path)
    {
        double peak = values.Where(double.IsFinite).DefaultIfEmpty().Max();
        if (values.Any(value => value < -0.1 * peak))
        {
            throw new FusionInputException($"{path}: the curve of band {name} is negative in places. Give linear responses, not logarithms or fill values.");
        }

        double[] sorted = [.. wavelengths], clipped = [.. values.Select(value => value > 0 ? value / peak : 0)];
        Array.Sort(sorted, clipped);
        return new ResponseCurve(name, sorted, clipped).Trimmed();
    }

    public double At(double wavelength)
    {
        int found = Array.BinarySearch(Wavelengths, wavelength), next = ~found;
        return found >= 0 ? Values[found]
            : next == 0 || next == Values.Length ? 0
            : double.Lerp(Values[next - 1], Values[next], (wavelength - Wavelengths[next - 1]) / (Wavelengths[next] - Wavelengths[next - 1]));
    }

    private ResponseCurve Trimmed()
    {
        int first = Math.Max(Values.AsSpan().IndexOfAnyExcept(0) - 1, 0), end = Math.Min(Values.AsSpan().LastIndexOfAnyExcept(0) + 2, Values.Length);
        return this with { Wavelengths = Wavelengths[first..end], Values = Values[first..end] };
    }
}
