using System.Text.Json.Nodes;
using FuVar.IO.Files;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

public sealed class RasterWriterTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string[] Left => [.. Directory.GetFiles(_folder.Root).Select(path => Path.GetFileName(path)).Order()];

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("a.img", null)]
    [InlineData("a.img", 0.5)]
    [InlineData("a.tif", null)]
    [InlineData("a.tif", 0.5)]
    public void WindowsInAnyOrderFromManyThreadsMakeTheImage(string name, double? scale)
    {
        RequireFormat(name);
        var shape = new RasterShape(270, 530, 2);
        Cube image = Make(shape, (row, column, band) => (row + column) % 17 == 0 ? double.NaN : (row * 7) - column + (band * 0.5));
        RasterWindow[] windows = [new(0, 0, 133, 530), new(133, 0, 20, 530), new(153, 0, 117, 100), new(153, 100, 117, 430)];
        using (var writer = RasterWriter.Create(_folder[name], shape, null, new RasterWriteOptions { Int16Scale = scale }))
        {
            Parallel.For(0, 8, job =>
                writer.Write(windows[3 - (job / 2)], job % 2, image.Values(windows[3 - (job / 2)]).AsSpan(job % 2 * (int)windows[3 - (job / 2)].PixelCount)));
            Assert.False(File.Exists(_folder[name]));
            writer.Commit();
        }

        Assert.Equal(image.Values(), Read(_folder[name]));
        Assert.Equal(scale is null ? -9999 : -32768, Read(_folder[name], new RasterReadOptions { Scale = 1, NoData = double.NaN })[0]);
    }

    [SkippableTheory]
    [InlineData("a.img", "EPSG:32719", "UTM zone 19S", 0)]
    [InlineData("a.img", "EPSG:4326", "WGS 84", 0)]
    [InlineData("a.img", "EPSG:3035", "LAEA Europe", 3)]
    [InlineData("a.tif", "EPSG:25833", "ETRS89 / UTM zone 33N", 3)]
    public void GdalinfoSeesAllTheMetadata(string name, string crs, string crsName, double turn)
    {
        RequireGdal();
        var metadata = new RasterMetadata
        {
            Georeference = new(new GeoTransform(50, 4, turn, 60, turn, -4), crs),
            Wavelengths = [400.5, 500, 450, 2400],
            Widths = [5, 6, 7, 8],
            BandNames = ["blue", "<green> & \"so\"", "red", "swir"],
            BadBands = [false, true, false, false],
        };
        RasterWriter.Save(_folder[name], Counting(Small), metadata, new RasterWriteOptions { Int16Scale = 0.01 });

        JsonNode info = JsonNode.Parse(GdalTools.Run("gdalinfo", "-json", _folder[name]))!, band = info["bands"]![0]!;
        Assert.Equal([50, 4, turn, 60, turn, -4], info["geoTransform"]!.AsArray().Select(term => Math.Round((double)term!, 9)));
        Assert.Contains(crsName, (string)info["coordinateSystem"]!["wkt"]!, StringComparison.Ordinal);
        Assert.Equal((0.01, -32768, "400.5"), ((double)band["scale"]!, (double)band["noDataValue"]!, (string?)band["metadata"]![""]!["wavelength"]));
        Assert.Equal("3700", GdalTools.Run("gdallocationinfo", "-valonly", "-b", "3", _folder[name], "2", "1").Trim());
        using var file = RasterFile.Open(_folder[name]);
        Assert.Equivalent(metadata with { Georeference = null }, file.Metadata with { Georeference = null }, strict: true);
        using var map = IO.Pairs.GridMaps.Between(metadata.Georeference, file.Metadata.Georeference!);
        Assert.All(map.Lattice(Small), point => Assert.Equal(0, double.Hypot(point.ToColumn - point.Column, point.ToRow - point.Row), 1e-3));
    }

    [SkippableFact]
    public void AnImagePastFourGigabytesIsABigTiff()
    {
        RequireGdal();
        Skip.If(new DriveInfo(_folder.Root).AvailableFreeSpace < 20L << 30, "This claims 4.4 GB of disk, though it writes almost none.");
        using (var writer = RasterWriter.Create(_folder["a.tif"], new RasterShape(3000, 3000, 120)))
        {
            writer.Write(new RasterWindow(2999, 2999, 1, 1), 119, [42]);
            writer.Commit();
        }

        Assert.Equal("42", GdalTools.Run("gdallocationinfo", "-valonly", "-b", "120", _folder["a.tif"], "2999", "2999").Trim());
    }

    [Fact]
    public void BandNamesCannotAddFieldsToAHeader()
    {
        using var file = RasterFile.Open(_folder.Save("a.img", Counting(Small), new RasterMetadata { BandNames = ["a}\nsamples = 1", "b,c", "", "; d"] }));
        Assert.Equal(["a) samples = 1", "b-c", "-", "- d"], file.Metadata.BandNames);
    }

    [Fact]
    public void ValuesBeyondInt16AreClippedAndCounted()
    {
        using var writer = RasterWriter.Create(_folder["a.img"], new RasterShape(1, 3, 1), null, new RasterWriteOptions { Int16Scale = 1 });
        writer.Write(writer.Shape.Extent, 0, [1e9f, -32768, 2.6f]);
        writer.Commit();
        Assert.Equal([32767, -32767, 3], Read(_folder["a.img"]));
        Assert.Equal(2, writer.ClippedValues);
    }

    [SkippableTheory]
    [InlineData("a.img")]
    [InlineData("a.tif")]
    public void AnAbandonedOutputLeavesTheOldOneAlone(string name)
    {
        RequireFormat(name);
        _folder.Save(name, Counting(Small));
        string[] before = Left;
        AssertRefused(() => RasterWriter.Create(_folder[name], Small), "Overwrite");
        using (var writer = RasterWriter.Create(_folder[name], new RasterShape(1, 1, 1), null, new RasterWriteOptions { Overwrite = true }))
        {
            writer.Write(writer.Shape.Extent, 0, [1]);
            AssertRefused(() => _folder.Save(name, Counting(Small)), "cannot be written");
        }

        Assert.Equal(before, Left);
        Assert.Equal(Counting(Small).Values(), Read(_folder[name]));
    }

    [SkippableTheory]
    [InlineData("a.img")]
    [InlineData("a.tif")]
    public void AKeptPartialFileCanBeFinished(string name)
    {
        RequireFormat(name);
        var shape = new RasterShape(1, 2, 2);
        using (var first = RasterWriter.Create(_folder[name], shape))
        {
            first.Write(shape.Extent, 1, [3, 4]);
            first.KeepPartial = true;
        }

        using RasterWriter second = RasterWriter.Reopen(_folder[name], shape, new(), new());
        second.Write(shape.Extent, 0, [1, 2]);
        second.Commit();
        Assert.Equal([1, 2, 3, 4], Read(_folder[name]));
    }

    [Fact]
    public void AnImageLargerThanTheDiskFailsAtOnceAndLeavesNothing()
    {
        Assert.Contains("disk space", Assert.Throws<IOException>(() => RasterWriter.Create(_folder["a.img"], new RasterShape(1_000_000, 1_000_000, 16_000)))
            .Message, StringComparison.Ordinal);
        Assert.Empty(Left);
    }

    [Fact]
    public void ReplacingAnImageRemovesItsStaleSidecars()
    {
        File.WriteAllText(_folder["a.img"], "old");
        File.WriteAllText(_folder["a.img.hdr"], Header(new RasterShape(1, 1, 1)));
        File.WriteAllText(_folder["a.img.aux.xml"], "<PAMDataset/>");
        _folder.Save("a.img", Counting(Small));
        Assert.Equal(["a.hdr", "a.img"], Left);
    }

    [Fact]
    public void AnotherImagesHeaderIsNeverReplaced()
    {
        _folder.WriteEnvi("");
        AssertRefused(() => _folder.Save("a.dat", Counting(Small)), "the header of");
    }

    [Fact]
    public void AnOutputMayNotReachAnInputThroughALink()
    {
        string input = _folder.WriteEnvi("");
        Directory.CreateSymbolicLink(_folder["link"], _folder.Root);
        AssertRefused(() => OutputPaths.Require([_folder["link/a.img"]], [input], overwrite: true), "also an input");
    }

    [SkippableTheory]
    [InlineData("a.img")]
    [InlineData("a.tif")]
    public void ReadingAndWritingAllocateNothing(string name)
    {
        RequireFormat(name);
        using var file = RasterFile.Open(_folder.Save(name, Counting(Small)));
        using var writer = RasterWriter.Create(_folder["b" + name], Small);
        float[] values = new float[Small.ValueCount];
        long Copy()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            file.Read(new RasterWindow(1, 1, 2, 3), values);
            writer.Write(Small.Extent, 0, values);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Copy();
        Assert.Equal(0, Copy());
    }

    private static void RequireFormat(string name) =>
        Needs.Present(!name.EndsWith(".tif", StringComparison.Ordinal) || Gdal.GdalScope.IsAvailable, "GDAL is not installed.");
}
