using System.Globalization;
using System.Text.RegularExpressions;
using FuVar.IO.Gdal;

namespace FuVar.IO.Products;

/// <summary>NEON reflectance tiles and flight lines: rows × columns × bands below the site's name, with an ENVI map position beside it.</summary>
internal sealed partial class NeonReader() : ArrayProductReader("/Reflectance/Reflectance_Data")
{
    protected override ProductLayout Read(string path, ArrayFile file, string cube, bool isFine)
    {
        string group = cube[..cube.LastIndexOf('/')];
        double[] centres = Numbers(file, "/Spectral_Data/Wavelength") is { Length: > 0 } listed ? listed : throw Lacks(path, "Wavelength");

        // The two windows of water vapour, in nanometres.
        double[][] opaque = [file.AttributeNumbers(group, "Band_Window_1_Nanometers"), file.AttributeNumbers(group, "Band_Window_2_Nanometers")];
        var coding = new BandCoding(1 / Attribute(path, file, cube, "Scale_Factor"), 0, Attribute(path, file, cube, "Data_Ignore_Value"));
        var layer = new BandLayer($"{path}:{cube}", ForEachBand(path, centres.Length, coding))
        {
            Axis = BandAxis.Last,
            Metadata = new()
            {
                Wavelengths = centres,
                Widths = Numbers(file, "/Spectral_Data/FWHM"),
                BadBands = [.. centres.Select(centre => opaque.Any(window => window is [double from, double to] && centre >= from && centre <= to))],
                Georeference = Place(path, file),
            },
        };

        // A tile is a mosaic of flights, so only a flight line's name has a time.
        return new ProductLayout("NEON reflectance", path, [layer])
        {
            Time = MetadataFields.ParseTime(FlightTime().Match(Path.GetFileName(path)).Value, "yyyyMMdd_HHmmss", "yyyyMMdd"),
        };
    }

    // "UTM, 1, 1, west, north, width, height, zone, North, WGS-84, units=Meters, rotation", where 1, 1 is the outer corner.
    private static Georeference Place(string path, ArrayFile file)
    {
        string? Text(string ending) => Variable(file, ending) is { } name ? file.Text(name) : null;
        static double Number(string? text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
        string[] items = (Text("/Coordinate_System/Map_Info") ?? "").Trim('{', '}', ' ').Split(',', StringSplitOptions.TrimEntries);
        double[] numbers = [.. items.Select(item => Number(item.Split('=')[^1]))];
        if (numbers is not [_, double column, double row, double x, double y, double width, double height, double zone, .. var rest]
            || rest.Any(rotation => double.IsNormal(rotation)))
        {
            throw Lacks(path, "Map_Info of a north-up grid");
        }

        double code = Number(Text("/Coordinate_System/EPSG Code")) is > 0 and double given ? given : (items.Contains("South") ? 32700 : 32600) + zone;
        return new Georeference(new GeoTransform(x - ((column - 1) * width), width, 0, y + ((row - 1) * height), 0, -height), $"EPSG:{(int)code}");
    }

    [GeneratedRegex("(?<=_DP1_(.*_)?)20[0-9]{6}(_[0-9]{6})?(?=_)")]
    private static partial Regex FlightTime();
}
