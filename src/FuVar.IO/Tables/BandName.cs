using System.Text.RegularExpressions;

namespace FuVar.IO.Sensors;

/// <summary>Compares the many spellings of a band's name.</summary>
internal static partial class BandName
{
    /// <summary>The same text for "B02", "Band 2", "2", "SR_B2" and "T33UUU_B02_10m.jp2", and for "SWIR 1" and "swir1.tif".</summary>
    public static string Key(string name)
    {
        Match numbered = Numbered().Match(name.Trim());
        return numbered.Success ? numbered.Groups["number"].Value.TrimStart('0').ToUpperInvariant() : Letters(Extension().Replace(name, "").Replace('\'', 'p'));
    }

    public static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    /// <summary>Whether the names count from 1, as software's placeholders do.</summary>
    public static bool CountFromOne(IReadOnlyList<string> names) => names.Index().All(name => Key(name.Item) == $"{name.Index + 1}");

    /// <summary>The places of names in the order of their numbers, if they differ only in those and were sorted as text instead; otherwise null.</summary>
    public static int[]? NumericOrderOfWildcard(IReadOnlyList<string> names)
    {
        string[] padded = [.. names.Select(name => Digits().Replace(name, number => number.Value.PadLeft(12, '0')))];
        int[] order = [.. Enumerable.Range(0, names.Count).OrderBy(index => padded[index], StringComparer.Ordinal)];

        // Shells differ in where they put 1 among 10 and 100, but all put 10 before 2.
        bool IsTextStep(string one, string next) => string.CompareOrdinal(one, next) < 0 || string.CompareOrdinal(Letters(one), Letters(next)) < 0
            || one.StartsWith(next, StringComparison.Ordinal);
        bool isWildcard = names.Select(name => Digits().Replace(name, "").TrimEnd('A', 'a')).Distinct().Count() == 1
            && names.Zip(names.Skip(1)).All(step => IsTextStep(step.First, step.Second));
        return isWildcard && order.Index().Any(place => place.Item != place.Index) ? order : null;
    }

    /// <summary>Whether a layer is no spectral band: a preview, a probability, an angle or a temperature, or any quality layer.</summary>
    public static bool IsAuxiliary(string name) => IsQualityLayer(name) || OtherLayer().IsMatch(name);

    /// <summary>Whether a layer is a classification, quality flags, or what the user marked "none". Stored jobs depend on just this list.</summary>
    public static bool IsQualityLayer(string name) => QualityLayer().IsMatch(name);

    /// <summary>Whether a name has a band number in it, as "B02" and "SR_B2" do.</summary>
    public static bool IsNumbered(string name) => Numbered().IsMatch(name.Trim());

    /// <summary>The nanometres in a name such as "Band 4 (842 nm)" or "0.665 Micrometers"; NaN if there are none.</summary>
    public static double Wavelength(string name) =>
        WithUnit().Match(name) is { Success: true } match ? WavelengthAxis.InNanometres(WavelengthAxis.Parse([match.Groups[1].Value]))[0] : double.NaN;

    [GeneratedRegex(@"(?<![0-9.,])([0-9]+([.,][0-9]+)?) ?(nm|nanom|[uµμ]m|micro)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WithUnit();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    // Right to left, because "Band 1 (B02)" gives a position first and the name last.
    [GeneratedRegex(
        @"(?<![a-z0-9])(b|band)[ _-]?(?<number>[0-9]{1,3}a?)(?![a-z0-9'])|^(?<number>[0-9]{1,2}a?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.RightToLeft)]
    private static partial Regex Numbered();

    [GeneratedRegex(@"\.(tiff?|jp2|img|vrt)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Extension();

    [GeneratedRegex(@"(?<![a-z0-9])(none|scl|aot|wvp|qa[0-9]*|fmask|msk|datamask|alpha)(?![a-z0-9])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex QualityLayer();

    [GeneratedRegex(
        @"(?<![a-z0-9])(tci|pvi|cld|snw|cldprb|snwprb|udm2?|[sv][az]a|visual|preview|thumb(nail)?|browse|quicklook"
        + "|raa|zenith|azimuth|angles?|st_(b[0-9]+|[tud]rad|atran|emis|emsd|cdist))(?![a-z0-9])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OtherLayer();
}
