using FuVar.Cli.Tests.Fusing;
using FuVar.IO;
using FuVar.Simulation;

namespace FuVar.Cli.Tests.Parts;

public sealed class AreaTests : IDisposable
{
    // Rows 10 to 29 and columns 20 to 49 of the pair's 10 m grid.
    private const string Box = "366200,5809700,366500,5809900";

    private static readonly RasterWindow Window = new(10, 20, 20, 30);

    private readonly PairOnDisk _pair = new();

    public static float[] Cut(IRasterSource image, RasterWindow window, params int[] bands)
    {
        float[] values = new float[window.PixelCount * image.Shape.Bands];
        image.Read(window, values);
        return bands.Length == 0 ? values : [.. bands.SelectMany(band => values.Skip(band * (int)window.PixelCount).Take((int)window.PixelCount))];
    }

    public void Dispose() => _pair.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("--tile 12")]
    [InlineData("--method glp-hs")]
    public void AnAreaAndSomeBandsAreThoseOfTheWholeRun(string flags)
    {
        _pair.Fuse($"{flags} --output whole.img").AssertDone();

        Assert.Contains("(20 rows, 30 columns, 4 bands)", _pair.Fuse($"{flags} --area {Box} --output-bands 9,2-4").AssertDone().Error);

        using var part = RasterFile.Open(_pair["out.img"]);
        Assert.Equal(Strict.Finite(Cut(_pair.Load("whole.img"), Window, 1, 2, 3, 8)), Cut(part, part.Shape.Extent));
        Assert.Equal(new GeoTransform(366_200, 10, 0, 5_809_900, 0, -10), part.Metadata.Georeference!.Transform);
        Assert.Equal(PairOnDisk.Scene.Wavelengths[8], part.Metadata.Wavelengths[3], 3);
    }

    [Fact]
    public void AJobAndAFusionInMemoryGiveTheSamePart()
    {
        FuseRequest request = new FuseRequest(_pair["hs.img"], _pair["ms.img"], _pair["out.img"])
            .With("tile", "12").With("area", Box).With("output-bands", "2,9");
        FileFusion.Run(request.With("output", _pair["single.img"]));

        FileJob.Plan(_pair["job"], request);
        FileJob.Work(_pair["job"], new Shard(2, 2));
        FileJob.Work(_pair["job"], new Shard(1, 2));
        FileJob.Assemble(_pair["job"]);
        MemoryRun held = MemoryFusion.Run(request.Inputs, "2,9", request.Method, null, default);

        float[] expected = Strict.Finite(_pair.Load("single.img").Values.ToArray());
        Assert.Equal(expected, _pair.Load("out.img").Values.ToArray());
        Assert.Equal(expected, held.Result.ToArray());
        Assert.Equal(expected[600 + 31], held.Result.ToArray(layout: CubeLayout.PixelInterleaved)[(2 * 31) + 1]);
        Assert.Equal(Window, held.Report.Window);
        Assert.Equal([1, 8], held.Report.Bands);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.0004)]
    public void OfALargeSceneOnlyTheSurroundingsAreReadAndTheAreaIsInPlace(double turn)
    {
        SimulatedScene scene = SyntheticScene.Create(600, 1200, 12, new SimulationOptions { Ratio = 2, MultispectralBands = 4, Seed = 2 });
        var fine = new Watched(scene.Multispectral);
        static RasterMetadata At(GeoTransform grid) => new() { Georeference = new(grid, "EPSG:32633") };
        var inputs = new InputRequest(
            ImageInput.FromMemory("cube", scene.Hyperspectral, At(new GeoTransform(0, 20, turn, 0, turn, -20))),
            ImageInput.FromMemory("fine", fine, At(new GeoTransform(0, 10, 0, 0, 0, -10))));
        var window = new RasterWindow(401, 903, 60, 80);

        MemoryRun part = MemoryFusion.Run(inputs with { Area = "9030,-4610,9830,-4010" });

        Assert.Equal(window, part.Report.Window);

        // 640 × 640 pixels of surroundings are 682 columns of 600 rows, and end at the scene's edge.
        Assert.Equal(1200 - 682, fine.FirstColumn);
        MemoryRun whole = MemoryFusion.Run(inputs);
        float[] truth = Cut(scene.Reference, window), ofWhole = Cut(whole.Result.AsSource(FusionProduct.Fused), window.Within(whole.Report.Window));
        double Error(float[] fused) => 10 * Math.Log10(Strict.Finite(fused).Zip(truth, (value, known) => Math.Pow(value - known, 2)).Average());

        // Fits on other samples differ by a few tenths of a decibel, either way. A part that is one pixel out of place loses over five.
        Assert.InRange(Error(part.Result.ToArray()) - Error(ofWhole), -0.5, 0.5);
    }

    [SkippableTheory]
    [InlineData("field.gpkg")]
    [InlineData("field.shp")]
    [InlineData("field.kml")]
    [InlineData("field.fgb")]
    public void AVectorFileInAnySystemGivesItsExtent(string name)
    {
        File.WriteAllText(_pair["utm.json"], """
            {"type": "Polygon", "crs": {"type": "name", "properties": {"name": "EPSG:32633"}},
             "coordinates": [[[366205, 5809705], [366495, 5809750], [366300, 5809895], [366205, 5809705]]]}
            """);
        GdalTools.Run("ogr2ogr", "-t_srs", "EPSG:4326", _pair[name], _pair["utm.json"]);

        RunReport report = FileFusion.Run(new FuseRequest(_pair["hs.img"], _pair["ms.img"], _pair["out.img"]).With("area", _pair[name]));

        Assert.Equal(Window, report.Window);
    }

    [SkippableFact]
    public void DegreesAreTakenOnRequestAndSuggestedOtherwise()
    {
        GdalTools.Run("gdalinfo", "--version");
        const string Degrees = "13.0320,52.4215,13.0350,52.4230";
        _pair.Fuse($"--area {Degrees}").AssertRefused("lies outside", "366000,5809520,366600,5810000", "--area-crs");

        _pair.Fuse($"--area {Degrees} --area-crs degrees").AssertDone();

        // 0.0015° of latitude are 167 m, and 0.003° of longitude 204 m; the grid is turned by 1.6° against north.
        Assert.InRange(_pair.Load("out.img").Shape.Rows, 17, 19);
        Assert.InRange(_pair.Load("out.img").Shape.Columns, 21, 22);
    }

    [Fact]
    public void AnAreaThatIsCutOrMaskedSaysSo()
    {
        Assert.Contains("is cut to 10 × 20 pixels", _pair.Fuse("--area 365000,5809900,366200,5811000").AssertDone().Error);

        _pair.Save("hs.img", PairOnDisk.Changed(PairOnDisk.Scene.Hyperspectral, (row, column, _, value) => row < 4 && column < 7 ? float.NaN : value), 30);
        Assert.Contains("[empty-area]", _pair.Fuse("--area 366000,5809940,366100,5810000 --overwrite").AssertDone().Error);
    }

    [Theory]
    [InlineData("--area 1,2,3", "is neither")]
    [InlineData("--area field.gpkg", "is neither")]
    [InlineData("--area hs.img", "hs.img")]
    [InlineData("--area 366500,5809700,366200,5809900", "WEST,SOUTH,EAST,NORTH")]
    [InlineData("--area-crs degrees", "needs --area")]
    [InlineData("--area 1,2,3,4 --area-crs utm", "EPSG:32633")]
    [InlineData("--output-bands 25", "--output-bands")]
    [InlineData("--output-bands 100-200nm", "holds no band")]
    [InlineData("--output out.csv", "needs --points")]
    [InlineData("--points plots.csv", "ends in .csv")]
    [InlineData("--abundances a.vrt", "a.vrt")]
    public void APartThatMakesNoSenseIsRefused(string flags, string phrase)
    {
        string[] before = _pair.Files;

        _pair.Fuse(flags).AssertRefused(phrase);

        Assert.Equal(before, _pair.Files);
    }

    private sealed class Watched(IRasterSource image) : IRasterSource
    {
        private readonly Lock _lock = new();

        public int FirstColumn { get; private set; } = int.MaxValue;

        public RasterShape Shape => image.Shape;

        public void Read(RasterWindow window, Span<float> destination)
        {
            lock (_lock)
            {
                FirstColumn = Math.Min(FirstColumn, window.Column);
            }

            image.Read(window, destination);
        }
    }
}
