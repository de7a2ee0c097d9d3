using System.Text.RegularExpressions;
using FuVar.IO.Files;
using FuVar.IO.Gdal;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>EMIT Level 2A: a swath with a latitude and longitude for each pixel, and its masks in a second file. Its lookup table is not used.</summary>
internal sealed partial class EmitReader() : ArrayProductReader("/reflectance")
{
    private const string BandTable = "/sensor_band_parameters/";

    protected override bool HasOtherMarks(ArrayFile file) =>
        Variable(file, "/location/lat") is not null && Variable(file, BandTable + "wavelengths") is not null;

    protected override ProductLayout Read(string path, ArrayFile file, string cube, bool isFine)
    {
        var layer = new BandLayer($"{path}:{cube}", ForEachBand(path, file.Sizes(cube)![2], new(1, 0, -9999)))
        {
            Axis = BandAxis.Last,
            Metadata = new()
            {
                Wavelengths = Numbers(file, BandTable + "wavelengths"),
                Widths = Numbers(file, BandTable + "fwhm"),
                BadBands = [.. Numbers(file, BandTable + "good_wavelengths").Select(good => good == 0)],
            },
        };
        string[] masks = MaskFiles(path);
        return new ProductLayout("EMIT L2A", path, [layer])
        {
            Quality = masks is [string newest, ..] ? [KnownQualityLayers.EmitFlags(newest), .. masks.SelectMany(Interpolated).Take(1)] : [],
            Time = Timestamps.Parse(file.AttributeText("/", "time_coverage_start")),
            AbsentClouds = masks.Length == 0 ? "an EMIT_L2A_MASK file of the same time" : null,
        };
    }

    /// <summary>The newest first. Masks have version numbers of their own, so only the time is common to the names.</summary>
    private static string[] MaskFiles(string path)
    {
        string own = Path.GetFileName(path), time = StartTime().Match(own).Value;
        bool IsMask(string name) => name != own && (name == own.Replace("_RFL_", "_MASK_", StringComparison.Ordinal)
            || (time.Length > 0 && StartTime().Match(name).Value == time && name.Contains("_MASK_", StringComparison.Ordinal)
                && name.EndsWith(".nc", StringComparison.OrdinalIgnoreCase)));
        return [.. InputFile.Neighbours(path).Where(IsMask).OrderDescending(StringComparer.Ordinal)
            .Select(name => Path.Join(Path.GetDirectoryName(path), name))];
    }

    [GeneratedRegex("[0-9]{8}T[0-9]{6}")]
    private static partial Regex StartTime();

    // A bit for each band, eight to a byte, the first band in the highest.
    private static QualityLayer[] Interpolated(string masks)
    {
        using ArrayFile file = ArrayFile.Open(masks);
        return Variable(file, "/band_mask") is { } name
            ? [new("interpolated values", $"{masks}:{name}", new() { OfBand = band => (band / 8, 0x80 >> (band % 8)) }, BandAxis.Last)]
            : [];
    }
}
