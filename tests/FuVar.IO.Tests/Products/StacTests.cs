using System.Text.Json.Nodes;
using static FuVar.IO.Tests.Products.Imitations;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Products;

public sealed class StacTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("'s2:processing_baseline': '05.09'", "-0.1", 1300, 0.03, false)]
    [InlineData("'s2:processing_baseline': '05.09'", "-0.1", 300, 0.03, false)]
    [InlineData("'s2:processing_baseline': '04.00'", "0", 1300, 0.03, false)]
    [InlineData("'s2:processing_baseline': '02.14'", "0", 1300, 0.13, false)]
    [InlineData("'earthsearch:boa_offset_applied': true", "-0.1", 300, 0.03, false)]
    [InlineData("'earthsearch:boa_offset_applied': true", "-0.1", 1300, 0.03, true)]
    [InlineData("'earthsearch:boa_offset_applied': true", "-0.1", 3000, 0.3, true)]
    public void Sentinel2sOffsetIsCheckedAgainstThePixels(string property, string offset, int stored, double reflectance, bool warns)
    {
        Band("red.tif", 10, stored);
        using InputImage image = Open(Item(
            $"'platform': 'sentinel-2b', {property}",
            "'red': {'href': 'red.tif', 'eo:bands': [{'name': 'red'}], 'raster:bands': [{'nodata': 0, 'scale': 0.0001, 'offset': " + offset + "}]}"));
        Assert.Equal(reflectance, image.Pixel(0, 0)[0], 1e-6);
        Assert.Equal(warns, image.Warnings.Any(warning => warning.EndsWith("[offset-uncertain]", StringComparison.Ordinal)));
    }

    [SkippableFact]
    public void AnItemOfVersion11GivesBandsMasksTimeAndPreset()
    {
        Band("L9_SR_B6.TIF", 30, 20000);
        Band("assets/blue.tif", 30, 10000);
        _folder.Image("qa_pixel.tif", 30, (row, column, _) => row + column == 0 ? 22280 : 21824);
        const string Coding = "'raster:scale': 2.75e-5, 'raster:offset': '-0.2', 'nodata': 0";
        Item(
            "'platform': 'landsat-9'",
            "'swir16': {'href': 's3://bucket/L9_SR_B6.TIF?token=1', 'bands': [{'name': 'OLI_B6', 'eo:center_wavelength': 1.61}], " + Coding + "}",
            "'blue': {'href': './assets/blue.tif', 'bands': [{'eo:common_name': 'blue', 'eo:center_wavelength': 0.48, " + Coding + "}]}",
            "'green': {'href': '../green.tif', 'bands': [{'eo:common_name': 'green'}]}",
            "'lwir11': {'href': 'L9_SR_B6.TIF', 'bands': [{'eo:center_wavelength': 10.9}]}",
            "'qa_pixel': {'href': 'https://example.invalid/L9_QA_PIXEL.TIF', 'roles': ['cloud']}");
        using InputImage image = Open(_folder.Root);
        Assert.Equal(["B2", "B6"], image.Metadata.BandNames);
        Assert.Equal([480, 1610], image.Metadata.Wavelengths);
        AssertClose([float.NaN, 0.075f, float.NaN, 0.35f], image.Values(new RasterWindow(0, 0, 1, 2)), 1e-6);
        Assert.Equal(("landsat-9", 2023), (image.Products[0].Response, image.Metadata.AcquisitionTime?.Year));
        Assert.Contains("lacks B3.", image.Warnings.Single(), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void AnAssetThatWasSavedAsReflectanceIsNotScaledAgain()
    {
        Band("B04.tif", 10, 0.03);
        using InputImage image = Open(
            Item("'platform': 'sentinel-2a'", "'B04': {'href': 'B04.tif', 'nodata': NaN, 'raster:scale': 0.0001, 'raster:offset': -0.1}"));
        Assert.Equal(0.03f, image.Pixel(0, 0)[0]);
    }

    [Fact]
    public void AnItemWithoutItsAssetsOrCutShortIsRefused()
    {
        string item = Item("'platform': 'sentinel-2a'", "'B04': {'href': 'https://example.invalid/B04.tif'}");
        AssertRefused(() => Open(item), "item.json", "download");
        AssertRefused(() => Open(_folder.Text("item.json", File.ReadAllText(item)[..^9])), "item.json", "cannot be read as a STAC item");
    }

    [SkippableTheory]
    [InlineData("LC08_L2SR_081119_20200101_20200823_02_T2.json", "B1 B2 B3 B4 B5 B6 B7", "landsat-8", 0.35, "QA_PIXEL")]
    [InlineData("S2A_28QCH_20200714_0_L2A.json", "B2 B3 B4 B5 B6 B7 B8 B8A B11 B12", "sentinel-2a", 2, "SCL")]
    [InlineData("S2B_MSIL2A_20190629T212529_R043_T06VVN_20201006T080531_raster_ext.json", "B2 B3 B4 B5 B6 B7 B8 B8A B11 B12", "sentinel-2b", 2, "SCL")]
    public void RealItemsGiveTheUsualBands(string name, string bands, string preset, double value, string mask)
    {
        string text = File.ReadAllText(SharedData.PathOrSkip($"formats/stac/{name}"));
        foreach ((_, JsonNode? asset) in JsonNode.Parse(text)!["assets"]!.AsObject())
        {
            if (Path.GetFileName((string)asset!["href"]!) is var file && file.EndsWith(".tif", StringComparison.OrdinalIgnoreCase))
            {
                Band(file, 30, 20000);
            }
        }

        using InputImage image = Open(_folder.Text(name, text));
        Assert.Equal((bands, preset), (string.Join(' ', image.Metadata.BandNames), image.Products[0].Response));
        Assert.Equal(value, image.Pixel(0, 0)[0], 1e-6);
        Assert.Contains(mask, image.Products[0].Masks.Single(), StringComparison.Ordinal);
        Assert.Empty(image.Warnings);
    }

    private void Band(string name, int metres, double value)
    {
        RequireGdal();
        _folder.Image(name, metres, (_, _, _) => value);
    }

    private string Item(string properties, params string[] assets) => _folder.Text(
        "item.json",
        ("{'type': 'Feature', 'stac_version': '1.1.0', 'id': 'a', 'properties': {'datetime': '2023-06-01T10:00:00Z', "
            + properties + "}, 'assets': {" + string.Join(", ", assets) + "}}").Replace('\'', '"'));
}
