using System.Globalization;
using System.Text;
using System.Xml.Linq;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Grids;
using FuVar.IO.Text;
using FuVar.IO.Tiff;

namespace FuVar.IO.Factors;

/// <summary>A VRT that makes each band of a cube a weighted sum of the bands of one GeoTIFF. docs/stored-formats.md describes the format.</summary>
/// <param name="Factors">The GeoTIFF's name, relative to the VRT.</param>
/// <param name="Weights">For each band, the weight of each stored number and then a constant; NaN for a band that is nodata.</param>
/// <param name="Int16Scale">A step that suits the cube if it is expanded to int16.</param>
internal sealed record FactorVrt(string Factors, float[][] Weights, double? Int16Scale)
{
    public const int Version = 1;

    private const string VersionItem = "FUVAR_FACTORS_VERSION", StepItem = "FUVAR_INT16_STEP";

    // GDAL puts the coordinate system and the transform before the mark when it rewrites the file to add statistics.
    private const int MarkedBytes = 32 << 10;

    private static readonly string[] Colours = ["Red", "Green", "Blue"];

    // All that a source may hold without changing the sum.
    private static readonly string[] SourceElements = ["SourceFilename", "SourceBand", "SourceProperties", "NODATA", "ScaleOffset", "ScaleRatio"];

    public static bool HasName(string path) => Path.GetExtension(path).Equals(".vrt", StringComparison.OrdinalIgnoreCase);

    /// <summary>The GeoTIFF of a VRT that is to be written. GDAL looks for it beside the file that a link leads to.</summary>
    public static string FactorsPathOf(string path) =>
        Path.ChangeExtension(new FileInfo(path).LinkTarget is null ? path : FileIdentity.Resolve(path), ".factors.tif");

    /// <summary>Null for any other file, and for a VRT that was edited into more than plain sums.</summary>
    /// <exception cref="FusionInputException">The file is damaged, or from a later release.</exception>
    public static FactorVrt? Read(string path)
    {
        if (!HasName(path) || !File.Exists(path) || !IsMarked(path))
        {
            return null;
        }

        XElement root = XmlFile.Read(path);
        string? Item(string key) => root.Elements("Metadata").Elements("MDI").FirstOrDefault(item => (string?)item.Attribute("key") == key)?.Value;
        if (Item(VersionItem) is not { } version)
        {
            return null;
        }

        if (Number(version) != Version)
        {
            throw new FusionInputException($"{path} is a factor file of version {Excerpt.Of(version)}, and this release reads version {Version}.");
        }

        XElement[] bands = [.. root.Elements("VRTRasterBand")], sources = [.. bands.SelectMany(SourcesOf)];
        return !root.Elements("MaskBand").Any() && bands.Index().All(band => IsPlainSum(band.Item, band.Index)) && sources.All(IsPlainSource)
            && sources.Select(source => source.Element("SourceFilename")!.Value).Distinct().ToArray() is [string factors]
            && sources.Max(FactorOf) + 1 is var count && (long)count * bands.Length <= RasterLimits.HeaderBytes
            ? new FactorVrt(factors, [.. bands.Select(band => WeightsOf(band, count))], Number(Item(StepItem)) is > 0 and double step ? step : null)
            : null;
    }

    public string Compose(int rows, int columns, RasterMetadata metadata)
    {
        int[] shown = DisplayBands.TrueColour(metadata);
        Georeference? place = metadata.Georeference;
        XElement?[] head =
        [
            place is not null && CoordinateSystems.Resolve(place) is { } crs ? new XElement("SRS", crs) : null,
            place?.Transform is { } map
                ? new XElement("GeoTransform", string.Join(", ", new[] { map.X, map.XPerColumn, map.XPerRow, map.Y, map.YPerColumn, map.YPerRow }.Select(Text)))
                : null,
            Items((VersionItem, Text(Version)), (StepItem, Int16Scale is { } step ? Text(step) : null),
                (GeoTiffTags.TimeItem, metadata.AcquisitionTime is { } time ? Timestamps.Format(time) : null)),
        ];
        IEnumerable<XElement> bands = Weights.Select((_, band) => Band(band, metadata, Colours.ElementAtOrDefault(Array.IndexOf(shown, band))));
        IEnumerable<string> lines = head.OfType<XElement>().Concat(bands).Select(element => element.ToString(SaveOptions.DisableFormatting));
        return FormattableString.Invariant($"<VRTDataset rasterXSize=\"{columns}\" rasterYSize=\"{rows}\">\n{string.Join('\n', lines)}\n</VRTDataset>\n");
    }

    private static bool IsMarked(string path)
    {
        using InputBytes bytes = InputBytes.Open(path);
        return bytes.ReadStart(new byte[MarkedBytes]).IndexOf(Encoding.ASCII.GetBytes(VersionItem)) >= 0;
    }

    private static IEnumerable<XElement> SourcesOf(XElement band) =>
        band.Elements().Where(element => element.Name.LocalName.EndsWith("Source", StringComparison.Ordinal));

    private static bool IsPlainSum(XElement band, int index) =>
        Number((string?)band.Attribute("band")) == index + 1 && (string?)band.Attribute("dataType") == "Float32" && band.Element("MaskBand") is null
        && band.Elements("PixelFunctionArguments").Attributes().All(argument => argument.Name == "propagateNoData")
        && (band.Element("PixelFunctionType")?.Value == "sum" || (band.Attribute("subClass") is null && SourcesOf(band).Count() <= 1));

    private static bool IsPlainSource(XElement source) =>
        source.Name == "ComplexSource" && source.Elements().All(element => SourceElements.Contains(element.Name.LocalName))
        && (string?)source.Element("SourceFilename")?.Attribute("relativeToVRT") == "1" && FactorOf(source) >= 0
        && double.IsFinite(Term(source, "ScaleRatio", 1) + Term(source, "ScaleOffset", 0));

    private static int FactorOf(XElement source) =>
        Number(source.Element("SourceBand")?.Value) is >= 1 and <= RasterLimits.Bands and double number && double.IsInteger(number) ? (int)number - 1 : -1;

    private static float[] WeightsOf(XElement band, int factors)
    {
        float[] weights = new float[factors + 1];
        weights[factors] = SourcesOf(band).Any() ? 0 : float.NaN;
        foreach (XElement source in SourcesOf(band))
        {
            weights[FactorOf(source)] += (float)Term(source, "ScaleRatio", 1);
            weights[factors] += (float)Term(source, "ScaleOffset", 0);
        }

        return weights;
    }

    private static double Term(XElement source, string name, double absent) => source.Element(name) is { } term ? Number(term.Value) ?? double.NaN : absent;

    private static double? Number(string? text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    private static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);

    private static XElement? Items(params (string Key, string? Value)[] items) => items.Any(item => item.Value is not null)
        ? new XElement("Metadata", items.Where(item => item.Value is not null).Select(item => new XElement("MDI", new XAttribute("key", item.Key), item.Value)))
        : null;

    // GDAL starts each source from the band's nodata value, which as NaN carries through the sum. Recent versions must be told to let it.
    private XElement Band(int band, RasterMetadata metadata, string? colour)
    {
        (string? description, (string, string?)[] items) = GeoTiffTags.Describe(metadata, band);
        float[] weights = Weights[band];
        XElement[] sources = weights.All(float.IsFinite) ? [.. weights[..^1].Select((weight, factor) => Source(factor, weight, weights[^1]))] : [];

        // GDAL refuses a sum of one source.
        XObject[] sum = sources.Length < 2 ? [] :
        [
            new XAttribute("subClass", "VRTDerivedRasterBand"), new XElement("PixelFunctionType", "sum"),
            new XElement("PixelFunctionArguments", new XAttribute("propagateNoData", "true")), new XElement("SourceTransferType", "Float32"),
        ];
        return new XElement(
            "VRTRasterBand", new XAttribute("dataType", "Float32"), new XAttribute("band", band + 1),
            description is null ? null : new XElement("Description", description), Items(items), new XElement("NoDataValue", "nan"),
            colour is null ? null : new XElement("ColorInterp", colour), sum, sources);
    }

    private XElement Source(int factor, float weight, float constant) => new(
        "ComplexSource", new XElement("SourceFilename", new XAttribute("relativeToVRT", 1), Factors), new XElement("SourceBand", factor + 1),
        factor > 0 ? null : new[] { new XElement("NODATA", short.MinValue), new XElement("ScaleOffset", constant) }, new XElement("ScaleRatio", weight));
}
