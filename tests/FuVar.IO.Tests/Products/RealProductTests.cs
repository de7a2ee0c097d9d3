using FuVar.IO.Products;
using static FuVar.IO.Tests.Products.Imitations;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Products;

/// <summary>The agencies' own files, most of them shrunken or without their images.</summary>
public sealed class RealProductTests
{
    [SkippableTheory]
    [InlineData("landsat/LC08_L2SP_098084_20210503_20210508_02_T1", "Landsat 8 Collection 2 Level 2", 7, 2.75e-5, "2021-05-03")]
    [InlineData("landsat/LC09_L1TP_112081_20220209_20220209_02_T1.tar", "Landsat 9 Collection 2 Level 1", 7, 2.4677e-5, "2022-02-09")]
    [InlineData("sentinel2/S2A_MSIL1C_20180629T000241_N0206_R030_T56JMM_20180629T012042.zip", "Sentinel-2A L1C", 10, 1e-4, "2018-06-29")]
    [InlineData("neon/ex.h5", "NEON reflectance", 426, 1e-4, null)]
    public void AProductOpensAsReflectance(string name, string kind, int bands, double scale, string? day)
    {
        RequireGdal();
        using InputImage image = Open(Shared(name));
        Assert.Equal((kind, bands, day), (image.Products[0].Kind, image.Shape.Bands, image.Metadata.AcquisitionTime?.ToString("yyyy-MM-dd", null)));
        Assert.Equal(scale, image.Codings[0].Scale, 1e-8);
        Assert.StartsWith("EPSG:32", image.Metadata.Georeference!.Crs, StringComparison.Ordinal);
        Assert.InRange(image.Values().Where(float.IsFinite).Average(), 0.03, 0.5);
    }

    [SkippableTheory]
    [InlineData("S2A_MSIL2A_20230625T234621_N0509_R073_T01WCS_20230626T022157.SAFE", -0.1, "Sentinel-2A")]
    [InlineData("S2B_MSIL2A_20210122T133229_N0214_R081_T22HBD_20210122T155500.SAFE", 0, "Sentinel-2B")]
    public void Level2AMetadataGiveTheBaselinesOffset(string name, double offset, string spacecraft)
    {
        string product = Shared($"sentinel2/{name}");
        AssertRefused(() => Open(product), "files of its bands are missing");
        using var folder = new ScratchFolder();
        string metadata = folder.Text("MTD_MSIL2A.xml", File.ReadAllText(Shared($"sentinel2/{name}/MTD_MSIL2A.xml")));
        foreach (MetadataFields image in MetadataFields.FromXml(metadata).All("IMAGE_FILE"))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder[image.Element.Value])!);
            folder.Text($"{image.Element.Value}.jp2", "");
        }

        ProductLayout layout = new Sentinel2Reader().Read(metadata, isFine: true);
        BandLayer[] layers = IO.Pairs.ProductImage.Choose(layout, null);
        Assert.Equal("B02_10 B03_10 B04_10 B05_20 B06_20 B07_20 B08_10 B8A_20 B11_20 B12_20", string.Join(' ', layers.Select(layer => layer.Path[^11..^5])));
        Assert.All(layers, layer => Assert.Equal(new BandCoding(1e-4, offset, 0), layer.Codings[0]));
        Assert.Equal((spacecraft, "SCL_20m.jp2"), (layout.Response, layout.Quality[0].Path[^11..]));
    }

    [SkippableFact]
    public void EnmapMetadataAreReadFromTheirZip()
    {
        ProductMatch match = ProductCatalog.Find(Shared("enmap/enmap_L2A_gtif_qualification.zip"))!;
        ProductLayout layout = match.Reader.Read(match.Key, isFine: false);
        BandLayer cube = layout.Layers[0];
        Assert.Equal((218, 423.03, 6.93, 1e-4), (cube.Codings.Count, cube.Metadata.Wavelengths[0], cube.Metadata.Widths[0], cube.Codings[0].Scale));
        Assert.Equal(["cloud", "cloud shadow", "cirrus", "saturation", "defects"], layout.Quality.Select(layer => layer.Meaning));
        Assert.Equal(2017, layout.Time!.Value.Year);
    }

    [SkippableFact]
    public void AnEmitMaskFileLocatesItsPixels()
    {
        RequireGdal();
        string path = Shared("emit/EMIT_L2A_MASK_001_20220827T060753_9999999_999.nc");
        (double[] longitudes, double[] latitudes) = SwathLocation.Find(path, new RasterShape(200, 200, 1))!.Read();
        Assert.All(longitudes, longitude => Assert.InRange(longitude, 61.15, 62.38));
        Assert.All(latitudes, latitude => Assert.InRange(latitude, 35.74, 36.84));
        using var image = InputImage.Open(ImageInput.FromMemory("swath", Counting(new RasterShape(200, 200, 1))) with { Masks = [new(path)] });
        Assert.Contains(image.Notes, note => note.Contains("cloud, cirrus and spacecraft", StringComparison.Ordinal));
    }

    private static string Shared(string name) => SharedData.PathOrSkip($"formats/products/{name}");
}
