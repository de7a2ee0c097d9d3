using System.IO.Compression;
using static FuVar.IO.Tests.Products.Imitations;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Products;

/// <summary>Products that are a folder of files.</summary>
public sealed class FileProductTests : IDisposable
{
    private const float NaN = float.NaN;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("enmap")]
    [InlineData("enmap.zip")]
    [InlineData("order.zip")]
    [InlineData($"enmap/{EnmapStem}-METADATA.XML")]
    [InlineData($"enmap/{EnmapStem}-SPECTRAL_IMAGE.BSQ")]
    public void EnmapIsScaledDescribedAndMaskedUnderEachOfItsNames(string name)
    {
        _folder.Enmap();
        ZipFile.CreateFromDirectory(_folder["enmap"], _folder["enmap.zip"]);
        using (ZipArchive order = ZipFile.Open(_folder["order.zip"], ZipArchiveMode.Create))
        {
            order.CreateEntryFromFile(_folder["enmap.zip"], "1/ENMAP.ZIP");
        }

        using InputImage image = Open(_folder[name]);
        Assert.Equal([500, 600, 700], image.Metadata.Wavelengths);
        Assert.Equal([9, 9, 9], image.Metadata.Widths);
        Assert.Equal(("EnMAP L2A", new DateTimeOffset(2023, 6, 1, 10, 45, 26, 500, default)), (image.Products[0].Kind, image.Metadata.AcquisitionTime));
        AssertClose([0.11f, 0.41f, 0.91f], image.Pixel(3, 0), 1e-6);
        AssertClose([0.11f, NaN, 0.91f], image.Pixel(2, 2), 1e-6);
        AssertClose([NaN, NaN, NaN, NaN, NaN, NaN], [.. image.Pixel(0, 0), .. image.Pixel(1, 1)], 0);
        Assert.Contains(image.Notes, note => note.Contains("cloud 6.3%; defects 2.1%", StringComparison.Ordinal));
        Assert.All(image.Files, file => Assert.True(File.Exists(file), file));
    }

    [Fact]
    public void SettingsOverrideWhatAProductSays()
    {
        using var image = InputImage.Open(new ImageInput(_folder.Enmap()) { AutomaticMasks = false, Reading = new() { Scale = 0.001, Offset = 0 } });
        AssertClose([1, 2, 3], image.Pixel(1, 1), 1e-6);
    }

    [Fact]
    public void InTheWayOfVersion1AnImageIsReadAsItDeclaresItself()
    {
        string metadata = _folder.Enmap(), fine = _folder.Image("ms.img", 10, (_, _, _) => 1);
        using ImagePair plain = ImagePair.Open(_folder[$"enmap/{EnmapStem}-SPECTRAL_IMAGE.BSQ"], fine), product = ImagePair.Open(metadata, fine);
        Assert.Equal([1000, 2000, 3000], plain.Problem.Hyperspectral.Pixel(1, 1));
        AssertClose([0.11f, 0.41f, 0.91f], product.Problem.Hyperspectral.Pixel(3, 3), 1e-6);
        Assert.Contains(metadata, product.Files);
    }

    [Fact]
    public void DesisMasksCloudAndShadowButNotLandOrHaze()
    {
        _folder.Image("DESIS-HSI-L2A-SPECTRAL_IMAGE.bsq", 30, (_, _, _) => 500, bands: 2);
        _folder.Image("DESIS-HSI-L2A-QL_QUALITY-2.bsq", 30, (row, column, band) => band > 7 ? 40 : (4 * row) + column == band ? 1 : 0, bands: 10);
        const string Band = "<band><wavelengthCenterOfBand>500</wavelengthCenterOfBand><wavelengthWidthOfBand>3.5</wavelengthWidthOfBand>"
            + "<gainOfBand>0.0001</gainOfBand><offsetOfBand>0</offsetOfBand></band>";
        _folder.Text(
            "DESIS-HSI-L2A-METADATA.xml",
            $"<hsi_doc><interiorOrientation><band/></interiorOrientation><bandCharacterisation>{Band}{Band}</bandCharacterisation></hsi_doc>");
        using InputImage image = Open(_folder.Root);
        Assert.Equal("DESIS", image.Products[0].Kind);
        AssertClose([NaN, 0.05f, 0.05f, 0.05f, 0.05f, NaN, NaN, 0.05f, 0.05f], image.Values()[..9], 1e-6);
    }

    [SkippableFact]
    public void Sentinel2GivesEachBandOnceAtItsOwnResolutionWithItsPreset()
    {
        _folder.Sentinel2();
        ZipFile.CreateFromDirectory(_folder["S2B.SAFE"], _folder["S2B.SAFE.zip"], CompressionLevel.Fastest, includeBaseDirectory: true);
        string cube = _folder.Save("hs.img", Counting(new RasterShape(4, 4, 3)), At(0, 120, 30) with { Wavelengths = [470, 510, 1610], Widths = [40, 40, 90] });
        using var pair = ImagePair.From(new ImageInput(cube), new ImageInput(_folder["S2B.SAFE.zip"]));
        Assert.Equal(["B02", "B11"], pair.MultispectralMetadata.BandNames);
        Assert.Equal([1, 2], pair.Problem.BandResolutions.ToArray());
        Assert.Equal("sentinel-2b", pair.DefaultResponse);
        AssertClose([0.1f, 0.1f, 0.1f, 0.1f, 0.11f, 0.11f], pair.Problem.Multispectral.Values(new RasterWindow(0, 1, 1, 3)), 1e-6);
        AssertClose([NaN, NaN, NaN, 0.12f], [.. pair.Problem.Multispectral.Pixel(3, 2), .. pair.Problem.Multispectral.Pixel(5, 5)], 1e-6);

        using var bare = ImagePair.From(
            new ImageInput(_folder.Image("bare.img", 30, (_, _, _) => 1, bands: 3)), new ImageInput(_folder["S2B.SAFE"]));
        Assert.Null(bare.DefaultResponse);
    }

    [SkippableFact]
    public void AGlobOfAProductsImagesKeepsEachNamedBandOnce()
    {
        _folder.Sentinel2();
        using InputImage image = Open([.. Directory.GetFiles(_folder["S2B.SAFE"], "*.tif", SearchOption.AllDirectories).Order(StringComparer.Ordinal)]);
        Assert.Equal(["B02", "B11", "B01"], image.Metadata.BandNames);
        Assert.Equal([1, 2, 6], image.BandResolutions);
        AssertClose([0.1f, 0.1f, 0.05f], image.Pixel(0, 0), 1e-6);
    }

    [SkippableTheory]
    [InlineData(0.0001, null, 0.1)]
    [InlineData(1.0, null, 1000)]
    [InlineData(null, -1000.0, 1000)]
    [InlineData(null, 0.0, 0.2)]
    public void AScaleOrOffsetGivenAloneKeepsItsUnits(double? scale, double? offset, float expected)
    {
        using var image = InputImage.Open(new ImageInput(_folder.Sentinel2()) { Reading = new() { Scale = scale, Offset = offset } });
        Assert.Equal(expected, image.Pixel(0, 0)[0], 1e-6);
    }

    [SkippableFact]
    public void TwoProductsAreMosaickedAndEachKeepsItsClouds()
    {
        using InputImage image = Open(_folder.Sentinel2("east.SAFE", west: 80), _folder.Sentinel2("west.SAFE"));
        Assert.Equal((new RasterShape(12, 20, 2), 0), (image.Shape, image.Metadata.Georeference!.Transform.X));
        Assert.Equal([1, 2], image.BandResolutions);

        // The eastern tile's cloud lies where the two overlap, so the western one fills it.
        AssertClose([NaN, NaN, 0.1f, 0.15f, 0.1f, 0.1f], [.. image.Pixel(2, 2), .. image.Pixel(2, 10), .. image.Pixel(2, 8)], 1e-6);
        AssertRefused(() => Open(_folder.Root), "2 products");
    }

    [SkippableFact]
    public void TwoProductsOfTheSameGroundAreNotStacked()
    {
        using InputImage image = Open(_folder.Sentinel2("first.SAFE"), _folder.Sentinel2("second.SAFE"));
        Assert.Equal(new RasterShape(12, 12, 2), image.Shape);
    }

    [SkippableFact]
    public void LandsatTakesTheLevel2ScaleAndMasksSaturationByBand()
    {
        using InputImage image = Open(_folder.Landsat()), named = Open(_folder[$"{LandsatStem}_SR_B3.TIF"]);
        Assert.Equal("landsat-9", image.Products[0].Response);
        AssertClose([0.35f, 0.35f, NaN, NaN, 0.35f, NaN], [.. image.Pixel(0, 0), .. image.Pixel(0, 1), .. image.Pixel(2, 2)], 1e-6);
        AssertClose([0.35f, NaN], [.. named.Pixel(0, 0), .. named.Pixel(2, 2)], 1e-6);
    }

    [SkippableTheory]
    [InlineData("S30", "hls-s30", new[] { "B02", "B11" })]
    [InlineData("L30", "landsat-8", new[] { "B02" })]
    public void HlsIsKnownByItsNames(string sensor, string response, string[] bands)
    {
        RequireGdal();
        string stem = $"HLS.{sensor}.T33UUU.2023152T101559.v2.0";
        _folder.Image($"{stem}.B02.tif", 30, (row, _, _) => row == 3 ? -9999 : 700);
        _folder.Image($"{stem}.B11.tif", 30, (_, _, _) => 2500);
        _folder.Image($"{stem}.Fmask.tif", 30, (row, _, _) => row == 1 ? 72 : 96);
        using InputImage image = Open(_folder.Root);
        Assert.Equal(bands, image.Metadata.BandNames);
        Assert.Equal((response, new DateTimeOffset(2023, 6, 1, 10, 15, 59, default)), (image.Products[0].Response, image.Metadata.AcquisitionTime));
        AssertClose([0.07f, NaN, 0.07f, NaN], image.Values(new RasterWindow(0, 0, 4, 1))[..4], 1e-6);
    }

    [SkippableTheory]
    [InlineData("../outside")]
    [InlineData("/etc/outside")]
    [InlineData("GRANULE/../../outside")]
    [InlineData("https://example.invalid/B02")]
    public void MetadataCannotNameAFileOutsideTheProduct(string name)
    {
        string path = _folder.Sentinel2();
        File.WriteAllText(path, File.ReadAllText(path).Replace("<BOA_Q", $"<IMAGE_FILE>{name}</IMAGE_FILE><BOA_Q", StringComparison.Ordinal));
        AssertRefused(() => Open(path), "MTD_MSIL2A.xml", "no file inside the product");
    }

    [Fact]
    public void WhatIsNoWholeProductIsRefusedWithItsCause()
    {
        AssertRefused(() => Open(_folder.Root), "holds no product");
        string metadata = _folder.Enmap();
        File.WriteAllBytes(_folder[$"enmap/{EnmapStem}-QL_QUALITY_CLOUD.BSQ"], []);
        AssertRefused(() => Open(metadata), "QL_QUALITY_CLOUD", "AutomaticMasks");
        _folder.Image($"enmap/{EnmapStem}-SPECTRAL_IMAGE.BSQ", 30, (_, _, _) => 1, bands: 4);
        AssertRefused(() => Open(metadata), "4 bands", "describes 3");
        File.Delete(_folder[$"enmap/{EnmapStem}-SPECTRAL_IMAGE.BSQ"]);
        AssertRefused(() => Open(metadata), "SPECTRAL_IMAGE.TIF is not beside it");
    }
}
