using System.Text.RegularExpressions;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>EnMAP and DESIS, which DLR lays out alike: one cube, its bands described in XML, and a file for each quality layer.</summary>
internal sealed partial class DlrReader : IProductReader
{
    // Flight products mark missing values so. Where the metadata state another background, such as 0, single bands may hold that as data.
    private const double NoData = short.MinValue;

    private static readonly string[] ImageEndings =
    [
        .. from variant in new[] { "", "_COG" }
           from extension in new[] { ".TIF", ".TIFF", ".BSQ", ".BIL", ".BIP", ".JP2" }
           from spelling in new[] { extension, extension.ToLowerInvariant() }
           select variant + spelling,
    ];

    public ProductMatch? Match(string path) =>
        Member().Match(path) is { Success: true } name && MetadataFields.FirstFile(path[..name.Index], "-METADATA.XML", "-METADATA.xml") is { } metadata
            ? new(this, metadata, IsWhole: true)
            : null;

    public ProductLayout Read(string key, bool isFine)
    {
        var xml = MetadataFields.FromXml(key);
        string stem = key[..Member().Match(key).Index];
        string? Image(string part) => MetadataFields.FirstFile($"{stem}-{part}", ImageEndings);
        List<string> absent = [];
        QualityLayer[] Layer(string meaning, string part, MaskRule rule)
        {
            string? path = Image(part);
            absent.AddRange(path is null ? [part] : []);
            return path is null ? [] : [new(meaning, path, rule)];
        }

        bool IsListed(string part) => xml.All("name").Any(name => name.Element.Value.Contains($"-{part}.", StringComparison.OrdinalIgnoreCase));

        MetadataFields table = xml.Require("bandCharacterisation");
        bool isEnmap = table.Find("bandID") is not null;
        MetadataFields[] bands = [.. table.All(isEnmap ? "bandID" : "band")];
        (string width, string gain, string offset) = isEnmap
            ? ("FWHMOfBand", "GainOfBand", "OffsetOfBand")
            : ("wavelengthWidthOfBand", "gainOfBand", "offsetOfBand");
        double? background = xml.Find("backgroundValue")?.Number();
        var cube = new BandLayer(
            Image("SPECTRAL_IMAGE") ?? throw xml.Fault($"{Path.GetFileName(stem)}-SPECTRAL_IMAGE.TIF is not beside it"),
            [.. bands.Select(band => new BandCoding(band.Number(gain), band.Number(offset), NoData))])
        {
            Metadata = new()
            {
                Wavelengths = [.. bands.Select(band => band.Number("wavelengthCenterOfBand"))],
                Widths = [.. bands.Select(band => band.Number(width))],
            },
            Background = background == NoData ? null : background,
        };

        // Thin cirrus (1) and haze are kept, because the ground shows through them.
        QualityLayer[] sky = isEnmap
            ? [.. Layer("cloud", "QL_QUALITY_CLOUD", MaskRule.One), .. Layer("cloud shadow", "QL_QUALITY_CLOUDSHADOW", MaskRule.One),
               .. Layer("cirrus", "QL_QUALITY_CIRRUS", new() { Values = [2, 3] })]
            : Layer("cloud and shadow", "QL_QUALITY-2", MaskRule.One with { Bands = [0, 5, 6] });
        QualityLayer[] defects = isEnmap
            ? [.. Layer("saturation", "QL_QUALITY_TESTFLAGS", new() { Bits = MaskRule.BitsOf(4, 5) }),
               .. Layer("defects", "QL_PIXELMASK", MaskRule.One.BandForBand())]
            : Layer("defects", "QL_QUALITY", MaskRule.One.BandForBand());
        string clouds = isEnmap ? "QL_QUALITY_CLOUD" : "QL_QUALITY-2";
        return new ProductLayout($"{(isEnmap ? "EnMAP" : "DESIS")} {xml.Text("level")}".Trim(), key, [cube])
        {
            Quality = [.. sky, .. defects],
            Time = Timestamps.Parse(xml.Find("temporalCoverage")?.Text("startTime")),
            AbsentClouds = absent.Contains(clouds) ? clouds : null,
            AbsentQuality = [.. absent.Where(part => part != clouds && IsListed(part))],
        };
    }

    [GeneratedRegex(@"-(METADATA\.XML|SPECTRAL_IMAGE(_COG)?\.(TIFF?|BSQ|BIL|BIP|JP2|HDR))$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Member();
}
