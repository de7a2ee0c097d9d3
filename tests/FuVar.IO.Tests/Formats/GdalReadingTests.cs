using FuVar.IO.Samples;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

public sealed class GdalReadingTests : IDisposable
{
    private static readonly Cube Image = Counting(new RasterShape(37, 53, 3));

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("b.tif", "-ot Int16 -co COMPRESS=DEFLATE -co INTERLEAVE=PIXEL")]
    [InlineData("b.tif", "-ot Float64 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co BIGTIFF=YES -co ENDIANNESS=BIG")]
    [InlineData("b.tif", "-of COG")]
    [InlineData("b.jp2", "-of JP2OpenJPEG -ot UInt16 -co REVERSIBLE=YES -co QUALITY=100")]
    [InlineData("b.vrt", "-of VRT")]
    [InlineData("b.nc", "-of netCDF")]
    [InlineData("b.nc", "-of netCDF -ot Int32 -co FORMAT=NC4 -co COMPRESS=DEFLATE")]
    public void WhatGdalWritesReadsTheSame(string name, string options)
    {
        using var file = RasterFile.Open(Convert(name, options + " -a_nodata 7 -a_scale 0.5 -a_offset -2"));
        Cube expected = new(Image.Values().Select(value => value == 7 ? float.NaN : (value / 2) - 2).ToArray(), 37, 53, 3);
        Assert.Equal(expected.Values(new RasterWindow(5, 14, 20, 21)), file.Values(new RasterWindow(5, 14, 20, 21)));
        Assert.Equal(expected.Values(), file.Values());
        Assert.Equal(At(300_000, 5_000_000, 30).Georeference, file.Metadata.Georeference);
        Assert.Equal([500, 400, 900], file.Metadata.Wavelengths);
    }

    [SkippableTheory]
    [InlineData("b.tif", "")]
    [InlineData("b.jp2", "-of JP2OpenJPEG -ot UInt16 -co REVERSIBLE=YES -co QUALITY=100")]
    [InlineData("b.nc", "-of netCDF")]
    [InlineData("b.nc", "-of netCDF -co FORMAT=NC4")]
    public void ATruncatedFileIsRefused(string name, string options)
    {
        string path = Convert(name, options);
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..(int)(new FileInfo(path).Length * 0.8)]);
        AssertRefused(() => Read(path), name, "truncated");
    }

    [SkippableFact]
    public void AVrtDoesNotHideATruncatedOrMissingSource()
    {
        string path = Convert("b.vrt", "-of VRT");
        File.WriteAllBytes(_folder["a.img"], File.ReadAllBytes(_folder["a.img"])[..^4]);
        AssertRefused(() => Read(path), "a.img is truncated");
        File.Delete(_folder["a.img"]);
        AssertRefused(() => Read(path), "a.img", "does not exist");
    }

    [SkippableFact]
    public void AFourthByteBandIsAlphaOnlyIfItsValuesSaySo()
    {
        Cube infrared = Counting(Small), alpha = Make(Small, (row, _, band) => band < 3 ? 9 : row == 0 ? 0 : 255);
        Assert.Equal(infrared.Values(), Read(GdalTools.Translate(_folder.WriteEnvi("", infrared), _folder["b.tif"], "-ot Byte -colorinterp_4 alpha")));
        Assert.Equal(
            Make(Small with { Bands = 3 }, (row, _, _) => row == 0 ? double.NaN : 9).Values(),
            Read(GdalTools.Translate(_folder.WriteEnvi("", alpha), _folder["c.tif"], "-ot Byte -colorinterp_4 alpha")));
    }

    [SkippableFact]
    public void AMaskBesideTheFileMarksMissingPixels() =>
        Assert.Equal([float.NaN, 1, 2], Read(Convert("b.tif", "-a_nodata none -mask 1"))[..3]);

    [SkippableFact]
    public void ATiffTakesItsWavelengthsFromAnEnviHeader()
    {
        GdalTools.Translate(_folder.WriteEnvi(""), _folder["b.tif"]);
        File.WriteAllText(_folder["b.hdr"], Header(Small) + "file type = TIFF\nwavelength = {400, 500, 600, 700}");
        using var file = RasterFile.Open(_folder["b.hdr"]);
        Assert.Equal([400, 500, 600, 700], file.Metadata.Wavelengths);
        Assert.Equal(Counting(Small).Values(), file.Values());
    }

    [SkippableTheory]
    [InlineData("lat", "lon", "wavelength")]
    [InlineData("wavelength", "lat", "lon")]
    [InlineData("lon", "wavelength", "lat")]
    public void ANetCdfCubeIsReadNorthUpWhateverItsAxisOrder(string first, string second, string third)
    {
        using var file = RasterFile.Open(NetCdf([first, second, third], "lat", "lon") + ":cube");
        Assert.Equal(Make(Small, (row, column, band) => (100 * (2 - row)) + (10 * column) + band).Values(), file.Values());
        Assert.Equal(new Georeference(new GeoTransform(10, 2, 0, 56, 0, -2), "EPSG:4326"), file.Metadata.Georeference);
        Assert.Equal([400, 500, 600, 700], file.Metadata.Wavelengths);
    }

    [SkippableFact]
    public void SeveralCubesAreListedAndASwathIsRecognised()
    {
        string path = NetCdf(["downtrack", "crosstrack", "wavelength"], "downtrack", "crosstrack");
        AssertRefused(() => Read(path), "cube (3 × 5 × 4)", "uncertainty (3 × 5 × 4)", ":VARIABLE");
        AssertRefused(() => Read(path + ":other"), "\"other\"", "cube");
        using var file = RasterFile.Open($"NETCDF:\"{path}\":cube");
        Assert.Equal((Small, true), (file.Shape, file.IsSwath));
    }

    [Fact]
    public void EachBlockIsDecodedOnceHoweverItIsRead()
    {
        var shape = new RasterShape(700, 1100, 3);
        Cube image = Counting(shape);
        int decoded = 0;
        using var cache = new BlockCache(shape, new RasterShape(256, 512, 2), (block, firstBand, count, values) =>
        {
            decoded++;
            image.Values(block).AsSpan(firstBand * (int)block.PixelCount, count * (int)block.PixelCount).CopyTo(values);
        });
        Parallel.For(0, 28, job =>
        {
            var window = new RasterWindow(job % 14 * 50, job < 14 ? 0 : 500, 50, job < 14 ? 1100 : 40);
            Assert.True(image.Values(window).AsSpan().SequenceEqual(cache.Values(window)));
        });
        Assert.Equal(3 * 3 * 2, decoded);
    }

    private string Convert(string name, string options) =>
        GdalTools.Translate(_folder.Save("a.img", Image, At(300_000, 5_000_000, 30) with { Wavelengths = [500, 400, 900] }), _folder[name], options);

    /// <summary>Two cubes holding 100 × row + 10 × column + band, with rows that run north.</summary>
    private string NetCdf(string[] order, string down, string across)
    {
        Dictionary<string, (int Size, int Weight, string Values)> axes =
            new() { [down] = (3, 100, "51 53 55"), [across] = (5, 10, "11 13 15 17 19"), ["wavelength"] = (4, 1, "400 500 600 700") };
        IEnumerable<int> values = order.Aggregate<string, IEnumerable<int>>(
            [0], (sums, axis) => sums.SelectMany(sum => Enumerable.Range(0, axes[axis].Size).Select(index => sum + (index * axes[axis].Weight))));
        static string Array(string name, string[] along, string numbers) =>
            $"<Array name='{name}'><DataType>Float32</DataType>"
            + $"{string.Concat(along.Select(axis => $"<DimensionRef ref='{axis}'/>"))}<InlineValues>{numbers}</InlineValues></Array>";
        File.WriteAllText(_folder["a.vrt"], "<VRTDataset><Group name='/'>"
            + string.Concat(axes.Select(axis => $"<Dimension name='{axis.Key}' size='{axis.Value.Size}'/>"))
            + string.Concat(
                axes.Where(axis => !axis.Key.EndsWith("track", StringComparison.Ordinal)).Select(axis => Array(axis.Key, [axis.Key], axis.Value.Values)))
            + Array("cube", order, string.Join(' ', values)) + Array("uncertainty", order, string.Join(' ', values)) + "</Group></VRTDataset>");
        GdalTools.Run("gdalmdimtranslate", _folder["a.vrt"], _folder["a.nc"]);
        return _folder["a.nc"];
    }
}
