using FuVar.IO.Formats;
using FuVar.IO.Tests.Products;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

/// <summary>Images that viewers show otherwise than they are stored, and what lies in files beside an image.</summary>
public sealed class DisplayTests : IDisposable
{
    private static readonly RasterShape Plane = new(2, 3, 1);

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void AColourTableGivesColoursButNotInAMask()
    {
        _folder.WriteEnvi("", Make(Plane, (_, column, _) => column));
        string vrt = _folder.Text("indexed.vrt", "<VRTDataset rasterXSize='3' rasterYSize='2'><VRTRasterBand dataType='Byte' band='1'>"
            + "<NoDataValue>2</NoDataValue><ColorInterp>Palette</ColorInterp><ColorTable><Entry c1='9' c2='8' c3='7' c4='255'/>"
            + "<Entry c1='1' c2='2' c3='3' c4='255'/><Entry c1='5' c2='5' c3='5' c4='255'/></ColorTable>"
            + "<SimpleSource><SourceFilename relativeToVRT='1'>a.img</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>");
        string indexed = GdalTools.Translate(vrt, _folder["indexed.tif"]);
        using var file = RasterFile.Open(indexed, new() { Scale = 2 });
        Assert.Equal([18, 2, float.NaN, 16, 4, float.NaN, 14, 6, float.NaN], file.Values(new RasterWindow(1, 0, 1, 3)));
        using var masked = InputImage.Open(ImageInput.FromMemory("array", Counting(Plane)) with { Mask = indexed });
        Assert.Equal([false, true, true], masked.Values()[..3].Select(float.IsNaN));
    }

    [Theory]
    [InlineData(2, "2 1 0 5 4 3")]
    [InlineData(3, "5 4 3 2 1 0")]
    [InlineData(4, "3 4 5 0 1 2")]
    [InlineData(5, "0 3 1 4 2 5")]
    [InlineData(6, "3 0 4 1 5 2")]
    [InlineData(7, "5 2 4 1 3 0")]
    [InlineData(8, "2 5 1 4 0 3")]
    public void EveryOrientationIsSetUprightInEveryWindow(int orientation, string upright)
    {
        using ImageReader image = TurnedRaster.Of(RasterFormats.Open(_folder.WriteEnvi("", Counting(Plane)), new()), orientation);
        float[] whole = new float[6], pixel = new float[1];
        image.Read(image.Shape.Extent, [.. image.Codings], whole);
        Assert.Equal((upright, orientation < 5 ? 3 : 2), (string.Join(' ', whole), image.Shape.Columns));
        for (int at = 0; at < whole.Length; at++)
        {
            image.Read(new RasterWindow(at / image.Shape.Columns, at % image.Shape.Columns, 1, 1), [.. image.Codings], pixel);
            Assert.Equal(whole[at], pixel[0]);
        }
    }

    [SkippableFact]
    public void APhotographIsTurnedUnlessAWorldFilePlacesIt()
    {
        string photo = GdalTools.Translate(_folder.WriteEnvi("", Counting(Plane)), _folder["photo.jpg"], "-ot Byte -mo EXIF_Orientation=6");
        using var turned = RasterFile.Open(photo);
        _folder.Text("photo.jgw", "10\n0\n0\n-10\n5\n95\n");
        using var placed = RasterFile.Open(photo);
        Assert.Equal((new RasterShape(3, 2, 1), Plane), (turned.Shape, placed.Shape));
    }

    [SkippableFact]
    public void PagesOfOneBandAreBandsAndOthersAreRefused()
    {
        string image = _folder.WriteEnvi("");
        GdalTools.Translate(image, _folder["pages.tif"], "-b 1");
        GdalTools.Translate(image, _folder["dates.tif"]);
        foreach (string options in new[] { "-b 2", "-b 3", "-b 4", "-b 1 -outsize 2 1" })
        {
            GdalTools.Translate(image, _folder["pages.tif"], $"{options} -co APPEND_SUBDATASET=YES");
            GdalTools.Translate(image, _folder["dates.tif"], "-co APPEND_SUBDATASET=YES");
        }

        Assert.Equal(Counting(Small).Values(), Read(_folder["pages.tif"]));
        AssertRefused(() => Read(_folder["dates.tif"]), "dates.tif", "5 pages");
    }

    [SkippableFact]
    public void AFeatheredAlphaIsNoBand()
    {
        Cube image = Make(Small, (_, column, band) => band < 3 ? 9 : column == 0 ? 40 : column == 1 ? 200 : 255);
        Assert.Equal(
            Make(Small with { Bands = 3 }, (_, column, _) => column == 0 ? double.NaN : 9).Values(),
            Read(GdalTools.Translate(_folder.WriteEnvi("", image), _folder["b.tif"], "-ot Byte -colorinterp_4 alpha")));
    }

    [SkippableFact]
    public void AHeaderBesideATiffGivesItsScaleUnlessItIsAnotherFiles()
    {
        string tiff = GdalTools.Translate(_folder.WriteEnvi("", Counting(Plane)), _folder["b.tif"]);
        _folder.Text("b.hdr", Header(Plane) + "wavelength = {550}\ndata gain values = {0.5}\ndata ignore value = 1\n");
        Assert.Equal([0, float.NaN, 1, 1.5f, 2, 2.5f], Read(tiff));
        File.Copy(_folder["a.img"], _folder["b.img"]);
        using var converted = RasterFile.Open(tiff);
        Assert.Equal(Counting(Plane).Values(), converted.Values());
        Assert.Equal([550], converted.Metadata.Wavelengths);
    }

    [Fact]
    public void AnAuxFileFillsWhatAnEnviHeaderLeavesOut()
    {
        string image = _folder.WriteEnvi("data ignore value = 1\n", Counting(Plane));
        string aux = _folder.Text("a.img.aux.xml", "<PAMDataset><PAMRasterBand band='1'><NoDataValue>2</NoDataValue><Scale>0.5</Scale>"
            + "<Metadata><MDI key='wavelength'>0.55</MDI></Metadata></PAMRasterBand></PAMDataset>");
        using var file = RasterFile.Open(image);
        Assert.Equal([0, float.NaN, 1, 1.5f, 2, 2.5f], file.Values());
        Assert.Equal([550], file.Metadata.Wavelengths);
        Assert.Contains(aux, file.Files);
    }

    [SkippableFact]
    public void ASystemThatGeoTiffKeysCannotHoldIsKeptBesideTheFile()
    {
        string system = GdalTools.Run("gdalsrsinfo", "--single-line", "-o", "wkt2", "+proj=eqearth +lon_0=10 +datum=WGS84").Trim();
        using (var file = RasterFile.Open(_folder.Save("out.tif", Counting(Plane), At(0, 90, 10, system))))
        {
            Assert.Contains("Equal Earth", file.Metadata.Georeference!.Crs, StringComparison.Ordinal);
        }

        Assert.False(File.Exists(_folder.Save("out.tif", Counting(Plane), At(0, 90, 10)) + ".aux.xml"));
    }
}
