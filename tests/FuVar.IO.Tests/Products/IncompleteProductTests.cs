using FuVar.IO.Products;
using static FuVar.IO.Tests.Products.Imitations;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Products;

public sealed class IncompleteProductTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void EnmapWithoutItsCloudLayerIsWarnedOfThoughItHasOthers()
    {
        var input = new ImageInput(_folder.Enmap());
        File.Move(_folder[$"enmap/{EnmapStem}-QL_QUALITY_CLOUD.BSQ"], _folder[$"enmap/{EnmapStem}-QL_QUALITY_CIRRUS.BSQ"]);
        File.Move(_folder[$"enmap/{EnmapStem}-QL_QUALITY_CLOUD.hdr"], _folder[$"enmap/{EnmapStem}-QL_QUALITY_CIRRUS.hdr"]);
        string listed = $"<file><name>{EnmapStem}-QL_QUALITY_CLOUDSHADOW.TIF</name></file><specific>";
        File.WriteAllText(input.Paths[0], File.ReadAllText(input.Paths[0]).Replace("<specific>", listed, StringComparison.Ordinal));
        using InputImage image = InputImage.Open(input), unmasked = InputImage.Open(input with { AutomaticMasks = false });
        Assert.Collection(
            image.Warnings,
            warning => Assert.Matches(@"lacks QL_QUALITY_CLOUDSHADOW\..*\[incomplete-product\]$", warning),
            warning => Assert.Matches(@"lacks QL_QUALITY_CLOUD,.*\[no-cloud-mask\]$", warning));
        Assert.Empty(unmasked.Warnings);
    }

    [SkippableFact]
    public void Sentinel2WithOnlyACoarserCopyOfABandIsWarnedOf()
    {
        string product = _folder.Sentinel2();
        File.Delete(Directory.GetFiles(_folder.Root, "*B02_10m.tif", SearchOption.AllDirectories).Single());
        using InputImage image = Open(product);
        Assert.Contains("lacks B02 at 10 m, B03", image.Warnings.Single(), StringComparison.Ordinal);
    }

    [Fact]
    public void AProductOfAnotherDateThanWasAskedForIsRefused()
    {
        var input = new ImageInput(_folder.Enmap());
        using var image = InputImage.Open(input with { Time = "2023-06-01" });
        Assert.Equal(3, image.Shape.Bands);
        AssertRefused(() => InputImage.Open(input with { Time = "2023-06-06" }), "2023-06-01T10:45", "2023-06-06");
    }

    [SkippableFact]
    public void EmitMasksAreFoundByTheirTimeAndReadByTheirBandsNames()
    {
        string cube = _folder.Arrays(
            "EMIT_L2A_RFL_002_20230601T101500.nc",
            Variable("reflectance", [3, 4, 2], _ => 0.1),
            Group("sensor_band_parameters", Variable("wavelengths", [2], at => 500 + at[0])),
            Group("location", Variable("lat", [3, 4], _ => 52)));
        string names = "<Array name='mask_bands'><DataType>String</DataType><DimensionRef ref='/d2_3'/><InlineValuesWithValueElement>"
            + "<Value>Water Flag</Value><Value>SpecTf-Cloud Flag</Value><Value>Cirrus flag</Value></InlineValuesWithValueElement></Array>";
        _folder.Arrays("EMIT_L2A_MASK_003_20230601T101500.nc", Variable("mask", [3, 4, 3], _ => 0), Group("sensor_band_parameters", names));
        _folder.Text("EMIT_L2A_MASK_003_20230601T101512.nc", "The next scene's.");
        QualityLayer mask = new EmitReader().Read(cube, isFine: false).Quality.Single();
        Assert.EndsWith("T101500.nc:mask", mask.Path, StringComparison.Ordinal);
        Assert.Equal([1, 2], mask.Rule.Bands);
    }
}
