using FuVar.IO.Gdal;

namespace FuVar.IO.Products;

/// <summary>Tanager surface reflectance in HDF-EOS5: bands × rows × columns, on a UTM grid (ortho) or as a swath (basic).</summary>
internal sealed class TanagerReader() : ArrayProductReader(Fields + "surface_reflectance")
{
    private const string Fields = "/HYP/Data Fields/", TimeInName = "yyyyMMdd_HHmmss";

    protected override ProductLayout Read(string path, ArrayFile file, string cube, bool isFine)
    {
        QualityLayer[] Layer(string meaning, string name) => Variable(file, Fields + name) is { } found ? [new(meaning, $"{path}:{found}", MaskRule.One)] : [];
        bool isGrid = cube.Contains("/GRIDS/", StringComparison.Ordinal);
        double[] centres = file.AttributeNumbers(cube, "wavelengths") is { Length: > 0 } listed ? listed : throw Lacks(path, "attribute wavelengths");
        var layer = new BandLayer(
            $"{path}:{cube}", ForEachBand(path, centres.Length, new(1, 0, file.AttributeNumbers(cube, "_FillValue").FirstOrDefault(-9999))))
        {
            Axis = BandAxis.First,
            Metadata = new()
            {
                Wavelengths = centres,
                Widths = file.AttributeNumbers(cube, "fwhm"),
                BadBands = [.. file.AttributeNumbers(cube, "good_wavelengths").Select(good => good == 0)],
                Georeference = isGrid ? Place(path, file, file.Sizes(cube)!) : null,
            },
        };
        return new ProductLayout($"Tanager {(isGrid ? "ortho" : "basic")} reflectance", path, [layer])
        {
            Quality = [.. Layer("cloud", "beta_cloud_mask"), .. Layer("cirrus", "beta_cirrus_mask"), .. Layer("no data", "nodata_pixels")],
            AbsentClouds = Variable(file, Fields + "beta_cloud_mask") is null ? "beta_cloud_mask" : null,
            Time = MetadataFields.ParseTime(string.Concat(Path.GetFileName(path).Take(TimeInName.Length)), TimeInName),
        };
    }

    // HDF-EOS gives the outer corners, and a southern zone as a negative one.
    private static Georeference Place(string path, ArrayFile file, long[] sizes)
    {
        MetadataFields grid = OdlText.Parse(
            path, (Variable(file, "/StructMetadata.0") is { } name ? file.Text(name) : null) ?? throw Lacks(path, "StructMetadata.0"));
        if (grid.Require("UpperLeftPointMtrs").Numbers() is not [double west, double north]
            || grid.Require("LowerRightMtrs").Numbers() is not [double east, double south])
        {
            throw grid.Fault("its corners are not pairs of numbers");
        }

        double code = file.AttributeNumbers("/HDFEOS/GRIDS/HYP", "epsg_code") is [> 0 and double given] ? given
            : grid.Number("ZoneCode") is > 0 and double zone ? 32600 + zone : 32700 - grid.Number("ZoneCode");
        return new Georeference(new GeoTransform(west, (east - west) / sizes[2], 0, north, 0, (south - north) / sizes[1]), $"EPSG:{(int)code}");
    }
}
