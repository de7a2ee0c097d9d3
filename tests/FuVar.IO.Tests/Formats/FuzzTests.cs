using System.Globalization;
using System.Text;
using FuVar.IO.Pairs;
using FuVar.IO.Sensors;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

/// <summary>Damaged text must be read or refused, and nothing else. FUVAR_FUZZ_CASES asks for a longer run.</summary>
public sealed class FuzzTests : IDisposable
{
    private const string Fields = """
        header offset = 0
        description = {a
        b}
        map info = {UTM, 1, 1, 366000, 5810000, 30, 30, 33, North, WGS-84, units=Meters, rotation=2}
        wavelength units = Nanometers
        wavelength = {400, 500,
         600, 700}
        fwhm = {5, 5, 5, 5}
        bbl = {1, 0, 1, 1}
        band names = {a 1 nm, b 2 nm, c 3 nm, d 4 nm}
        data gain values = {1, 2, 3, 4}
        reflectance scale factor = 10
        data ignore value = -9999
        """;

    private static readonly string[] Tokens =
        ["{", "}", "=", ",", ";", "\n", "\0", " ", "-", "0", "-1", "1e308", "1e-320", "nan", "inf", "2147483648", "9223372036854775807", "999999", "µ", "\"",
            "\t", "nm", "rotation="];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void HeadersOfImages()
    {
        string coarse = _folder.WriteEnvi(""), fine = _folder.Save("fine.img", Counting(new RasterShape(9, 15, 2)), At(366_000, 5_810_000, 10));
        Fuzz(Header(Small) + Fields, "a.hdr", () =>
        {
            using var pair = ImagePair.Open(coarse, fine);
            Assert.NotEmpty(pair.Problem.Hyperspectral.Values());
            using var file = RasterFile.Open(coarse);
            RasterWriter.RequireFormat(_folder["out.img"], file.Shape, file.Metadata, new());
        });
    }

    [Fact]
    public void HeadersOfSpectralLibraries()
    {
        string path = _folder.WriteEnvi("");
        string header = Header(new RasterShape(15, 4, 1))
            + "file type = ENVI Spectral Library\nspectra names = {a, b}\nbbl = {1, 0, 1, 1}\nwavelength = {0.4, 0.5, 0.6, 0.7}";
        Fuzz(header, "a.hdr", () => Assert.Equal(0, EndmemberFile.Load(path, [450, 500, 650], 3, []).Length % 3));
    }

    [Fact]
    public void EndmemberTables() =>
        Fuzz("wavelength_nm,a,b\n400,0.1,0.2\n500,NaN,0.3\n600,0.2,0.1\n700,0.3,0.4\n", "a.csv",
            () => Assert.Equal(0, EndmemberFile.Load(_folder["a.csv"], [450, 500, 650], 3, []).Length % 3));

    [Fact]
    public void WavelengthTables() =>
        Fuzz("band;centre;fwhm\n1;400,5;5\n2;500;5\n3;600;6\n4;700;6\n5;800;7\n", "a.csv",
            () => Assert.Equal(5, WavelengthTable.Apply(_folder["a.csv"], new(), 5, []).Wavelengths.Count));

    [Fact]
    public void BandLists() => Fuzz("1-2,4,450-550nm", "list", () =>
        Assert.True(
            BandSelection.LeftOut(File.ReadAllText(_folder["list"]), new RasterMetadata { Wavelengths = [400, 500, 600, 700] }, 4, "a", []).Length is 0 or 4));

    private static byte[] Mutate(byte[] original, Random random)
    {
        List<byte> bytes = [.. original];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count), length = Math.Min(random.Next(8), bytes.Count - at);
            byte[] inserted = random.Next(5) switch
            {
                0 => [(byte)random.Next(256)],
                1 => [],
                2 => [.. original.Skip(random.Next(original.Length)).Take(random.Next(40))],
                _ => Encoding.UTF8.GetBytes(Tokens[random.Next(Tokens.Length)]),
            };
            bytes.RemoveRange(at, random.Next(30) == 0 ? bytes.Count - at : length);
            bytes.InsertRange(at, inserted);
        }

        return [.. bytes];
    }

    private void Fuzz(string text, string name, Action read)
    {
        int cases = int.Parse(Environment.GetEnvironmentVariable("FUVAR_FUZZ_CASES") ?? "400", CultureInfo.InvariantCulture), accepted = 0;
        for (int seed = 0; seed < cases; seed++)
        {
            byte[] damaged = Mutate(Encoding.UTF8.GetBytes(text), new Random(seed));
            File.Delete(_folder[name]);
            File.WriteAllBytes(_folder[name], damaged);
            Exception? error = Record.Exception(read);
            Assert.True(error is null or FusionInputException, $"Seed {seed}: {error}\n{Encoding.UTF8.GetString(damaged)}");
            accepted += error is null ? 1 : 0;
        }

        Assert.InRange(accepted, 1, cases - 1);
    }
}
