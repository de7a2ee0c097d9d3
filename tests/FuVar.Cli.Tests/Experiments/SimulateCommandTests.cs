using FuVar.IO;
using FuVar.IO.Sensors;
using FuVar.Simulation;

namespace FuVar.Cli.Tests.Experiments;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ASyntheticFolderHasImagesAndSensorsThatFitEachOther()
    {
        string scene = SmallScene.Simulate(_folder["new/scene"]);

        NumericTable response = NumericTable.Read(Path.Combine(scene, "response.csv")), psf = NumericTable.Read(Path.Combine(scene, "psf.csv"));
        Assert.Equal(new RasterShape(12, 16, 30), SmallScene.Read(Path.Combine(scene, "hs.img")).Shape);
        Assert.Equal(new RasterShape(36, 48, 5), SmallScene.Read(Path.Combine(scene, "ms.img")).Shape);
        Assert.Equal(new RasterShape(36, 48, 30), SmallScene.Read(Path.Combine(scene, "reference-ms-date.img")).Shape);
        Assert.Equal((5, 30, 9, 9), (response.Rows, response.Columns, psf.Rows, psf.Columns));
        Assert.Equal(1, psf.Values.ToArray().Sum(), 1e-8);
    }

    [Fact]
    public void TheFaultsOfRealInstrumentsReachTheImages()
    {
        string scene = SmallScene.Simulate(
            _folder.Root, "--mtf", "0.1", "--offset", "-2,1.5", "--rotation", "2", "--distortion", "1",
            "--ms-resolutions", "1,1,2,2,6", "--ms-enlargement", "cubic");

        SimulatedScene expected = SyntheticScene.Create(36, 48, 30, new SimulationOptions
        {
            Ratio = 3,
            MultispectralBands = 5,
            Mtf = 0.1,
            Offset = (-2, 1.5),
            Rotation = 2,
            Distortion = 1,
            BandResolutions = [1, 1, 2, 2, 6],
            Enlargement = ProviderEnlargement.Cubic,
        });
        Assert.Equal(0, Strict.Error(expected.Hyperspectral, SmallScene.Read(Path.Combine(scene, "hs.img"))));
        Assert.Equal(0, Strict.Error(expected.Multispectral, SmallScene.Read(Path.Combine(scene, "ms.img"))));
    }

    [Fact]
    public void AReferenceKeepsItsPlaceAndTheMetadataOfItsGoodBands()
    {
        using RasterFile source = RasterFile.Open(Path.Combine(SmallScene.Simulate(_folder["source"]), "reference.img"));
        RasterWriter.Save(_folder["cube.img"], source, source.Metadata with
        {
            BadBands = [.. Enumerable.Range(0, 30).Select(band => band == 1)],
            Georeference = new(new GeoTransform(366000, 10, 0, 5810000, 0, -10), "EPSG:32633"),
        });

        CommandRun run = CommandRun.Of("simulate", _folder["cube.img"], "--output", _folder["scene"], "--ratio", "5", "--ms-band-count", "4").AssertDone();

        using RasterFile coarse = RasterFile.Open(_folder["scene/hs.img"]);
        Assert.Equal(new RasterShape(7, 9, 29), coarse.Shape);
        Assert.Equal(source.Metadata.Wavelengths.Where((_, band) => band != 1), coarse.Metadata.Wavelengths);
        Assert.Equal(new GeoTransform(366000, 50, 0, 5810000, 0, -50), coarse.Metadata.Georeference!.Transform);
        Assert.Contains("bands: 2.", run.Error);
        Assert.Contains("35 × 45", run.Error);
    }

    [Theory]
    [InlineData(10, "sentinel-2a")]
    [InlineData(7, "landsat-8")]
    [InlineData(3, "sentinel-2b", "--ms-bands", "B2,B4,B11")]
    public void APresetDecidesTheMultispectralBands(int bands, params string[] response)
    {
        CommandRun.Of(["simulate", "--output", _folder.Root, "--rows", "8", "--columns", "8", "--response", .. response]).AssertDone();

        Assert.Equal(bands, SmallScene.Read(_folder["ms.img"]).Shape.Bands);
    }

    [Fact]
    public void ASceneIsReplacedOnlyOnRequestAndNeverItsOwnSource()
    {
        byte[] first = File.ReadAllBytes(Path.Combine(SmallScene.Simulate(_folder.Root), "hs.img"));

        CommandRun.Of("simulate", "--output", _folder.Root).AssertRefused("--overwrite");
        CommandRun.Of("simulate", _folder["reference.img"], "--output", _folder.Root, "--overwrite").AssertRefused("also an input");
        Assert.Equal(130, CommandRun.Of(["simulate", "--output", _folder.Root, "--overwrite"], new CancellationToken(true)).ExitCode);
        Assert.Equal(first, File.ReadAllBytes(_folder["hs.img"]));
        Assert.Empty(Directory.GetFiles(_folder.Root, "*.partial"));

        SmallScene.Simulate(_folder.Root, "--seed", "1", "--overwrite");
        Assert.NotEqual(first, File.ReadAllBytes(_folder["hs.img"]));
    }

    [Theory]
    [InlineData("ratio", "--ratio", "0")]
    [InlineData("smaller", "--rows", "3")]
    [InlineData("too large", "--rows", "2000000000")]
    [InlineData("sigma", "--sigma", "-1")]
    [InlineData("MTF", "--mtf", "0.8")]
    [InlineData("give one", "--mtf", "0.2", "--sigma", "1")]
    [InlineData("two numbers", "--offset", "3")]
    [InlineData("whole numbers", "--ms-resolutions", "1,1.5")]
    [InlineData("16 bands, but 2", "--ms-resolutions", "1,2")]
    [InlineData("--ms-resolutions", "--ms-enlargement", "cubic")]
    [InlineData("1 to 8", "--band-count", "8")]
    [InlineData("--response", "--ms-bands", "B2")]
    [InlineData("sentinel-2a", "--response", "sentinel-9")]
    [InlineData("reference", "--no-denoise")]
    public void ImpossibleFlagsLeaveNothingBehind(string phrase, params string[] flags)
    {
        CommandRun.Of(["simulate", "--output", _folder["a/b"], .. flags]).AssertRefused(phrase);

        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }
}
