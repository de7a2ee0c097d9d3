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

    /// <summary>Whether a layer holds no reflected light: a preview, a probability, an angle or a temperature, or any quality layer.</summary>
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
        + "|st_(b[0-9]+|[tud]rad|atran|emis|emsd|cdist))(?![a-z0-9])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OtherLayer();
}
