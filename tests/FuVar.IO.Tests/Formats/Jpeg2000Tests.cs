using System.Runtime.InteropServices;
using FuVar.IO.Gdal;
using FuVar.IO.Samples;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

public sealed class Jpeg2000Tests : IDisposable
{
    private const string Lossless = "-co REVERSIBLE=YES -co QUALITY=100";

    private static readonly RasterShape Shape = new(150, 210, 1), Tile = new(64, 64, 1);
    private static readonly RasterWindow Part = new(37, 51, 70, 101);

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("-ot UInt16 " + Lossless, 0, true)]
    [InlineData("-ot UInt16 -co NBITS=15 -co PROGRESSION=RPCL -co TILEPARTS=RESOLUTIONS " + Lossless, 0, true)]
    [InlineData("-ot Int16 " + Lossless, -15_000, true)]
    [InlineData("-ot UInt16 -co QUALITY=20", 30_000, true)]
    [InlineData("-ot Byte " + Lossless, 0, false)]
    public void APartHasTheValuesThatGdalGives(string options, int least, bool isDirect)
    {
        string path = Save(options, least);
        using RasterFile plain = RasterFile.Open(GdalTools.Translate(path, _folder["plain.tif"])), file = RasterFile.Open(path);

        file.Announce(Part, Reads.Only);

        Assert.Equal(plain.Values(Part), file.Values(Part));
        Assert.Equal(plain.Values(), file.Values());
        using Jpeg2000Band? band = Jpeg2000Band.TryOpen(path, Shape, Tile);
        short[] words = new short[Part.PixelCount];
        Assert.Equal(isDirect, band?.TryDecode(Part, MemoryMarshal.AsBytes(words.AsSpan())) ?? false);
        Assert.True(!isDirect || words.SequenceEqual(plain.Values(Part).Select(value => (short)(int)value)));
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void AFileThatIsCutOffOrHasLostATileIsRefused(bool isCutOff)
    {
        string path = Save("-ot UInt16 " + Lossless, 0);
        byte[] bytes = File.ReadAllBytes(path);
        bytes.AsSpan(bytes.AsSpan().IndexOf((ReadOnlySpan<byte>)[0xFF, 0x90, 0, 10, 0, 5]), 12).Clear();
        File.WriteAllBytes(path, isCutOff ? bytes[..(bytes.Length / 3)] : bytes);

        AssertRefused(() => Read(path), "b.jp2", "damaged");
    }

    [Theory]
    [InlineData(true, 70 * 101)]
    [InlineData(false, 128 * 192)]
    public void OnlyTheWindowThatWasAnnouncedIsDecodedWhereThatSavesTime(bool decodesParts, int pixels)
    {
        Cube image = Counting(Shape);
        void Decode(RasterWindow block, ref BlockOutput output) => output.Append(MemoryMarshal.AsBytes(image.Values(block).AsSpan()));
        var memory = new DecoderMemory(1, 1, isSerial: false);
        using var blocks = new DecodedBlocks(Shape, (64, 64), SampleType.Float32, BandAxis.First, memory, Decode) { DecodesParts = decodesParts };
        float[] values = new float[Part.PixelCount];

        blocks.Announce(Part, Reads.Only);
        blocks.Read(Part, [new(1, 0, null)], values);

        Assert.Equal(image.Values(Part), values);
        Assert.Equal(pixels * sizeof(float), blocks.StoredBytes);
    }

    private string Save(string options, int least)
    {
        var random = new Random(1);
        string envi = _folder.WriteEnvi("", Make(Shape, (_, _, _) => least + random.Next(30_000)));
        return GdalTools.Translate(envi, _folder["b.jp2"], $"-of JP2OpenJPEG -co BLOCKXSIZE=64 -co BLOCKYSIZE=64 {options}");
    }
}
