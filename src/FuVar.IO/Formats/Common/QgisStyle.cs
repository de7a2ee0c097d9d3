using System.Globalization;
using System.Xml.Linq;
using FuVar.IO.Files;

namespace FuVar.IO.Formats;

/// <summary>NAME.qml, from which QGIS takes the bands and the stretch of an image. It follows no format's own hints for a cube.</summary>
internal static class QgisStyle
{
    // QGIS keeps no comment when it saves a style, so a file that starts with this is not the user's work.
    private const string Mark = "<!-- True colour, written by FuVar. -->\n";

    private const double ClippedShare = 0.02;

    private static readonly string[] Colours = ["red", "green", "blue"];

    public static string PathOf(string image) => Path.ChangeExtension(image, ".qml");

    /// <summary>Whether the name is free, or holds a style that was written here.</summary>
    public static bool MayReplace(string path)
    {
        if (!File.Exists(path))
        {
            return !Directory.Exists(path);
        }

        using InputBytes bytes = InputBytes.Open(path);
        return System.Text.Ascii.Equals(bytes.ReadStart(stackalloc byte[Mark.Length]), Mark);
    }

    /// <summary>Null if the image has no true colour, or nothing to show.</summary>
    public static string? Compose(ImageWriter image, RasterMetadata metadata)
    {
        int[] bands = DisplayBands.TrueColour(metadata);
        float[][] samples = [.. bands.Select(band => image.Sample(band).Where(float.IsFinite).Order().ToArray())];
        if (bands.Length == 0 || samples.Any(sample => sample.Length == 0))
        {
            return null;
        }

        var renderer = new XElement(
            "rasterrenderer", new XAttribute("type", "multibandcolor"), new XAttribute("opacity", 1), new XAttribute("alphaBand", -1),
            Colours.Zip(bands, (colour, band) => new XAttribute(colour + "Band", band + 1)), Colours.Zip(samples, Stretch));
        return $"{Mark}{new XElement("qgis", new XAttribute("version", "3.22.0"), new XElement("pipe", renderer))}\n".ReplaceLineEndings("\n");
    }

    private static XElement Stretch(string colour, float[] sorted)
    {
        int clipped = (int)(ClippedShare * sorted.Length);
        return new XElement(
            colour + "ContrastEnhancement",
            new XElement("minValue", sorted[clipped].ToString(CultureInfo.InvariantCulture)),
            new XElement("maxValue", sorted[^(clipped + 1)].ToString(CultureInfo.InvariantCulture)),
            new XElement("algorithm", "StretchToMinimumMaximum"));
    }
}
