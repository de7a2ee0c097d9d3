using System.Text.RegularExpressions;

namespace FuVar.IO.Products;

/// <summary>Harmonized Landsat and Sentinel-2, version 2: a GeoTIFF for each band, whose name says all that is needed.</summary>
internal sealed partial class HlsReader : IProductReader
{
    private static readonly BandCoding Reflectance = new(0.0001, 0, -9999);

    // The usual bands, and those that measure the air. B10 and B11 of L30 are thermal.
    private static readonly (string Usual, string Optional) S30 = ("B02 B03 B04 B05 B06 B07 B08 B8A B11 B12", "B01 B09 B10");
    private static readonly (string Usual, string Optional) L30 = ("B01 B02 B03 B04 B05 B06 B07", "B09");

    public ProductMatch? Match(string path) => Member().Match(path) is { Success: true } name
        ? new(this, path[..name.Groups["ending"].Index], IsWhole: !name.Groups["image"].Success)
        : null;

    public ProductLayout Read(string key, bool isFine)
    {
        string[] fields = Path.GetFileName(key).Split('.');
        bool isSentinel = fields[1] == "S30";
        (string usual, string optional) = isSentinel ? S30 : L30;
        string? File(string layer) => MetadataFields.FirstFile($"{key}.{layer}", ".tif");
        BandLayer[] layers =
        [
            .. $"{usual} {optional}".Split(' ').Where(band => File(band) is not null)
                .Select(band => BandLayer.OfBand(File(band)!, band, Reflectance) with { IsOptional = optional.Contains(band, StringComparison.Ordinal) }),
        ];

        // The time is the year, the day of the year and the time of day: 2023152T101559.
        DateTimeOffset? time = MetadataFields.ParseTime(fields[3][..4] + fields[3][7..], "yyyy'T'HHmmss")
            ?.AddDays(int.Parse(fields[3].AsSpan(4, 3), provider: System.Globalization.CultureInfo.InvariantCulture) - 1);
        return new ProductLayout($"HLS {fields[1]}", key, layers)
        {
            Quality = File("Fmask") is { } mask ? [KnownQualityLayers.Fmask(mask)] : [],
            Time = time,
            Response = isSentinel ? "hls-s30" : "landsat-8",
            AbsentBands = [.. usual.Split(' ').Where(band => File(band) is null)],
            AbsentClouds = File("Fmask") is null ? "Fmask" : null,
        };
    }

    [GeneratedRegex(
        @"[/\\]HLS\.[SL]30\.T\w{5}\.2[0-9]{6}T[0-9]{6}\.v2\.[0-9](?<ending>\.(?<image>B[01][0-9]|B8A|Fmask|[SV][AZ]A)\.tif|\.cmr\.xml|(_stac)?\.json)$")]
    private static partial Regex Member();
}
