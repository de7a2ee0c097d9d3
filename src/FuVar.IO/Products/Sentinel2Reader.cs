using System.Text.RegularExpressions;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>Sentinel-2 Level 2A and 1C in the compact SAFE layout: a JPEG 2000 for each band and resolution, listed in the product's XML.</summary>
internal sealed partial class Sentinel2Reader : IProductReader
{
    private const double NoData = 0, Saturated = ushort.MaxValue;

    // In the order of the metadata's band_id, with each band's own pixel size. The 60 m bands measure the air, and add no detail to a cube.
    private static readonly (string Name, int Metres)[] Bands =
    [
        ("B01", 60), ("B02", 10), ("B03", 10), ("B04", 10), ("B05", 20), ("B06", 20), ("B07", 20),
        ("B08", 10), ("B8A", 20), ("B09", 60), ("B10", 60), ("B11", 20), ("B12", 20),
    ];

    public ProductMatch? Match(string path) =>
        Member().Match(path) is { Success: true } name && MetadataFields.FirstFile(path[..(name.Index + 1)], "MTD_MSIL2A.xml", "MTD_MSIL1C.xml") is { } metadata
            ? new(this, metadata, IsWhole: !name.Groups["image"].Success)
            : null;

    public ProductLayout Read(string key, bool isFine)
    {
        var xml = MetadataFields.FromXml(key);
        bool isSurface = key.EndsWith("L2A.xml", StringComparison.Ordinal);
        double unit = xml.Number(isSurface ? "BOA_QUANTIFICATION_VALUE" : "QUANTIFICATION_VALUE");
        string[] images = [.. xml.All("IMAGE_FILE").Select(file => MetadataFields.FirstFile(xml.Member(file.Element.Value), ".jp2", ".tif")).OfType<string>()];

        // Level 2A holds most bands at several sizes. The band's own comes first, and then the finest.
        string[] FilesOf(string band, int metres) =>
        [
            .. images.Select(path => (Path: path, Name: ImageName().Match(path).Groups)).Where(image => image.Name["band"].Value == band)
                .OrderBy(image => image.Name["metres"].Value != $"{metres}").ThenBy(image => image.Name["metres"].Value, StringComparer.Ordinal)
                .Select(image => image.Path),
        ];

        // Baselines before 04.00 have no offset.
        MetadataFields[] offsets = [.. xml.All(isSurface ? "BOA_ADD_OFFSET" : "RADIO_ADD_OFFSET")];
        double Offset(int id) => offsets.Length == 0 ? 0
            : offsets.Where(offset => (string?)offset.Element.Attribute("band_id") == $"{id}").ToArray() is [var only] ? only.Number()
            : throw xml.Fault($"it does not state one offset for band {Bands[id].Name}");

        BandLayer[] layers =
        [
            .. Bands.SelectMany((band, id) => FilesOf(band.Name, band.Metres).Select(path =>
                BandLayer.OfBand(path, band.Name, new(1 / unit, Offset(id) / unit, NoData)) with { Saturated = Saturated, IsOptional = band.Metres == 60 })),
        ];
        IEnumerable<string> Lacking(string band, int metres) => FilesOf(band, metres) switch
        {
            [] => [band],
            [string best, ..] when ImageName().Match(best).Groups["metres"] is { Success: true } size && size.Value != $"{metres}" => [$"{band} at {metres} m"],
            _ => [],
        };
        QualityLayer? clouds = FilesOf("SCL", 20) is [string classes, ..] ? KnownQualityLayers.SceneClasses(classes) : Classification(images);
        string spacecraft = xml.Text("SPACECRAFT_NAME") ?? "Sentinel-2";
        return new ProductLayout($"{spacecraft} {(isSurface ? "L2A" : "L1C")}", key, layers)
        {
            Quality = clouds is null ? [] : [clouds],
            Time = Timestamps.Parse(xml.Text("PRODUCT_START_TIME")),
            Response = spacecraft,
            AbsentBands = [.. Bands.Where(band => band.Metres < 60).SelectMany(band => Lacking(band.Name, band.Metres))],
            AbsentClouds = clouds is not null ? null : isSurface ? "SCL" : "MSK_CLASSI",
            AbsentQuality = isSurface && clouds is not null ? [.. Lacking("SCL", 20)] : [],
        };
    }

    // Since baseline 04.00, in both levels: opaque cloud, cirrus and snow, a band each.
    private static QualityLayer? Classification(string[] images) =>
        images is [string image, ..] && image.LastIndexOf("IMG_DATA", StringComparison.Ordinal) is >= 0 and int folder
        && MetadataFields.FirstFile(Path.Join(image.AsSpan(0, folder), "QI_DATA", "MSK_CLASSI_B00"), ".jp2", ".tif") is { } path
            ? new("cloud and cirrus (MSK_CLASSI)", path, new() { Bands = [0, 1] })
            : null;

    [GeneratedRegex(@"[/\\](MTD_MSIL(2A|1C)\.xml|manifest\.safe|GRANULE[/\\][^/\\]+[/\\](MTD_TL\.xml|(?<image>(IMG|QI)_DATA[/\\].*"
        + @"(_(B[01][0-9]|B8A|TCI|AOT|WVP|SCL|PVI|CLDPRB|SNWPRB)(_[126]0m)?)\.(jp2|tif))))$")]
    private static partial Regex Member();

    [GeneratedRegex(@"_(?<band>[A-Z0-9]{3})(_(?<metres>[126]0)m)?\.(jp2|tif)$")]
    private static partial Regex ImageName();
}
