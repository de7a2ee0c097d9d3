using System.Text.Json.Nodes;
using FuVar.IO;
using FuVar.Simulation;

namespace FuVar.Cli.Tests.Fusing;

/// <summary>A small simulated pair as ENVI files, in a folder of its own.</summary>
internal sealed class PairOnDisk : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public PairOnDisk()
    {
        Save("hs.img", Scene.Hyperspectral, 30);
        Save("ms.img", Scene.Multispectral, 10);
    }

    public static SimulatedScene Scene { get; } = SyntheticScene.Create(48, 60, 24, new SimulationOptions { Ratio = 3, MultispectralBands = 6, Seed = 1 });

    public string[] Files => [.. Directory.GetFiles(_folder.Root).Select(path => Path.GetFileName(path)).Order()];

    public JsonNode Report => JsonNode.Parse(File.ReadAllText(this["report.json"]))!;

    public string this[string name] => _folder[name];

    public static Cube Changed(Cube image, Func<int, int, int, float, float> change)
    {
        (int rows, int columns, int bands) = image.Shape;
        return new Cube(image.Values.ToArray().Select((value, at) => change(at / columns % rows, at % columns, at / columns / rows, value)).ToArray(), rows,
            columns, bands);
    }

    public void Save(string name, Cube image, double pixelSize) => RasterWriter.Save(this[name], image, new RasterMetadata
    {
        Georeference = new(new GeoTransform(366_000, pixelSize, 0, 5_810_000, 0, -pixelSize), "EPSG:32633"),
        Wavelengths = image.Shape.Bands == Scene.Wavelengths.Length ? Scene.Wavelengths : [],
    }, new RasterWriteOptions { Overwrite = true });

    public Cube Load(string name)
    {
        using var file = RasterFile.Open(this[name]);
        return Cube.Load(file);
    }

    /// <summary>Words with a file's extension name files in the folder; the pair and the output are added unless they are given.</summary>
    public string[] Arguments(string flags)
    {
        string[] given = flags.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string[][] defaults = [["--hs", "hs.img"], ["--ms", "ms.img"], ["--output", "out.img"], ["--backend", "managed"]];
        return ["fuse", .. defaults.Where(flag => !given.Contains(flag[0])).SelectMany(flag => flag).Concat(given)
            .Select(word => Path.GetExtension(word) is [_, >= 'a' and <= 'z', ..] ? this[word] : word)];
    }

    public CommandRun Fuse(string flags = "") => CommandRun.Of(Arguments(flags));

    public void Dispose() => _folder.Dispose();
}
