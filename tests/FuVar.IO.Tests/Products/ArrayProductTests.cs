using static FuVar.IO.Tests.Products.Imitations;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Products;

/// <summary>Products that are one HDF5 or netCDF file.</summary>
public sealed class ArrayProductTests : IDisposable
{
    private const float NaN = float.NaN;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void PrismaJoinsItsDetectorsInRisingOrderAndGivesItsPanAsTheFineImage()
    {
        // Rows × bands × columns. The pixel at 0, 0 is background, and that at 1, 1 is dark in one band.
        static double Stored(int[] at) => at is [0, _, 0] or [1, 1, 1] ? 0 : 10_000 * (at[1] + 1);
        string path = _folder.Arrays(
            "PRS.he5",
            Attribute("List_Cw_Vnir", 0, 950, 500), Attribute("List_Fwhm_Vnir", 0, 11, 10), Attribute("List_Cw_Swir", 2000, 940),
            Attribute("List_Fwhm_Swir", 13, 12),
            Attribute("L2ScaleVnirMin", 0), Attribute("L2ScaleVnirMax", 0.65535), Attribute("L2ScaleSwirMin", 0.01), Attribute("L2ScaleSwirMax", 1.3207),
            Attribute("L2ScalePanMin", 0), Attribute("L2ScalePanMax", 0.65535), Attribute("Epsg_Code", 32633),
            Attribute("Product_StartTime", "2023-06-01T10:14:04.5"),
            Attribute("Product_ULcorner_easting", 1015), Attribute("Product_ULcorner_northing", 1985),
            Attribute("Product_LRcorner_easting", 1105), Attribute("Product_LRcorner_northing", 1925.5),
            Group(
                "HDFEOS/SWATHS",
                Group(
                    "PRS_L2D_HCO/Data Fields", Variable("VNIR_Cube", [3, 3, 4], Stored), Variable("SWIR_Cube", [3, 2, 4], Stored),
                    Variable("SWIR_PIXEL_L2_ERR_MATRIX", [3, 2, 4], at => at switch { [2, 0, 3] => 4, [1, 1, 1] => 2, _ => 0 })),
                Group("PRS_L2D_PCO/Data Fields", Variable("Cube", [9, 12], _ => 25_000))));
        using var pair = ImagePair.From(new ImageInput(path), new ImageInput(path));
        IRasterSource cube = pair.Problem.Hyperspectral;
        Assert.Equal([500, 940, 950, 2000], pair.FusedMetadata.Wavelengths);
        Assert.Equal([10, 12, 11, 13], pair.FusedMetadata.Widths);
        AssertClose([0.3f, 0.41f, 0.2f, NaN], cube.Pixel(2, 3), 1e-6);
        AssertClose([0.3f, 0.01f, 0, 0.21f], cube.Pixel(1, 1), 1e-6);
        AssertClose([NaN, NaN, NaN, NaN, 0.25f], [.. cube.Pixel(0, 0), .. pair.Problem.Multispectral.Pixel(8, 11)], 1e-6);
        Assert.Equal(new Georeference(new GeoTransform(1000, 10, 0, 2000, 0, -10), "EPSG:32633"), pair.FusedMetadata.Georeference);
        Assert.Equal(new GridGeometry(new AxisGeometry(3), new AxisGeometry(3)), pair.Problem.Geometry);
        Assert.Equal(new DateTimeOffset(2023, 6, 1, 10, 14, 4, 500, default), pair.FusedMetadata.AcquisitionTime);
    }

    [SkippableFact]
    public void EmitIsFusedFromItsOwnPixelsAndPositions()
    {
        // The swath runs east, so its rows are the fine image's columns. A fine pixel is 0.0002 degrees.
        string path = _folder.Arrays(
            "EMIT_L2A_RFL_001.nc",
            Variable("reflectance", [3, 4, 2], at => (0.1 * at[0]) + (0.01 * at[1])),
            Group("sensor_band_parameters", Variable("wavelengths", [2], at => 500 + (880 * at[0])), Variable("good_wavelengths", [2], at => 1 - at[0])),
            Group(
                "location", Variable("lon", [3, 4], at => at is [2, 3] ? -9999 : 13.0003 + (0.0006 * at[0])),
                Variable("lat", [3, 4], at => 51.9997 - (0.0006 * at[1]))));
        _folder.Arrays(
            "EMIT_L2A_MASK_001.nc",
            Variable("mask", [3, 4, 8], at => at is [1, 1, 0] or [_, _, 2] ? 1 : 0), Variable("band_mask", [3, 4, 1], at => at is [0, 2, 0] ? 128 : 0));
        string fine = _folder.Save("ms.img", Counting(new RasterShape(12, 9, 1)), At(13, 52, 0.0002, "EPSG:4326"));
        using var pair = ImagePair.From(new ImageInput(path), new ImageInput(fine));
        Assert.Null(pair.Problem.Geometry);
        AssertClose([10.5f, 4.5f, NaN, NaN], [.. pair.Problem.Positions!.Pixel(1, 3), .. pair.Problem.Positions!.Pixel(2, 3)], 1e-4);
        AssertClose([0, 0.01f, NaN, 0.03f, 0.1f, NaN, 0.12f], pair.Problem.Hyperspectral.Values()[..7], 1e-6);
        Assert.Equal([false, true], pair.FusedMetadata.BadBands);

        string far = _folder.Save("far.img", Counting(new RasterShape(12, 9, 1)), At(13.1, 52, 0.0002, "EPSG:4326"));
        AssertRefused(() => ImagePair.From(new ImageInput(path), new ImageInput(far)), "do not overlap");
        AssertRefused(
            () => ImagePair.From(new ImageInput(path), new ImageInput(_folder.WriteEnvi("", Counting(new RasterShape(9, 12, 1))))),
            "no map position");
    }

    [SkippableTheory]
    [InlineData("HDFEOS/SWATHS/HYP/Data Fields", "surface_reflectance", 1)]
    [InlineData("data", "cube", 0)]
    public void AnySwathWithALatitudeAndLongitudeForEachPixelGetsPositions(string group, string cube, int products)
    {
        string path = _folder.Arrays(
            "swath.h5",
            Group(group, Variable(cube, [2, 3, 4], _ => 0.1, Attribute("wavelengths", 500, 600))),
            Group("where", Variable("Longitude", [3, 4], at => 13.0003 + (0.0006 * at[0])), Variable("Latitude", [3, 4], at => 51.9997 - (0.0006 * at[1]))));
        string fine = _folder.Save("ms.img", Counting(new RasterShape(12, 9, 1)), At(13, 52, 0.0002, "EPSG:4326"));
        using InputImage image = Open(path);
        using var pair = ImagePair.From(new ImageInput(path), new ImageInput(fine));
        Assert.Equal((true, products), (image.IsSwath, image.Products.Count));
        AssertClose([10.5f, 4.5f], pair.Problem.Positions!.Pixel(1, 3), 1e-4);
    }

    [SkippableFact]
    public void NeonBringsItsPlaceScaleAndWaterBands()
    {
        string path = _folder.Arrays("NEON_D17_SJER_DP1_20190401_181500_reflectance.h5", Group(
            "SJER/Reflectance",
            Attribute("Band_Window_1_Nanometers", 1340, 1445),
            Variable(
                "Reflectance_Data", [3, 4, 2], at => at is [0, 1, _] ? -9999 : 1200, Attribute("Scale_Factor", 10_000), Attribute("Data_Ignore_Value", -9999),
                Attribute("Dimension_Labels", "Line, Sample, Wavelength")),
            Group(
                "Metadata",
                Group("Spectral_Data", Variable("Wavelength", [2], at => 500 + (880 * at[0]))),
                Group(
                    "Coordinate_System",
                    Variable("Map_Info", "UTM, 1.000, 1.000, 257000.0, 4112000.0, 1.0, 1.0, 11, North, WGS-84, units=Meters, 0"),
                    Variable("EPSG Code", "32611", Attribute("Dimension_Labels", "which would end the process"))))));
        using InputImage image = Open(path);
        Assert.Equal(new Georeference(new GeoTransform(257_000, 1, 0, 4_112_000, 0, -1), "EPSG:32611"), image.Metadata.Georeference);
        AssertClose([0.12f, NaN, NaN, NaN], image.Values(new RasterWindow(0, 0, 1, 2)), 1e-6);
        Assert.Equal(new DateTimeOffset(2019, 4, 1, 18, 15, 0, default), image.Metadata.AcquisitionTime);
    }

    [SkippableFact]
    public void TanagerTakesItsGridFromTheStructureText()
    {
        string path = _folder.Arrays(
            "20250601_101500_00_4001_ortho_sr_hdf5.h5",
            Group(
                "HDFEOS/GRIDS/HYP/Data Fields",
                Variable("surface_reflectance", [2, 3, 4], at => 0.1 * (at[0] + 1), Attribute("wavelengths", 500, 600), Attribute("fwhm", 5, 6)),
                Variable("surface_reflectance_uncertainty", [2, 3, 4], _ => 9),
                Variable("beta_cloud_mask", [3, 4], at => at[1] == 1 ? 1 : 0)),
            Group(
                "HDFEOS INFORMATION",
                Variable("StructMetadata.0", "GROUP=G\nUpperLeftPointMtrs=(1000.0,2000.0)\nLowerRightMtrs=(1120.0,1910.0)\nZoneCode=-19\nEND_GROUP=G")));
        using InputImage image = Open(path);
        Assert.Equal(new Georeference(new GeoTransform(1000, 30, 0, 2000, 0, -30), "EPSG:32719"), image.Metadata.Georeference);
        Assert.Equal([500, 600], image.Metadata.Wavelengths);
        AssertClose([0.1f, NaN, 0.2f, NaN], image.Values(new RasterWindow(0, 0, 1, 2)), 1e-6);
    }
}
