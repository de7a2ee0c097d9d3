using FuVar.IO.Mat;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

public sealed class MatReadingTests : IDisposable
{
    private static readonly double[] Sixty = [.. Enumerable.Range(0, 60).Select(index => (double)index)];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData(MatWriter.Version5)]
    [InlineData(MatWriter.Version73)]
    public void CubesAndMatricesKeepMatlabsAxes(int version)
    {
        string path =
            MatWriter.Write(_folder["a.mat"], version, ("cube", [3, 5, 4], Sixty), ("R", [2, 3], Sixty[..6]), ("wavelength", [1, 4], [0.4, 0.5, 0.6, 0.7]));
        Cube expected = Make(Small, (row, column, band) => row + (3 * column) + (15 * band));
        using var file = RasterFile.Open(path);
        Assert.Equal(expected.Values(), file.Values());
        Assert.Equal(expected.Values(new RasterWindow(1, 2, 2, 2)), file.Values(new RasterWindow(1, 2, 2, 2)));
        Assert.Equal([400, 500, 600, 700], file.Metadata.Wavelengths);
        MatMatrix matrix = MatMatrix.Read(path + ":R");
        Assert.Equal((2, 3), (matrix.Rows, matrix.Columns));
        Assert.Equal([0, 2, 4, 1, 3, 5], matrix.Values);
    }

    [SkippableFact]
    public void BandsMayComeFirstOrBeUnfolded()
    {
        float[] expected = Make(Small, (row, column, band) => band + (4 * row) + (12 * column)).Values();
        string cube = MatWriter.Write(_folder["a.mat"], MatWriter.Version5, ("cube", [4, 3, 5], Sixty));
        string unfolded = MatWriter.Write(_folder["b.mat"], MatWriter.Version5, ("Y", [4, 15], Sixty), ("nRow", [1, 1], [3]), ("nCol", [1, 1], [5]));
        Assert.Equal(expected, Read(cube, new RasterReadOptions { BandAxis = BandAxis.First }));
        Assert.Equal(expected, Read(unfolded));
    }

    [SkippableTheory]
    [InlineData("cube_beside_string.mat", 8, 9, 5)]
    [InlineData("cube_after_function_handle.mat", 2, 2, 2)]
    public void ObjectsAndFunctionHandlesDoNotHideTheCube(string name, int rows, int columns, int bands)
    {
        Needs.Present(Files.NativeLibraries.Matio != 0, "matio is not installed.");
        using var file = RasterFile.Open(SharedData.PathOrSkip($"formats/mat/{name}"));
        Assert.Equal(new RasterShape(rows, columns, bands), file.Shape);
        Assert.All(file.Values(), value => Assert.InRange(value, float.Epsilon, 10));
    }

    [SkippableFact]
    public void SeveralCandidatesAreListed()
    {
        string path = MatWriter.Write(_folder["a:b.mat"], MatWriter.Version5, ("one", [3, 5, 4], Sixty), ("two", [2, 10, 3], Sixty));
        AssertRefused(() => Read(path), "one (3 × 5 × 4)", "two (2 × 10 × 3)");
        AssertRefused(() => Read(path + ":three"), "\"three\"", "two");
        AssertRefused(() => MatMatrix.Read(path + ":one"), "matrix");
        Assert.Equal([0, 2, 4], Read(path + ":two")[..3]);
    }

    [SkippableTheory]
    [InlineData(MatWriter.Version5)]
    [InlineData(MatWriter.Version73)]
    public void ATruncatedFileIsRefused(int version)
    {
        string path = MatWriter.Write(_folder["a.mat"], version, ("cube", [3, 5, 4], Sixty));
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..^40]);
        AssertRefused(() => Read(path), "a.mat is");
    }
}
