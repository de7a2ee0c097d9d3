using System.Globalization;
using FuVar.IO.Files;
using FuVar.IO.Samples;
using FuVar.IO.Text;
using FuVar.IO.Tiff;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

/// <summary>Damaged archives, TIFF directories and XML must be read or refused, and nothing else. FUVAR_FUZZ_CASES asks for a longer run.</summary>
public sealed class BinaryFuzzTests : IDisposable
{
    private static readonly byte[] Xml =
        "<?xml version='1.0'?><n:a xmlns:n='urn:n'><b id='1' n:k='2'>2 &lt; 3<![CDATA[x]]></b><!-- c --><c/></n:a>"u8.ToArray();

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.zip")]
    [InlineData("stored.zip")]
    [InlineData("a.tar")]
    [InlineData("a.tgz")]
    public void Archives(string name) => Fuzz(ArchiveTests.Pack(name, ("in/a.xml", Xml), ("b.xml", Xml)), name, path =>
    {
        Bundle bundle = Bundle.Open(path);
        bundle.Members.ToList().ForEach(member => TextFile.Read(bundle.PathOf(member)));
    });

    [Fact]
    public void XmlFiles() => Fuzz(Xml, "a.xml", path => Assert.NotEmpty(XmlFile.Read(path).Name.LocalName));

    [SkippableTheory]
    [InlineData("-co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16")]
    [InlineData("-co COMPRESS=ZSTD -co PREDICTOR=2 -co INTERLEAVE=BAND -co BIGTIFF=YES")]
    [InlineData("-co BLOCKYSIZE=2")]
    public void TiffFiles(string options) => Fuzz(File.ReadAllBytes(GdalTools.Translate(_folder.WriteEnvi(""), _folder["b.tif"], options)), "a.tif", path =>
    {
        using TiffPixels pixels = TiffPixels.TryOpen(path, Small, SampleType.Float32) ?? throw new FusionInputException("It is left to GDAL.");
        pixels.Read(Small.Extent, [.. Enumerable.Repeat(new BandCoding(1, 0, null), Small.Bands)], new float[Small.ValueCount]);
    });

    private void Fuzz(byte[] original, string name, Action<string> read)
    {
        int cases = int.Parse(Environment.GetEnvironmentVariable("FUVAR_FUZZ_CASES") ?? "400", CultureInfo.InvariantCulture), accepted = 0;
        for (int seed = 0; seed < cases; seed++)
        {
            var random = new Random(seed);
            byte[] damaged = original[..(random.Next(20) == 0 ? random.Next(1, original.Length) : original.Length)];
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                int at = random.Next(damaged.Length), length = Math.Min(1 << random.Next(4), damaged.Length - at);
                damaged.AsSpan(at, random.Next(2) == 0 ? 1 : length).Fill(random.GetItems<byte>([0, 1, 0x7F, 0xFF, (byte)'7', (byte)random.Next(256)], 1)[0]);
            }

            // An archive's index is remembered by its name, size and times, which cases in quick succession could share.
            string path = _folder[$"{seed}-{name}"];
            File.WriteAllBytes(path, damaged);
            Exception? error = Record.Exception(() => read(path));
            File.Delete(path);
            Assert.True(error is null or FusionInputException, $"Seed {seed}: {error}");
            accepted += error is null ? 1 : 0;
        }

        Assert.InRange(accepted, 1, cases - 1);
    }
}
