using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using FuVar.IO.Files;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>The fields of a STAC item, asset or band. One that is not stated is inherited from the level above, as version 1.1 has it.</summary>
internal sealed record StacFields(params JsonElement[] Levels)
{
    public JsonElement Find(params string[] names) =>
        Levels.SelectMany(level => names.Select(name => Member(level, name))).FirstOrDefault(value => value.ValueKind > JsonValueKind.Undefined
            && value.ValueKind != JsonValueKind.Null);

    public string? Text(params string[] names) => Find(names) is { ValueKind: JsonValueKind.String } text ? text.GetString() : null;

    /// <summary>A number, also if it stands in quotes.</summary>
    public double? Number(params string[] names) =>
        double.TryParse(Find(names).ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;

    public JsonElement[] List(params string[] names) => Find(names) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];

    private static JsonElement Member(JsonElement owner, string name) =>
        owner.ValueKind == JsonValueKind.Object && owner.TryGetProperty(name, out JsonElement value) ? value : default;
}

/// <summary>An image that a STAC item lists.</summary>
/// <param name="Key">Its name in the item.</param>
/// <param name="Path">Its file beside the item; null if it was not downloaded.</param>
/// <param name="Roles">Such as data, overview or cloud.</param>
/// <param name="Bands">What the item says of each band, or of the asset as a whole if it lists none.</param>
internal sealed record StacAsset(string Key, string? Path, string[] Roles, StacFields[] Bands);

/// <summary>A STAC item of version 1.0 or 1.1, with the images among its assets.</summary>
internal sealed partial record StacItem(StacFields Properties, StacAsset[] Images)
{
    private static readonly string[] ImageEndings = [".tif", ".tiff", ".jp2"];

    /// <summary>Whether a file is meant as an item, even if it is damaged. Catalogues and collections have no geometry.</summary>
    public static bool IsItem(string path) =>
        path.EndsWith("json", StringComparison.OrdinalIgnoreCase) && InputFile.Length(path) <= RasterLimits.HeaderBytes
        && TextFile.Read(path) is var text && text.Contains("\"stac_version\"", StringComparison.Ordinal)
        && (text.Contains("\"Feature\"", StringComparison.Ordinal) || text.Contains("\"geometry\"", StringComparison.Ordinal));

    public static StacItem Read(string path)
    {
        try
        {
            string json = BareNonNumber().Replace(TextFile.Read(path), "null");
            using var document = JsonDocument.Parse(json, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            var item = new StacFields(document.RootElement.Clone());
            item = item.List("features") switch
            {
                [] => item,
                [JsonElement only] => new StacFields(only),
                var several => throw new FusionInputException($"{path} holds {several.Length} STAC items. Save the one to use as a file of its own."),
            };
            var properties = new StacFields(item.Find("properties"), item.Levels[0]);
            return item.Find("assets") is { ValueKind: JsonValueKind.Object } assets
                ? new(properties, [.. assets.EnumerateObject().Select(asset => AsImage(path, asset, properties)).OfType<StacAsset>()])
                : throw new FusionInputException($"{path} is a STAC item without assets.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new FusionInputException($"{path} cannot be read as a STAC item: {Excerpt.Of(error.Message, 200)}", error);
        }
    }

    // Python writes a nodata value of NaN without quotes, which is no JSON.
    [GeneratedRegex(@"(?<="":\s?)(NaN|-?Infinity)\b")]
    private static partial Regex BareNonNumber();

    private static StacAsset? AsImage(string item, JsonProperty asset, StacFields properties)
    {
        var fields = new StacFields(asset.Value);
        string address = Uri.UnescapeDataString(fields.Text("href")?.Split('?')[0] ?? "");
        if (!ImageEndings.Any(ending => address.EndsWith(ending, StringComparison.OrdinalIgnoreCase)))
        {
            return null;
        }

        // Version 1.0 has two lists side by side. Its drafts gave indices into the item's list.
        JsonElement[] spectral = fields.List("bands", "eo:bands"), stored = fields.List("raster:bands");
        JsonElement Resolved(JsonElement band) => band.ValueKind == JsonValueKind.Number && band.TryGetInt32(out int index)
            ? properties.List("eo:bands").ElementAtOrDefault(index)
            : band;
        return new StacAsset(
            asset.Name,
            LocalFile(item, asset.Name, address),
            [.. fields.List("roles").Select(role => role.ToString())],
            [
                .. Enumerable.Range(0, Math.Max(1, Math.Max(spectral.Length, stored.Length))).Select(band =>
                    new StacFields(Resolved(spectral.ElementAtOrDefault(band)), stored.ElementAtOrDefault(band), asset.Value, properties.Levels[0])),
            ]);
    }

    /// <summary>Only files in or below the item's folder count: the address itself, or else a download named after its last part or the key.</summary>
    private static string? LocalFile(string item, string key, string address)
    {
        string folder = Path.GetDirectoryName(item)!, local = address.StartsWith("file://", StringComparison.Ordinal) ? address["file://".Length..] : address;
        string[] names =
        [
            local.StartsWith(folder + Path.DirectorySeparatorChar, StringComparison.Ordinal) ? local[(folder.Length + 1)..] : local,
            address.Split('/', '\\')[^1], key, .. ImageEndings.Select(ending => key + ending),
        ];
        return names.Where(name => Archive.StaysInside(name) && !name.Contains(':', StringComparison.Ordinal))
            .Select(name => Path.GetFullPath(Path.Join(folder, name))).FirstOrDefault(InputFile.Exists);
    }
}
