using FuVar.IO.Files;
using FuVar.IO.Gdal;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>EMIT Level 2A: a swath with a latitude and longitude for each pixel, and its masks in a second file. Its lookup table is not used.</summary>
internal sealed class EmitReader() : ArrayProductReader("/reflectance")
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
        string masks = Path.Join(Path.GetDirectoryName(path), Path.GetFileName(path).Replace("_RFL_", "_MASK_", StringComparison.Ordinal));
        bool hasMasks = masks != path && InputFile.Exists(masks);
        return new ProductLayout("EMIT L2A", path, [layer])
        {
            Quality = hasMasks ? [KnownQualityLayers.EmitFlags(masks), .. Interpolated(masks)] : [],
            Time = Timestamps.Parse(file.AttributeText("/", "time_coverage_start")),
            Notes = hasMasks ? [] : ["No EMIT_L2A_MASK file lies beside it, so clouds are not masked."],
        };
    }

    // A bit for each band, eight to a byte, the first band in the highest.
    private static QualityLayer[] Interpolated(string masks)
    {
        using ArrayFile file = ArrayFile.Open(masks);
        return Variable(file, "/band_mask") is { } name
            ? [new("interpolated values", $"{masks}:{name}", new() { OfBand = band => (band / 8, 0x80 >> (band % 8)) }, BandAxis.Last)]
            : [];
    }
}
