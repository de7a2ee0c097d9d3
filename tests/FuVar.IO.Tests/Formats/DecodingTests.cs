using System.Runtime.InteropServices;
using FuVar.IO.Samples;
using FuVar.IO.Tiff;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

public sealed class DecodingTests : IDisposable
{
    private static readonly BandCoding[] Plain = [new(1, 0, null)];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("Int16", "DEFLATE -co PREDICTOR=2 -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=16", true)]
    [InlineData("UInt16", "ZSTD -co PREDICTOR=2 -co INTERLEAVE=BAND -co BLOCKYSIZE=9", true)]
    [InlineData("Float32", "DEFLATE -co PREDICTOR=3 -co BLOCKYSIZE=1 -co BIGTIFF=YES", true)]
    [InlineData("Float64", "ZSTD -co PREDICTOR=3 -co INTERLEAVE=BAND -co TILED=YES -co BLOCKXSIZE=48 -co BLOCKYSIZE=48", true)]
    [InlineData("Int32", "DEFLATE -co PREDICTOR=2", true)]
    [InlineData("Int16", "NONE -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=32", true)]
    [InlineData("Float32", "NONE -co INTERLEAVE=BAND -co BLOCKYSIZE=50", true)]
    [InlineData("UInt16", "DEFLATE -co NBITS=15", false)]
    [InlineData("Int16", "LZW -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16", false)]
    public void EveryKindOfTiffReadsTheSameFromManyThreads(string type, string compression, bool isDirect)
    {
        var random = new Random(1);
        Cube image = Make(new RasterShape(70, 53, 35), (_, _, _) => random.Next(30_000));
        string path = GdalTools.Translate(_folder.WriteEnvi("", image), _folder["b.tif"], $"-ot {type} -co COMPRESS={compression}");
        using var file = RasterFile.Open(path);
        Parallel.For(0, 7, job =>
        {
            var window = new RasterWindow(10 * job, job, 10, 53 - (7 * job));
            Assert.True(image.Values(window).AsSpan().SequenceEqual(file.Values(window)));
        });
        Assert.True(image.Values.Span.SequenceEqual(file.Values()));
        using TiffPixels? direct = TiffPixels.TryOpen(path, file.Shape, file.SampleType);
        Assert.Equal(isDirect, direct is not null);
    }

    [SkippableFact]
    public void OnlyTheTilesOfAWindowAreUnpackedAndADamagedOneIsRefused()
    {
        Cube image = Counting(new RasterShape(128, 128, 1));
        string path =
            GdalTools.Translate(_folder.WriteEnvi("", image), _folder["b.tif"], "-co COMPRESS=DEFLATE -co TILED=YES -co BLOCKXSIZE=64 -co BLOCKYSIZE=64");
        byte[] bytes = File.ReadAllBytes(path);
        bytes[^100] ^= 4;
        File.WriteAllBytes(path, bytes);
        using var file = RasterFile.Open(path);
        Assert.Equal(image.Values(new RasterWindow(0, 0, 128, 64)), file.Values(new RasterWindow(0, 0, 128, 64)));
        AssertRefused(() => file.Values(), "b.tif", "damaged", "row 65, column 65");
        AssertRefused(() => file.Values(), "b.tif", "damaged");
    }

    [SkippableFact]
    public void ThreadsThatWantOneWindowDecodeDifferentBlocksAtOnceAndKeepIntegers()
    {
        Skip.If(Environment.ProcessorCount < 2, "One processor admits one decoder.");
        using var both = new Barrier(2);
        using var blocks = new DecodedBlocks(
            new RasterShape(4000, 4000, 1), (10, 10), SampleType.Int16, BandAxis.First, new DecoderMemory(1, 1, isSerial: false),
            (RasterWindow block, ref BlockOutput output) =>
            {
                Assert.True(both.SignalAndWait(TimeSpan.FromMinutes(1)));
                output.Append(MemoryMarshal.AsBytes(Enumerable.Repeat((short)block.Column, 100).ToArray().AsSpan()));
            });
        float[] Read()
        {
            float[] values = new float[2];
            blocks.Read(new RasterWindow(3000, 2009, 1, 2), Plain, values);
            return values;
        }

        float[]? other = null;
        var thread = new Thread(() => Record.Exception(() => other = Read()));
        thread.Start();
        Assert.Equal([2000, 2010], Read());
        thread.Join();
        Assert.Equal([2000, 2010], other!);
        Assert.Equal(2 * 100 * sizeof(short), blocks.StoredBytes);
    }

    [Fact]
    public void AProductsCodingsAndSaturationApply()
    {
        var options = new RasterReadOptions { Codings = [new(2, 1, 0), new(1, 0, null)], Saturated = 5 };
        Assert.Equal([float.NaN, 3, 5, 3, 4, float.NaN], Read(_folder.WriteEnvi("", Counting(new RasterShape(1, 3, 2))), options));
        AssertRefused(() => Read(_folder.WriteEnvi(""), options), "4 bands", "describes 2");
    }

    [SkippableTheory]
    [InlineData("b.jpg", "-of JPEG -co QUALITY=100", 3)]
    [InlineData("b.png", "-of PNG", 0)]
    public void APhotographTakesItsPlaceFromAWorldFile(string name, string options, double tolerance)
    {
        Cube image = Make(new RasterShape(40, 48, 3), (row, column, band) => row + column + (40 * band));
        GdalTools.Translate(_folder.Save("a.img", image, At(300_000, 5_000_000, 2)), _folder[name], options + " -ot Byte -a_nodata none -co WORLDFILE=YES");
        File.Delete(_folder[name + ".aux.xml"]);
        using var file = RasterFile.Open(_folder[name]);
        AssertClose(image.Values(), file.Values(), tolerance);
        Assert.Equal(At(300_000, 5_000_000, 2, null).Georeference, file.Metadata.Georeference);
    }
}
