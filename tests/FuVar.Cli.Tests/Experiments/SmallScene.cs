using FuVar.IO;

namespace FuVar.Cli.Tests.Experiments;

/// <summary>Small inputs for the experiment commands.</summary>
internal static class SmallScene
{
    public static string Simulate(string folder, params string[] flags)
    {
        string[] size = ["--rows", "36", "--columns", "48", "--band-count", "30", "--ms-band-count", "5", "--ratio", "3"];
        CommandRun.Of(["simulate", "--output", folder, .. size, .. flags]).AssertDone();
        return folder;
    }

    /// <summary>Writes an image whose values are a function of band, row and column.</summary>
    public static string Write(string path, RasterShape shape, Func<int, int, int, float> value, RasterMetadata? metadata = null)
    {
        float[] values = [.. Enumerable.Range(0, (int)shape.ValueCount)
            .Select(i => value(i / shape.Columns / shape.Rows, i / shape.Columns % shape.Rows, i % shape.Columns))];
        RasterWriter.Save(path, new Cube(values, shape.Rows, shape.Columns, shape.Bands), metadata);
        return path;
    }

    public static Cube Read(string path)
    {
        using RasterFile file = RasterFile.Open(path);
        return Cube.Load(file);
    }
}
