using System.Globalization;
using System.Text.RegularExpressions;

namespace FuVar.IO.Text;

/// <summary>Brings band centres and widths to nanometres, whatever their unit is called.</summary>
internal static partial class WavelengthUnits
{
    // No imaging spectrometer works below 100 nm or above 100 µm, so the numbers themselves tell these two units apart.
    private const double Divide = 100;

    public static RasterMetadata Apply(RasterMetadata metadata, string? unit, List<string> notes)
    {
        IReadOnlyList<double> centres = metadata.Wavelengths, widths = metadata.Widths;
        if (centres.Count == 0 && FromNames(metadata.BandNames) is { } named)
        {
            (centres, unit) = named;
            notes.Add("The wavelengths were taken from the band names.");
        }

        string word = (unit ?? "").Trim().ToLowerInvariant();
        if (centres.Count == 0 || !centres.All(double.IsFinite) || centres.Max() <= 0 || AreBandNumbers(centres, word))
        {
            if (centres.Count > 0)
            {
                notes.Add("The wavelength list holds band numbers or placeholders, and was ignored.");
            }

            return metadata with { Wavelengths = [], Widths = [] };
        }

        widths = widths.All(double.IsFinite) && widths.Any(width => width > 0) ? widths : [];
        if (word.StartsWith("wavenum", StringComparison.Ordinal) || word is "cm-1" or "1/cm" or "cm^-1")
        {
            return metadata with
            {
                Wavelengths = [.. centres.Select(centre => centre > 0 ? 1e7 / centre : 0)],
                Widths = [.. widths.Zip(centres, (width, centre) => centre > 0 ? 1e7 * width / (centre * centre) : 0)],
            };
        }

        double factor = Factor(word, centres.Max(), notes);
        double widthFactor = widths.Count == 0 ? factor
            : factor == 1000 && widths.Min() > centres.Max() ? 1
            : factor == 1 && widths.Max() < 0.05 ? 1000 : factor;
        if (widthFactor != factor)
        {
            notes.Add($"The band widths were taken as {NameOf(widthFactor)}, judging by their size.");
        }

        return metadata with { Wavelengths = Scale(centres, factor), Widths = Scale(widths, widthFactor) };
    }

    private static double Factor(string word, double largest, List<string> notes)
    {
        double? declared = word switch
        {
            "nm" or ['n', 'a', 'n', ..] => 1,
            "um" or "µm" or "μm" or ['m', 'i', 'c' or 'k', ..] => 1000,
            "mm" or ['m', 'i', 'l', ..] => 1e6,
            "cm" or ['c', 'e', 'n', ..] => 1e7,
            "m" or ['m', 'e', 't', ..] => 1e9,
            ['a' or 'å', 'n', 'g', ..] => 0.1,
            _ => null,
        };
        if (declared * largest is >= Divide and < Divide * 1000)
        {
            return declared.GetValueOrDefault();
        }

        double factor = largest >= Divide ? 1 : largest < 1e-4 ? 1e9 : 1000;
        string said = word.Length == 0 ? "have no unit" : $"are said to be in \"{Excerpt.Of(word)}\"";
        notes.Add($"The wavelengths {said}, and were taken as {NameOf(factor)}, judging by their size.");
        return factor;
    }

    private static string NameOf(double factor) => factor == 1 ? "nanometres" : factor == 1000 ? "micrometres" : "metres";

    private static double[] Scale(IReadOnlyList<double> values, double factor) =>
        [.. values.Select(value => factor == 1 ? value : Math.Round(value * factor, 9))];

    private static bool AreBandNumbers(IReadOnlyList<double> centres, string unit) =>
        unit == "index" || (centres.Count > 1 && centres[0] is 0 or 1 && centres.Index().All(band => band.Item == centres[0] + band.Index));

    // GDAL and ENVI carry wavelengths from format to format in names such as "band 1 (418.24 Nanometers)".
    private static (double[] Centres, string Unit)? FromNames(IReadOnlyList<string> names)
    {
        Match[] matches = [.. names.Select(name => NumberWithUnit().Match(name.Length <= 256 ? name : ""))];
        return matches.Length > 0 && matches.All(match => match.Success && match.Groups[2].Value == matches[0].Groups[2].Value)
            ? ([.. matches.Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))], matches[0].Groups[2].Value)
            : null;
    }

    [GeneratedRegex(
        @"(?<![0-9.,])([0-9]+(?:\.[0-9]+)?) ?(nm|[uµμ]m|nanomet[a-z]+|micro[a-z]+)(?![a-z0-9])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex NumberWithUnit();
}
