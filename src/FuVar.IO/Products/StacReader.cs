using FuVar.IO.Samples;
using FuVar.IO.Sensors;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>A STAC item with its downloaded assets. Catalogues leave much out, which then comes from the files or from the mission.</summary>
internal sealed class StacReader : IProductReader
{
    // In nanometres. Longer waves are thermal.
    private const double LongestReflected = 3000;

    // No reflectance is larger, and no image of stored integers is all smaller.
    private const float LargestReflectance = 10;

    private static readonly string[] OtherRoles = ["overview", "thumbnail", "visual", "metadata", "cloud", "cloud-shadow", "data-mask", "saturation"];
    private static readonly string[] SentinelOptional = ["B1", "B9", "B10"], LandsatOptional = ["B8", "B9", "B10", "B11"];

    public ProductMatch? Match(string path) => StacItem.IsItem(path) ? new(this, path, IsWhole: true) : null;

    public ProductLayout Read(string key, bool isFine)
    {
        StacItem item = StacItem.Read(key);
        var mission = Mission.Of(item.Properties);
        (StacAsset Asset, string[] Names)[] listed =
        [
            .. item.Images.Where(IsSpectral).Select(asset => (Asset: asset, Names: mission.NamesOf(asset)))
                .OrderBy(band => mission.Preset?.IndexOf(band.Names[0]) ?? WavelengthOf(band.Asset.Bands[0]))
                .ThenBy(band => band.Asset.Bands[0].Number("spatial_resolution", "raster:spatial_resolution", "gsd")),
        ];
        (StacAsset Asset, string[] Names)[] present = [.. listed.Where(band => band.Asset.Path is not null)];
        RequireOneImage(key, listed.Length, present);
        List<string> notes = [];
        BandLayer[] layers = [.. present.Select(band => LayerOf(band.Asset, band.Names, mission))];
        layers = mission.IsSentinel2 ? Sentinel2Offset.Settle(layers, item.Properties, notes) : layers;
        (StacAsset Asset, QualityLayer Layer)[] quality = QualityOf(item);
        QualityLayer[] masks = [.. quality.Where(mask => mask.Asset.Path is not null).Select(mask => mask.Layer).DistinctBy(mask => mask.Meaning)];
        return new ProductLayout($"STAC item of {Excerpt.Of(mission.Platform ?? "an unnamed platform")}", key, layers)
        {
            Quality = masks,
            Time = Timestamps.Parse(item.Properties.Text("datetime", "start_datetime")),
            Response = mission.Preset?.Name,
            AbsentBands = [.. listed.Select(band => band.Names[0]).Except(present.Select(band => band.Names[0])).Where(name => !mission.IsOptional(name))],
            AbsentClouds = masks.Length == 0 && quality.Length > 0 ? $"the asset {Excerpt.Of(quality[0].Asset.Key)}" : null,
            Notes = quality.Length == 0 ? [.. notes, "It lists no cloud layer, so clouds are not masked."] : notes,
        };
    }

    private static double? WavelengthOf(StacFields band) => Nanometres(band, "center_wavelength");

    // The standard asks for micrometres, and some catalogues give nanometres.
    private static double? Nanometres(StacFields band, string field) => band.Number(field, $"eo:{field}") is > 0 and double value
        && band.Number("center_wavelength", "eo:center_wavelength") is { } centre
        ? Math.Round(value * WavelengthAxis.ToNanometres([centre]), 6)
        : null;

    private static bool IsSpectral(StacAsset asset) =>
        !asset.Roles.Intersect(OtherRoles).Any() && !BandName.IsAuxiliary(asset.Key) && !OtherRoles.Contains(asset.Key) && asset.Bands.Any(band =>
            WavelengthOf(band) is { } centre ? centre < LongestReflected
            : SensorPreset.KeyOf(band.Text("common_name", "eo:common_name", "name") ?? asset.Key) is not null);

    private static void RequireOneImage(string key, int listed, (StacAsset Asset, string[] Names)[] present)
    {
        string? fault = listed == 0 ? "lists no GeoTIFF or JPEG 2000 asset with spectral bands. Name the image's own file"
            : present.Length == 0 ? "has none of its bands beside it. Nothing is read over a network: download the assets into the item's folder"
            : present.Where(band => band.Names.Length > 1).GroupBy(band => band.Names[0]).FirstOrDefault(same => same.Count() > 1) is { } twins
                ? $"has the same bands in the assets {Excerpt.Of(string.Join(" and ", twins.Select(band => band.Asset.Key)))}. Keep one of them beside it"
            : null;
        if (fault is not null)
        {
            throw new FusionInputException($"The STAC item {key} {fault}.");
        }
    }

    // A role alone does not tell a flag from a probability, so it counts only where no layer is known by its name.
    private static (StacAsset Asset, QualityLayer Layer)[] QualityOf(StacItem item)
    {
        (StacAsset, QualityLayer)[] Where(Func<StacAsset, QualityLayer?> find) =>
            [.. from asset in item.Images let layer = find(asset) where layer is not null select (asset, layer)];
        return Where(asset => KnownQualityLayers.Find(asset.Key, asset.Path ?? "")) is { Length: > 0 } known ? known
            : Where(asset => asset.Roles.FirstOrDefault(role => role is "cloud" or "cloud-shadow") is { } role
                ? new(role, asset.Path ?? "", MaskRule.One)
                : null);
    }

    private static BandLayer LayerOf(StacAsset asset, string[] names, Mission mission)
    {
        using var file = RasterFile.Open(asset.Path!, new() { IsProductMember = true });
        if (file.Shape.Bands != asset.Bands.Length)
        {
            throw new FusionInputException($"{asset.Path} has {file.Shape.Bands} bands, but its STAC item describes {asset.Bands.Length}.");
        }

        // A tool that cut an area out of the asset may have applied the scale already.
        bool isScaled = file.SampleType is SampleType.Float32 or SampleType.Float64
            && asset.Bands[0].Text("data_type")?.StartsWith("float", StringComparison.Ordinal) != true
            && PixelSample.Of(file) is [.., < LargestReflectance];
        BandCoding CodingOf(StacFields band, BandCoding own)
        {
            BandCoding usual = own.Scale != 1 ? own : mission.Coding ?? own;
            return isScaled ? own : new(
                band.Number("scale", "raster:scale") ?? usual.Scale,
                band.Number("offset", "raster:offset") ?? usual.Offset,
                own.NoData is { } declared && !double.IsNaN(declared) ? declared : band.Number("nodata") ?? usual.NoData);
        }

        double[] OfAll(string field) => asset.Bands.Select(band => Nanometres(band, field)).OfType<double>().ToArray() is var all && all.Length == names.Length
            ? all
            : [];
        return new BandLayer(asset.Path!, [.. asset.Bands.Zip(file.Codings, CodingOf)])
        {
            Metadata = new() { Wavelengths = OfAll("center_wavelength"), Widths = OfAll("full_width_half_max"), BandNames = names },
            IsOptional = names is [string name] && mission.IsOptional(name),
            Saturated = mission.IsSentinel2 ? ushort.MaxValue : null,
        };
    }

    /// <summary>What is known of a platform's products, whatever the catalogue says.</summary>
    private sealed record Mission(string? Platform, SensorPreset? Preset, BandCoding? Coding, bool IsSentinel2)
    {
        public static Mission Of(StacFields item)
        {
            string? platform = item.Text("platform", "eo:platform");
            string id = item.Text("id") ?? "", letters = BandName.Letters(platform ?? "");
            if (id.StartsWith("HLS.", StringComparison.Ordinal))
            {
                return new("HLS", SensorPreset.Find(id.StartsWith("HLS.S30", StringComparison.Ordinal) ? "hls-s30" : "landsat-8"), new(1e-4, 0, -9999), false);
            }

            bool isSentinel = letters.StartsWith("SENTINEL2", StringComparison.Ordinal);
            bool isLandsatSurface = letters.StartsWith("LANDSAT", StringComparison.Ordinal) && id.Contains("_L2S", StringComparison.Ordinal);
            return new(platform, SensorPreset.Find(letters), isSentinel ? new(1e-4, 0, 0) : isLandsatSurface ? new(2.75e-5, -0.2, 0) : null, isSentinel);
        }

        /// <summary>The sensor's own names where it has a preset, so that every catalogue gives the same.</summary>
        public string[] NamesOf(StacAsset asset) => [.. asset.Bands.Select((band, index) =>
        {
            string key = asset.Bands.Length == 1 ? asset.Key : $"{asset.Key} ({index + 1})";
            string[] names = [.. new[] { band.Text("name"), key, band.Text("common_name", "eo:common_name") }.OfType<string>()];
            return names.Select(name => Preset?.IndexOf(name) ?? -1).FirstOrDefault(known => known >= 0, -1) is >= 0 and int place
                ? Preset!.Bands[place].Split(' ')[0]
                : Excerpt.Of(names[0]);
        })];

        /// <summary>The bands that the mission's own reader leaves out too.</summary>
        public bool IsOptional(string band) => Preset is not null && (Preset.IndexOf("B8A") >= 0 ? SentinelOptional : LandsatOptional).Contains(band);
    }
}
