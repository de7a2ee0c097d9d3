using FuVar.IO;
using Sdcb.SimdCodecs.Png;

namespace FuVar.Cli.Tests.Experiments;

public sealed class PreviewCommandTests : IDisposable
{
    private static readonly double[] Wavelengths = [2200, 450, 655, 660, 560, 800, 1500];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void WavelengthsPickTheColoursAndGapsAreTransparent()
    {
        // Band k is bright in column k alone. The band at 660 nm is dead, so red has to come from 655 nm.
        string image = SmallScene.Write(
            _folder["cube.img"], new RasterShape(5, 8, 7), (band, _, column) => band == 3 || column == 7 ? float.NaN : band == column ? 900 : 100,
            new RasterMetadata { Wavelengths = Wavelengths });

        CommandRun.Of("preview", image, "--output", _folder.Root).AssertDone();

        Assert.Equal([".", "B", "R", ".", "G", ".", ".", " "], TopRow(_folder["cube.png"]));
        Assert.Equal(["B", ".", ".", ".", ".", "R", "G", " "], TopRow(_folder["cube-infrared.png"]));
    }

    [Fact]
    public void ChosenBandsAreAveragedDownToTheSize()
    {
        string image = SmallScene.Write(_folder["cube.img"], new RasterShape(5, 9, 4), (band, _, column) => band == column / 3 ? 1 : 0);

        CommandRun.Of("preview", image, "--output", _folder["a.png"], "--bands", "2,3,1", "--max-size", "4").AssertDone();

        Assert.Equal(["B", "R", "G"], TopRow(_folder["a.png"]));
        Assert.Single(Directory.GetFiles(_folder.Root, "*.png"));
    }

    [Theory]
    [InlineData(1, "1, 1, 1")]
    [InlineData(4, "3, 2, 1")]
    [InlineData(211, "27, 17, 6")]
    public void WithoutWavelengthsBandsAreChosenByPlace(int bands, string expected)
    {
        string image = SmallScene.Write(_folder["cube.img"], new RasterShape(3, 4, bands), (band, row, column) => band + row + column);

        CommandRun run = CommandRun.Of("preview", image, "--output", _folder["a.png"]).AssertDone();

        Assert.Contains($"a.png: bands {expected}", run.Out);
        Assert.Contains("no wavelengths", run.Error);
    }

    [Fact]
    public void BadFlagsAndExistingPicturesAreRefused()
    {
        string[] preview = ["preview", SmallScene.Write(_folder["cube.img"], new RasterShape(3, 4, 3), (_, _, _) => 1), "--output"];
        File.WriteAllText(_folder["a-infrared.png"], "kept");

        CommandRun.Of([.. preview, _folder["a.png"]]).AssertRefused("--overwrite");
        CommandRun.Of([.. preview, _folder["b.jpg"]]).AssertRefused(".png");
        CommandRun.Of([.. preview, _folder["b.png"], "--bands", "1,2,4"]).AssertRefused("1 to 3");
        CommandRun.Of([.. preview, _folder["b.png"], "--max-size", "0"]).AssertRefused("--max-size");
        Assert.Equal("kept", File.ReadAllText(Assert.Single(Directory.GetFiles(_folder.Root, "*.png"))));
    }

    // A letter for each fully lit colour of a pixel; a dot for black, and a space for transparent.
    private static string[] TopRow(string path)
    {
        PngImage png = PngReader.Decode(File.ReadAllBytes(path));
        return [.. png.ToRgba8().Chunk(4).Take(png.Width)
            .Select(pixel => pixel[3] == 0 ? " " : string.Concat("RGB".Where((_, k) => pixel[k] == 255).DefaultIfEmpty('.')))];
    }
}
