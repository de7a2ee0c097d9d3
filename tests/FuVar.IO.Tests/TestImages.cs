using System.Runtime.InteropServices;

namespace FuVar.IO.Tests;

/// <summary>Small images whose every value tells its place, so that any mix-up of axes shows.</summary>
internal static class TestImages
{
    public static RasterShape Small { get; } = new(3, 5, 4);

    public static Cube Make(RasterShape shape, Func<int, int, int, double> value) => new(
        (from band in Enumerable.Range(0, shape.Bands)
         from row in Enumerable.Range(0, shape.Rows)
         from column in Enumerable.Range(0, shape.Columns)
         select (float)value(row, column, band)).ToArray(), shape.Rows, shape.Columns, shape.Bands);

    public static Cube Counting(RasterShape shape) => Make(shape, (row, column, band) => (((band * shape.Rows) + row) * shape.Columns) + column);

    public static float[] Values(this IRasterSource source) => Cube.Load(source).Values.ToArray();

    public static float[] Values(this IRasterSource source, RasterWindow window)
    {
        float[] values = new float[window.PixelCount * source.Shape.Bands];
        source.Read(window, values);
        return values;
    }

    public static float[] Read(string path, RasterReadOptions? options = null)
    {
        using var file = RasterFile.Open(path, options);
        return file.Values();
    }

    public static RasterMetadata At(double x, double y, double size, string? crs = "EPSG:32633") =>
        new() { Georeference = new(new GeoTransform(x, size, 0, y, 0, -size), crs) };

    public static string Save(this ScratchFolder folder, string name, IRasterSource image, RasterMetadata? metadata = null)
    {
        RasterWriter.Save(folder[name], image, metadata, new RasterWriteOptions { Overwrite = true });
        return folder[name];
    }

    public static string Header(RasterShape shape, int type = 4, string interleave = "bsq", int order = 0) =>
        $"ENVI\nsamples = {shape.Columns}\nlines = {shape.Rows}\nbands = {shape.Bands}\ndata type = {type}\ninterleave = {interleave}\nbyte order = {order}\n";

    /// <summary>Writes a float32 ENVI image without the product's writer.</summary>
    public static string WriteEnvi(this ScratchFolder folder, string moreHeader, Cube? image = null)
    {
        image ??= Counting(Small);
        File.WriteAllText(folder["a.hdr"], Header(image.Shape) + moreHeader);
        File.WriteAllBytes(folder["a.img"], MemoryMarshal.AsBytes(image.Values.Span));
        return folder["a.img"];
    }

    public static void AssertRefused(Action action, params string[] phrases)
    {
        string message = Assert.ThrowsAny<FusionInputException>(action).Message;
        Assert.All(phrases, phrase => Assert.True(message.Contains(phrase, StringComparison.Ordinal), $"\"{phrase}\" is not in: {message}"));
    }

    public static void AssertClose(float[] expected, float[] actual, double tolerance) =>
        Assert.Equal(expected, actual, (one, other) => float.IsNaN(one) ? float.IsNaN(other) : Math.Abs(one - other) <= tolerance);

    public static void RequireGdal() => Needs.Present(Gdal.GdalScope.IsAvailable, "GDAL is not installed.");
}
