using System.Globalization;
using System.Security;
using System.Text;
using FuVar.IO.Formats;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Tiff;

/// <summary>
/// An output's metadata in GDAL's two tags. They are composed here because GDAL 3.4.0 and 3.4.1 drop the first, scale
/// included, when it passes 32,000 bytes, as it does for a hundred bands; every version reads one of any length.
/// </summary>
internal static class GeoTiffTags
{
    public const string TimeItem = "acquisition_time";

    private static readonly string[] Colours = ["Red", "Green", "Blue"];

    public static Dictionary<TiffTag, TiffField> Of(RasterMetadata metadata, int bands, SampleEncoder encoder)
    {
        var xml = new StringBuilder("<GDALMetadata>\n");
        if (metadata.AcquisitionTime is { } time)
        {
            Add(xml, TimeItem, "", Timestamps.Format(time));
            Add(xml, "ACQUISITIONDATETIME", " domain=\"IMAGERY\"", time.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture));
        }

        int[] shown = DisplayBands.TrueColour(metadata);
        for (int band = 0; band < bands; band++)
        {
            string sample = FormattableString.Invariant($" sample=\"{band}\"");
            (string? description, (string Key, string? Value)[] items) = Describe(metadata, band);
            Array.ForEach(items, item => Add(xml, item.Key, sample, item.Value));
            Add(xml, "OFFSET", sample + " role=\"offset\"", encoder.Scale == 1 ? null : "0");
            Add(xml, "SCALE", sample + " role=\"scale\"", encoder.Scale == 1 ? null : Number(encoder.Scale));
            Add(xml, "DESCRIPTION", sample + " role=\"description\"", description);

            // Left alone, the first band would be called grey, and be shown instead of the colours.
            string? colour = Array.IndexOf(shown, band) is >= 0 and int place ? Colours[place] : band == 0 && shown.Length > 0 ? "Undefined" : null;
            Add(xml, "COLORINTERP", sample + " role=\"colorinterp\"", colour);
        }

        return new() { [TiffTag.GdalMetadata] = TiffField.Of($"{xml}</GDALMetadata>\n"), [TiffTag.GdalNoData] = TiffField.Of(Number(encoder.NoData)) };
    }

    /// <summary>A band's name, and its items of metadata as GDAL calls them. What is not known is null.</summary>
    public static (string? Description, (string Key, string? Value)[] Items) Describe(RasterMetadata metadata, int band)
    {
        string? centre = metadata.Wavelengths.Count > 0 ? Number(metadata.Wavelengths[band]) : null;
        string? name = metadata.BandNames.ElementAtOrDefault(band) is { } given
            ? string.Concat(given.Select(letter => char.IsControl(letter) || letter >= '\uFFFE' ? ' ' : letter))
            : null;
        return (name ?? (centre is null ? null : $"{centre} Nanometers"),
        [
            ("wavelength", centre),
            ("wavelength_units", centre is null ? null : "Nanometers"),
            ("fwhm", metadata.Widths.Count > 0 ? Number(metadata.Widths[band]) : null),
            ("bbl", metadata.BadBands.Count == 0 ? null : metadata.BadBands[band] ? "0" : "1"),
        ]);
    }

    private static string Number(double value) => value.ToString(CultureInfo.InvariantCulture);

    // GDAL unescapes a value again after parsing the XML.
    private static void Add(StringBuilder xml, string name, string attributes, string? value)
    {
        if (!string.IsNullOrWhiteSpace(value))
        {
            string text = SecurityElement.Escape(SecurityElement.Escape(value));
            xml.Append(CultureInfo.InvariantCulture, $"  <Item name=\"{name}\"{attributes}>{text}</Item>\n");
        }
    }
}
