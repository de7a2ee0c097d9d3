using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>
/// Since baseline 04.00, Sentinel-2 stores 1000 more than its reflectance. Some catalogues do not say so, and others say so of files
/// from which they have taken it out. The pixels tell: with the offset in them, hardly any lies much below 1000.
/// </summary>
internal static partial class Sentinel2Offset
{
    private const double Scale = 1e-4, Offset = -0.1, DarkestShare = 0.01;

    // Stored numbers. Atmospheric correction seldom overshoots by 0.02, and ground without plants, water or shade is redder than 0.16.
    private const float LeastWithOffset = 800, LeastRedOfBareGround = 1600;

    private static readonly DateTimeOffset Introduced = new(2022, 1, 25, 0, 0, 0, TimeSpan.Zero);
    private static readonly string[] DarkBands = ["B4", "B2", "B12"];

    public static BandLayer[] Settle(BandLayer[] layers, StacFields item, List<string> notes)
    {
        static bool IsStored(BandLayer layer) => Math.Abs((layer.Codings[0].Scale / Scale) - 1) < 1e-3;
        BandLayer[] stored = [.. layers.Where(IsStored).OrderBy(layer => !DarkBands.Contains(layer.Metadata.BandNames[0])).Take(DarkBands.Length)];
        if (stored.Length == 0)
        {
            return layers;
        }

        bool isStated = stored[0].Codings[0].Offset != 0, isSaidRemoved = item.Find("earthsearch:boa_offset_applied").ValueKind == JsonValueKind.True;
        (string Band, float? Level)[] darkest = [.. stored.Select(layer => (layer.Metadata.BandNames[0], DarkLevel(layer.Path)))];
        bool hasOffset = (isStated || WasProcessedWithOffset(item)) && !darkest.Any(band => band.Level < LeastWithOffset);
        if (hasOffset && isSaidRemoved)
        {
            hasOffset = darkest.Any(band => band is ("B4", < LeastRedOfBareGround));
            notes.Add(
                "The item says that Sentinel-2's offset was removed, but no pixel is dark enough to prove it. "
                + $"An offset of {(hasOffset ? "-0.1" : "0")} was applied; "
                + $"{Caller.Names("--ms-offset", "RasterReadOptions.Offset")} sets it. [offset-uncertain]");
        }
        else if (hasOffset != isStated)
        {
            notes.Add(hasOffset
                ? "The item states no offset, but its processing baseline and its pixels have Sentinel-2's, so -0.1 was applied."
                : "The item states Sentinel-2's offset, but its pixels are too dark to hold it, so it was not applied.");
        }

        return
        [
            .. layers.Select(layer => !IsStored(layer) ? layer
                : layer with { Codings = [.. layer.Codings.Select(coding => coding with { Offset = hasOffset ? Offset : 0 })] }),
        ];
    }

    private static bool WasProcessedWithOffset(StacFields item) =>
        (item.Text("s2:processing_baseline", "processing:version")
            ?? BaselineInName().Match(item.Text("s2:product_uri", "sentinel:product_id", "id") ?? "").Value) is [_, _, _, ..] baseline
        && int.TryParse(baseline.AsSpan(0, 2), CultureInfo.InvariantCulture, out int major)
            ? major >= 4
            : Timestamps.Parse(item.Text("datetime", "start_datetime")) >= Introduced;

    private static float? DarkLevel(string path)
    {
        using var file = RasterFile.Open(path, new() { Scale = 1, Offset = 0, IsProductMember = true });
        float[] values = [.. PixelSample.Of(file).Where(value => value > 0)];
        return values.Length == 0 ? null : values[(int)(DarkestShare * values.Length)];
    }

    [GeneratedRegex("(?<=_N)[0-9]{4}(?=_)")]
    private static partial Regex BaselineInName();
}
