using System.Text.RegularExpressions;
using FuVar.IO.Files;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>Landsat Collection 2, Levels 1 and 2: a GeoTIFF for each band, listed and scaled in the MTL file.</summary>
internal sealed partial class LandsatReader : IProductReader
{
    // Bands 8 and 9 are the panchromatic and cirrus bands of Level 1.
    private const int LastUsualBand = 7, LastReflectiveBand = 9;

    public ProductMatch? Match(string path) =>
        Member().Match(path) is { Success: true } name && MetadataFields.FirstFile(path[..name.Index], "_MTL.txt", "_MTL.xml") is { } metadata
            ? new(this, metadata, IsWhole: name.Groups["metadata"].Success)
            : null;

    public ProductLayout Read(string key, bool isFine)
    {
        MetadataFields mtl = key.EndsWith(".xml", StringComparison.Ordinal) ? MetadataFields.FromXml(key) : OdlText.Parse(key, TextFile.Read(key));
        MetadataFields contents = mtl.Require("PRODUCT_CONTENTS");
        string? File(string field) => contents.Text($"FILE_NAME_{field}") is { } name && mtl.Member(name) is var path && InputFile.Exists(path) ? path : null;

        // Level 2 also repeats the scales of the Level 1 that it was made from. Those lack the correction for the sun's height.
        MetadataFields? surface = mtl.Find("LEVEL2_SURFACE_REFLECTANCE_PARAMETERS");
        MetadataFields scales = surface ?? mtl.Require("LEVEL1_RADIOMETRIC_RESCALING");
        double sun = surface is null ? Math.Sin(double.DegreesToRadians(mtl.Number("SUN_ELEVATION"))) : 1;
        if (sun <= 0)
        {
            throw mtl.Fault("the sun is below the horizon, so the scene has no reflectance");
        }

        string? saturation = File("QUALITY_L1_RADIOMETRIC_SATURATION"), pixels = File("QUALITY_L1_PIXEL");
        BandLayer Layer(int band, string path) => BandLayer.OfBand(
            path, $"B{band}", new(scales.Number($"REFLECTANCE_MULT_BAND_{band}") / sun, scales.Number($"REFLECTANCE_ADD_BAND_{band}") / sun, 0)) with
        {
            IsOptional = band > LastUsualBand,
            Quality = saturation is null || band > LastUsualBand ? [] : [new("saturation (QA_RADSAT)", saturation, new() { Bits = MaskRule.BitsOf(band - 1) })],
        };

        // Before Landsat 8, band 6 is thermal. It is then listed under another name, or has no reflectance scale.
        bool IsReflective(int band) => contents.Text($"FILE_NAME_BAND_{band}") is not null && (band != 6 || scales.Find("REFLECTANCE_MULT_BAND_6") is not null);
        (int Band, string? Path)[] files = [.. Enumerable.Range(1, LastReflectiveBand).Where(IsReflective).Select(band => (band, File($"BAND_{band}")))];
        string[] absent = [.. files.Where(file => file.Path is null && file.Band <= LastUsualBand).Select(file => $"B{file.Band}")];
        string spacecraft = (mtl.Text("SPACECRAFT_ID") ?? "LANDSAT").Replace("LANDSAT", "Landsat", StringComparison.Ordinal).Replace('_', ' ');
        return new ProductLayout(
            $"{spacecraft} Collection 2 Level {(surface is null ? 1 : 2)}", key,
            [.. files.Where(file => file.Path is not null).Select(file => Layer(file.Band, file.Path!))])
        {
            Quality = pixels is null ? [] : [KnownQualityLayers.LandsatPixel(pixels)],
            Time = mtl.Text("DATE_ACQUIRED") is { } date ? Timestamps.Parse($"{date}T{mtl.Text("SCENE_CENTER_TIME") ?? "00:00:00Z"}") : null,
            Response = spacecraft,
            AbsentBands = absent,
            AbsentClouds = pixels is null ? "QA_PIXEL" : null,
            AbsentQuality = saturation is null && contents.Find("FILE_NAME_QUALITY_L1_RADIOMETRIC_SATURATION") is not null ? ["QA_RADSAT"] : [],
        };
    }

    [GeneratedRegex(
        @"(?<=_02_(T1|T2|RT))_((?<metadata>(MTL|ANG|MD5|(SR_|ST_)?stac)\.(txt|xml|json))"
        + @"|((SR_)?B[0-9]+(_VCID_[12])?|(SR_)?QA_[A-Z]+|ST_[A-Z0-9]+|[SV][AZ]A)\.TIF)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Member();
}
