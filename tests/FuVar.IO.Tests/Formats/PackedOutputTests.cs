using System.Text.Json.Nodes;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

/// <summary>Compression, overviews, and what other programs see at first.</summary>
public sealed class PackedOutputTests : IDisposable
{
    private static readonly Cube Image =
        Make(new RasterShape(271, 531, 2), (row, column, band) => row < 3 && column < 2 ? double.NaN : (8 * row) - (4 * column) + band);

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData(RasterCompression.Deflate, null, "3")]
    [InlineData(RasterCompression.Deflate, 0.5, "2")]
    [InlineData(RasterCompression.Zstd, null, "3")]
    [InlineData(RasterCompression.Zstd, 0.5, "2")]
    public void ACompressedImageIsLosslessAndTheSameOnAnyThreads(RasterCompression codec, double? scale, string predictor)
    {
        var options = new RasterWriteOptions { Compression = codec, Int16Scale = scale };
        string path = Save("a.tif", options, threads: 1);
        Assert.Equal(File.ReadAllBytes(path), File.ReadAllBytes(Save("b.tif", options, threads: 5)));
        Assert.Equal(2, Directory.GetFiles(_folder.Root).Length);
        Assert.InRange(new FileInfo(path).Length, 1, Image.Shape.ValueCount / 2);
        Assert.True(Image.Values.Span.SequenceEqual(Read(path)));
        Assert.True(Image.Values.Span.SequenceEqual(Read(GdalTools.Translate(path, _folder["plain.tif"]))));
        JsonNode structure = Info(path)["metadata"]!["IMAGE_STRUCTURE"]!;
        Assert.Equal((codec.ToString().ToUpperInvariant(), predictor), ((string?)structure["COMPRESSION"], (string?)structure["PREDICTOR"] ?? predictor));
    }

    [SkippableTheory]
    [InlineData(false, null)]
    [InlineData(true, 0.5)]
    public void OverviewsAverageWhatIsNotMissing(bool cloud, double? scale)
    {
        string path = Save("a.tif", new RasterWriteOptions { Overviews = !cloud, CloudOptimized = cloud, Int16Scale = scale });
        JsonNode info = Info(path);
        Assert.Equal(["[266,136]", "[133,68]"], info["bands"]![1]!["overviews"]!.AsArray().Select(level => level!["size"]!.ToJsonString()));
        Assert.Equal(cloud ? "COG" : null, (string?)info["metadata"]!["IMAGE_STRUCTURE"]!["LAYOUT"]);
        Cube expected = Make(new RasterShape(136, 266, 2), (row, column, band) =>
            Image.Values(new RasterWindow(2 * row, 2 * column, row < 135 ? 2 : 1, column < 265 ? 2 : 1)).Chunk((row < 135 ? 2 : 1) * (column < 265 ? 2 : 1))
                .ElementAt(band).Where(float.IsFinite).DefaultIfEmpty(float.NaN).Average());
        Assert.True(expected.Values.Span.SequenceEqual(Read(GdalTools.Translate(path, _folder["half.tif"], "-oo OVERVIEW_LEVEL=0"), new() { Scale = scale })));
        Assert.True(Image.Values.Span.SequenceEqual(Read(path)));
    }

    [SkippableFact]
    public void GdalsOwnValidatorAcceptsTheCloudOptimizedImage()
    {
        const string Validator = "/usr/lib/python3/dist-packages/osgeo_utils/samples/validate_cloud_optimized_geotiff.py";
        Needs.Present(File.Exists(Validator), "GDAL's Python samples are not installed (Debian: python3-gdal).");
        string path = Save("a.tif", new RasterWriteOptions { CloudOptimized = true });
        Assert.Contains("is a valid cloud optimized", GdalTools.Run("/usr/bin/python3", Validator, "--full-check=yes", path), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void ACancelledCompressionCanBeResumed()
    {
        var options = new RasterWriteOptions { CloudOptimized = true };
        string whole = Save("whole.tif", options);
        using (var first = RasterWriter.Create(_folder["a.tif"], Image.Shape, null, options))
        {
            first.WriteAll(Image, default);
            first.KeepPartial = true;
            Assert.ThrowsAny<OperationCanceledException>(() => first.Finish(2, new CancellationToken(canceled: true)));
        }

        Assert.Equal([_folder["a.tif.partial"]], Directory.GetFiles(_folder.Root, "a.*"));
        using RasterWriter second = RasterWriter.Reopen(_folder["a.tif"], Image.Shape, new(), options);
        second.Commit();
        Assert.Equal([_folder["a.tif"]], Directory.GetFiles(_folder.Root, "a.*"));
        Assert.Equal(File.ReadAllBytes(whole), File.ReadAllBytes(_folder["a.tif"]));
    }

    [Fact]
    public void EnviIsNotCompressed() =>
        AssertRefused(
            () => RasterWriter.Create(_folder["a.img"], Small, null, new RasterWriteOptions { Compression = RasterCompression.Zstd }), "a.img", "GeoTIFF");

    [SkippableTheory]
    [InlineData("a.tif")]
    [InlineData("a.img")]
    public void ManyBandsKeepTheirScaleAndTimeAndShowInTrueColour(string name)
    {
        RequireGdal();
        var metadata = new RasterMetadata
        {
            Wavelengths = [.. Enumerable.Range(0, 400).Select(band => 400.0 + (5 * band))],
            BadBands = [.. Enumerable.Range(0, 400).Select(band => band is 51 or 52)],
            AcquisitionTime = new DateTimeOffset(2023, 6, 1, 12, 30, 15, 250, TimeSpan.FromHours(2)),
        };
        RasterWriter.Save(_folder[name], Counting(new RasterShape(1, 2, 400)), metadata, new RasterWriteOptions { Int16Scale = 0.1 });
        JsonArray bands = Info(_folder[name])["bands"]!.AsArray();
        Assert.Equal(["Blue", "Green", "Red"], new[] { 14, 32, 53 }.Select(band => (string?)bands[band]!["colorInterpretation"]));
        Assert.Equal(0.1, (double)bands[399]!["scale"]!);
        using var file = RasterFile.Open(_folder[name]);
        Assert.Equal((metadata.AcquisitionTime, 0.1), (file.Metadata.AcquisitionTime, file.Codings[399].Scale));
        Assert.Empty(file.Notes);
    }

    [Fact]
    public void AnEnviScaleIsAlsoStatedAsSpectralPythonReadsIt()
    {
        RasterWriter.Save(_folder["a.img"], Counting(Small), null, new RasterWriteOptions { Int16Scale = 1e-4 });
        Assert.Contains("reflectance scale factor = 10000", File.ReadAllLines(_folder["a.hdr"]));
    }

    private static JsonNode Info(string path) => JsonNode.Parse(GdalTools.Run("gdalinfo", "-json", path))!;

    private string Save(string name, RasterWriteOptions options, int? threads = null)
    {
        RequireGdal();
        using var writer = RasterWriter.Create(_folder[name], Image.Shape, null, options);
        writer.WriteAll(Image, default);
        writer.Finish(threads);
        writer.Commit();
        return _folder[name];
    }
}
