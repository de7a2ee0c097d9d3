using FuVar.Cli.Tests.Experiments;

namespace FuVar.Cli.Tests.Resuming;

/// <summary>A small simulated pair in a scratch folder, with flags that cut it into strips of 24 rows.</summary>
internal sealed class TiledPair : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public TiledPair(int strips = 5, int columns = 48, int bands = 30, string name = "in")
    {
        Inputs = this[name];
        CommandRun.Of("simulate", "--output", Inputs, "--rows", $"{24 * strips}", "--columns", $"{columns}", "--band-count", $"{bands}", "--ms-band-count", "5",
            "--ratio", "3").AssertDone();
        SmallScene.Write(Input("mask.img"), new RasterShape(24 * strips, columns, 1), (_, row, column) => row is > 30 and < 36 && column < 9 ? 1 : 0);
    }

    public string Root => _folder.Root;

    public string Inputs { get; }

    public string[] Flags =>
        ["--hs", Input("hs.img"), "--ms", Input("ms.img"), "--response", Input("response.csv"), "--psf", Input("psf.csv"), "--ms-mask", Input("mask.img"),
            "--tile", "24", "--ignore-georeferencing"];

    public string this[string name] => _folder[name];

    /// <summary>Changes one byte of a file, and hides that from its size and modification time.</summary>
    public static void Tamper(string path)
    {
        DateTime modified = File.GetLastWriteTimeUtc(path);
        byte[] bytes = File.ReadAllBytes(path);
        bytes[Path.GetExtension(path) is ".csv" or ".hdr"
            ? Array.FindLastIndex(bytes, value => value is >= (byte)'2' and <= (byte)'9')
            : bytes.Length / 8 * 4] ^= 1;
        File.WriteAllBytes(path, bytes);
        File.SetLastWriteTimeUtc(path, modified);
    }

    public static string[] Names(string folder) =>
        [.. Directory.GetFileSystemEntries(folder).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal)];

    /// <summary>Asserts that two folders hold the same files with the same bytes, and nothing else.</summary>
    public static void AssertSameFiles(string expected, string actual)
    {
        Assert.NotEmpty(Names(expected));
        Assert.Equal(Names(expected), Names(actual));
        Strict.Finite(SmallScene.Read(Directory.GetFiles(expected, "zh.*").First(path => Path.GetExtension(path) is ".img" or ".tif" or ".vrt")));
        Assert.All(Names(expected), name =>
            Assert.True(File.ReadAllBytes(Path.Join(expected, name)).AsSpan().SequenceEqual(File.ReadAllBytes(Path.Join(actual, name))), $"{name} differs."));
    }

    public string Input(string name) => Path.Join(Inputs, name);

    /// <summary>Flags that write several kinds of output to a folder, which is created.</summary>
    public string[] Outputs(string folder, string extension = ".img")
    {
        string In(string name) => Path.Join(Directory.CreateDirectory(this[folder]).FullName, name);
        return ["--output", In("zh" + extension), "--abundances", In("a" + extension), "--change-map", In("change" + extension), "--scaling", In("psi.csv")];
    }

    public void Dispose() => _folder.Dispose();
}
