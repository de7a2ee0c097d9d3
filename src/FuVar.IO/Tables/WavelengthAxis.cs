using System.Globalization;

namespace FuVar.IO.Sensors;

/// <summary>Tells wavelengths from weights, and their unit from their size.</summary>
internal static class WavelengthAxis
{
    private const double Shortest = 200, Longest = 20_000;

    /// <summary>What turns these optical wavelengths into nanometres.</summary>
    public static double ToNanometres(IEnumerable<double> values) => values.Where(double.IsFinite).DefaultIfEmpty().Max() < Shortest / 2 ? 1000 : 1;

    public static double[] InNanometres(IReadOnlyList<double> values)
    {
        double factor = ToNanometres(values);
        return [.. values.Select(value => value * factor)];
    }

    /// <summary>The values in nanometres, if they are optical wavelengths that mostly run one way; otherwise null.</summary>
    public static double[]? Recognise(double[] values)
    {
        double[] nanometres = InNanometres(values);
        int rising = values.Zip(values.Skip(1)).Count(pair => pair.Second > pair.First);
        int falling = values.Zip(values.Skip(1)).Count(pair => pair.Second < pair.First);
        bool ordered = values.Length >= 3 && Math.Max(rising, falling) >= 0.8 * (values.Length - 1);
        return ordered && nanometres.All(value => value is >= Shortest and <= Longest) ? nanometres : null;
    }

    /// <summary>Header cells as numbers; NaN for those that are not.</summary>
    public static double[] Parse(IEnumerable<string> names) =>
    [
        .. names.Select(name => name.Replace(',', '.').TrimEnd('n', 'u', 'µ', 'm', ' '))
            .Select(number => double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN),
    ];
}
