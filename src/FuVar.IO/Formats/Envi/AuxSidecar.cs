using System.Globalization;
using System.Xml.Linq;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Text;

namespace FuVar.IO.Envi;

/// <summary>The .aux.xml file in which GDAL and QGIS keep what was set on an ENVI image after it was written.</summary>
internal static class AuxSidecar
{
    public static Sidecar? Beside(string data, int count, List<string> notes)
    {
        string path = data + ".aux.xml";
        try
        {
            return InputFile.Exists(path) ? Read(path, count) : null;
        }
        catch (FusionInputException error)
        {
            notes.Add($"The .aux.xml file beside it was ignored. {error.Message} [sidecar-ignored]");
            return null;
        }
    }

    private static Sidecar Read(string path, int count)
    {
        ILookup<double?, XElement> listed = XmlFile.Read(path).Elements("PAMRasterBand").ToLookup(band => Number((string?)band.Attribute("band")));
        XElement?[] bands = [.. Enumerable.Range(1, count).Select(number => listed[number].FirstOrDefault())];
        double[] OfAll(string key) => bands.Select(band => Number(Item(band, key))).OfType<double>().ToArray() is var all && all.Length == count ? all : [];
        string[] names = [.. bands.Select(band => band?.Element("Description")?.Value ?? "")];
        var metadata = new RasterMetadata { Wavelengths = OfAll("wavelength"), Widths = OfAll("fwhm"), BandNames = names.Contains("") ? [] : names };
        return new Sidecar(
            path,
            WavelengthUnits.Apply(metadata, Item(bands[0], "wavelength_units"), []),
            [.. bands.Select(band => new BandCoding(Field(band, "Scale") ?? 1, Field(band, "Offset") ?? 0, Field(band, "NoDataValue")))]);
    }

    private static string? Item(XElement? band, string key) =>
        band?.Descendants("MDI").FirstOrDefault(item => key.Equals((string?)item.Attribute("key"), StringComparison.OrdinalIgnoreCase))?.Value;

    private static double? Field(XElement? band, string name) => Number(band?.Element(name)?.Value);

    private static double? Number(string? text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;
}
