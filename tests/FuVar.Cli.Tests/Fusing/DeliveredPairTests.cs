using System.Text.Json.Nodes;
using FuVar.IO;
using FuVar.Simulation;
using static FuVar.Cli.Tests.Fusing.PairOnDisk;

namespace FuVar.Cli.Tests.Fusing;

/// <summary>What the files say of themselves reaches the outputs and the report, and each flag reaches the library.</summary>
public sealed class DeliveredPairTests : IDisposable
{
    private readonly PairOnDisk _pair = new();

    public void Dispose() => _pair.Dispose();

    [Fact]
    public void EachOutputBearsTheTimeOfTheImageWhoseDateItShows()
    {
        (DateTimeOffset may, DateTimeOffset june) = (new(2023, 5, 12, 10, 30, 0, TimeSpan.Zero), new(2023, 6, 21, 10, 15, 0, TimeSpan.Zero));
        Rewrite("hs.img", metadata => metadata with { AcquisitionTime = may });
        Rewrite("ms.img", metadata => metadata with { AcquisitionTime = june });

        _pair.Fuse("--ms-date-output zm.img --uncertainty sure.img --report report.json").AssertDone();

        Assert.Equal([may, june, may], new[] { "out.img", "zm.img", "sure.img" }.Select(name => MetadataOf(name).AcquisitionTime));
        Assert.Equal(june, (DateTimeOffset)_pair.Report["inputs"]!["ms"]!["acquired"]!);
        Assert.Equal(["uncertainty"], MetadataOf("sure.img").BandNames);
        Assert.All(Strict.Finite(_pair.Load("sure.img")), error => Assert.True(error > 0));
    }

    [Fact]
    public void EndmembersKeepTheirNamesAsText()
    {
        float[] cube = Scene.Hyperspectral.Values.ToArray();
        string Row(int band) =>
            FormattableString.Invariant($"{Scene.Wavelengths[band]},{cube[band * 320]},{cube[(band * 320) + 150]},{cube[(band * 320) + 300]}");
        File.WriteAllLines(_pair["library.csv"], ["wavelength,grass,\"soil, dry\",=water", .. Enumerable.Range(0, 24).Select(Row)]);

        _pair.Fuse("--endmembers library.csv --abundances a.img --scaling psi.csv").AssertDone();

        Assert.Equal("wavelength_nm,grass,\"soil, dry\",\"'=water\"", File.ReadLines(_pair["psi.csv"]).First());
        Assert.Equal((3, "grass"), (MetadataOf("a.img").BandNames.Count, MetadataOf("a.img").BandNames[0]));
    }

    [Fact]
    public void SeveralMasksWithTheirRulesAreOneMaskOfAllThatTheyMark()
    {
        SaveMask("flags.img", (row, _) => row < 6 ? 0b101 : 0b001);
        SaveMask("classes.img", (_, column) => column < 9 ? 9 : 4);
        SaveMask("both.img", (row, column) => row < 6 || column < 9 ? 1 : 0);
        _pair.Fuse("--ms-mask both.img --output expected.img").AssertDone();

        CommandRun.Of([.. _pair.Arguments("--ms-mask-bits 2 --ms-mask flags.img"), "--ms-mask", _pair["classes.img"] + ":values=9"]).AssertDone();

        Assert.Equal(Strict.Finite(_pair.Load("expected.img")), Strict.Finite(_pair.Load("out.img")));
    }

    [Fact]
    public void ACubeWithAWrongPlaceIsCutWhereItTrulyLies()
    {
        SimulatedScene scene = SyntheticScene.Create(120, 120, 24, Scene.Options);
        _pair.Save("hs.img", scene.Hyperspectral, 30);
        _pair.Save("ms.img", scene.Multispectral, 10);
        Rewrite("hs.img", metadata => metadata with { Georeference = new(new GeoTransform(366_000 + (4 * 30), 30, 0, 5_810_000, 0, -30), "EPSG:32633") });

        _pair.Fuse("--method guided --report report.json").AssertDone();
        JsonNode found = _pair.Report["alignment"]!;
        Assert.True((bool)found["matches"]!);
        Assert.Equal(-12, (double)found["offset"]!["x"]!, 0.3);
        Assert.Equal((120, MetadataOf("ms.img").Georeference), (_pair.Load("out.img").Shape.Columns, MetadataOf("out.img").Georeference));

        _pair.Fuse("--method guided --max-shift 0 --report report.json --overwrite").AssertDone();
        Assert.Equal("""{"row":1,"column":13,"rows":120,"columns":108}""", _pair.Report["inputs"]!["window"]!.ToJsonString());
        Assert.Equal(366_120, MetadataOf("out.img").Georeference!.Transform.X);
    }

    [Fact]
    public void ASharedCubeIsSurveyedAgainForAnotherPartOfIt()
    {
        foreach ((string name, int column) in new[] { ("west.img", 0), ("east.img", 30) })
        {
            float[] half = new float[48 * 30 * 6];
            Scene.Multispectral.Read(new RasterWindow(0, column, 48, 30), half);
            var place = new Georeference(new GeoTransform(366_000 + (10 * column), 10, 0, 5_810_000, 0, -10), "EPSG:32633");
            RasterWriter.Save(_pair[name], new Cube(half, 48, 30, 6), new RasterMetadata { Georeference = place });
        }

        File.WriteAllText(_pair["pairs.csv"], "ms,output\nwest.img,1.img\neast.img,2.img\neast.img,3.img\n");
        _pair.Fuse("--max-shift 0 --manifest pairs.csv").AssertDone();
        _pair.Fuse("--max-shift 0 --ms east.img").AssertDone();

        Assert.All(["2.img", "3.img"], name => Assert.Equal(Strict.Finite(_pair.Load("out.img")), Strict.Finite(_pair.Load(name))));
    }

    [Fact]
    public void TheInt16StepIgnoresAnUndeclaredFill()
    {
        _pair.Save("hs.img", Changed(Scene.Hyperspectral, (row, column, _, value) => (row, column) == (7, 7) ? -8888 : value), 30);

        _pair.Fuse("--output-type int16 --report report.json").AssertDone();
        Assert.Equal(1e-4, (double)_pair.Report["outputs"]![0]!["int16Scale"]!);

        _pair.Fuse("--output-type int16 --report report.json --no-screening --method guided --overwrite").AssertDone();
        Assert.Equal(1, (double)_pair.Report["outputs"]![0]!["int16Scale"]!);
    }

    private RasterMetadata MetadataOf(string name)
    {
        using RasterFile file = RasterFile.Open(_pair[name]);
        return file.Metadata;
    }

    private void Rewrite(string name, Func<RasterMetadata, RasterMetadata> change) =>
        RasterWriter.Save(_pair[name], _pair.Load(name), change(MetadataOf(name)), new RasterWriteOptions { Overwrite = true });

    private void SaveMask(string name, Func<int, int, float> value) =>
        _pair.Save(name, Changed(new Cube(new float[48 * 60], 48, 60, 1), (row, column, _, _) => value(row, column)), 10);
}
