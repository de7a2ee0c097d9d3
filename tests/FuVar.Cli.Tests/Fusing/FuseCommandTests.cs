using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FuVar.IO;
using static FuVar.Cli.Tests.Fusing.PairOnDisk;

namespace FuVar.Cli.Tests.Fusing;

public sealed class FuseCommandTests : IDisposable
{
    private readonly PairOnDisk _pair = new();

    public void Dispose() => _pair.Dispose();

    [Theory]
    [InlineData("", FusionMethod.FuVar, null)]
    [InlineData("--method guided --tile 24", FusionMethod.Guided, 24)]
    [InlineData("--method glp-hs", FusionMethod.GlpHs, null)]
    public void TheCommandWritesWhatTheLibraryGives(string flags, FusionMethod method, int? tile)
    {
        Assert.Empty(_pair.Fuse(flags).AssertDone().Out);
        var problem = new FusionProblem(Scene.Hyperspectral, Scene.Multispectral) { Wavelengths = Scene.Wavelengths };
        Assert.Equal(
            Strict.Finite(Fusion.Fuse(problem, new FusionOptions { Method = method, TileSize = tile }).ToArray()), _pair.Load("out.img").Values.ToArray());
        using RasterFile output = RasterFile.Open(_pair["out.img"]), fine = RasterFile.Open(_pair["ms.img"]);
        Assert.Equal(fine.Metadata.Georeference, output.Metadata.Georeference);
        Assert.Equal(Scene.Wavelengths, output.Metadata.Wavelengths);
    }

    [Fact]
    public void EveryParameterReachesTheReportAndEveryProductIsWritten()
    {
        _pair.Fuse("--endmember-count 4 --lambda-a 0.002 --lambda-1 0.5 --lambda-2 30 --anchor 2 --rho 1.5 --tv l1 "
            + "--outer-iterations 2 --inner-iterations 3 --tolerance 0 --seed 7 "
            + "--threads 1 --ms-date-output zm.img --abundances a.img --change-map change.img --scaling psi.csv --endmembers-output m.csv --report report.json")
                .AssertDone();
        JsonNode report = _pair.Report;
        Assert.StartsWith(
            """{"endmemberCount":4,"lambdaA":0.002,"lambda1":0.5,"lambda2":30,"anchor":2,"rho":1.5,"tv":"l1","""
            + """
            "outerIterations":2,"innerIterations":3,"tolerance":0,"seed":7
            """,
            report["parameters"]!.ToJsonString(), StringComparison.Ordinal);
        Assert.Equal(
            ("fuvar", "managed", 1, 2), ((string?)report["method"], (string?)report["backend"], (int)report["threads"]!, report["history"]!.AsArray().Count));
        Assert.InRange((double)report["seconds"]!["solve"]!, double.Epsilon, (double)report["seconds"]!["total"]!);
        Assert.Equal([24, 4, 1], new[] { "zm.img", "a.img", "change.img" }.Select(name => _pair.Load(name).Shape.Bands));
        Assert.All(_pair.Load("a.img").Values.ToArray(), abundance => Assert.True(abundance >= 0));
        Assert.Equal(25, File.ReadAllLines(_pair["psi.csv"]).Count(line => line.Split(',').Length == 5));

        _pair.Fuse("--endmembers m.csv --endmembers-output again.csv --overwrite").AssertDone();
        Assert.Equal(IO.Sensors.NumericTable.Read(_pair["m.csv"]).Values, IO.Sensors.NumericTable.Read(_pair["again.csv"]).Values,
            (one, other) => Math.Abs(one - other) <= 1e-5);
    }

    [SkippableFact]
    public void OtherEncodingsAndUnitsGiveTheSameQuality()
    {
        GdalTools.Translate(_pair["hs.img"], _pair["hs.tif"], "-ot Int16 -scale 0 1 0 10000 -a_scale 0.0001 -co COMPRESS=DEFLATE");
        string[] bands = [.. Enumerable.Range(1, 6).Select(
            band => Path.GetFileName(GdalTools.Translate(_pair["ms.img"], _pair[$"b{band}.tif"], $"-b {band} -ot UInt16 -scale 0 1 0 10000 -a_nodata none")))];
        _pair.Fuse().AssertDone();
        Assert.Contains("scale 0.0001", _pair.Fuse($"--hs hs.tif --ms {string.Join(' ', bands)} --output out.tif --output-type int16").AssertDone().Error,
            StringComparison.Ordinal);
        Assert.Equal(Scene.Score(_pair.Load("out.img")).Psnr, Scene.Score(_pair.Load("out.tif")).Psnr, 0.1);
    }

    [Fact]
    public void GapsAndDeadBandsEndAsNodataOnlyWhereTheCoarseImageHasThem()
    {
        _pair.Save("hs.img",
            Changed(Scene.Hyperspectral, (row, column, band, value) => band == 3 || (row, column) == (5, 6) ? float.NaN : band == 8 ? -0.01f : value), 30);
        _pair.Save("cloud.img", Changed(new Cube(new float[48 * 60], 48, 60, 1), (row, column, _, _) => row > 30 && column > 40 ? 1 : 0), 10);
        _pair.Fuse("--ms-mask cloud.img --hs-bands 2- --report report.json").AssertDone();
        Cube fused = _pair.Load("out.img");
        Cube expected = Changed(fused, (row, column, band, _) => band is 0 or 3 or 8 || (row / 3, column / 3) == (5, 6) ? float.NaN : 0);
        Assert.Equal(expected.Values.ToArray().Select(float.IsNaN), fused.Values.ToArray().Select(float.IsNaN));
        Assert.Equal("[1,4,9]", _pair.Report["inputs"]!["hs"]!["droppedBands"]!.ToJsonString());

        _pair.Save("ms.img", Changed(Scene.Multispectral, (row, column, _, value) => row > 30 && column > 40 ? 50 : value), 10);
        _pair.Fuse("--ms-mask cloud.img --hs-bands 2- --output clouded.img").AssertDone();
        Assert.Equal(fused.Values.ToArray(), _pair.Load("clouded.img").Values.ToArray());
    }

    [Fact]
    public void AnUndeclaredOffsetIsWarnedOfAndNotGuessed()
    {
        Simulation.SimulatedScene sameDay = Simulation.SyntheticScene.Create(48, 60, 24, Scene.Options with { Change = 0 });
        _pair.Save("hs.img", sameDay.Hyperspectral, 30);
        _pair.Save("ms.img", Changed(sameDay.Multispectral, (_, _, _, value) => (value * 4000) + 1000), 10);
        File.WriteAllLines(
            _pair["response.csv"], sameDay.Response.Chunk(24).Select(row => string.Join(',', row.Select(weight => FormattableString.Invariant($"{weight}")))));
        Assert.Contains("--ms-offset -1000", _pair.Fuse("--response response.csv").AssertDone().Error, StringComparison.Ordinal);
        Assert.DoesNotContain("warning", _pair.Fuse("--response response.csv --ms-offset -1000 --overwrite").AssertDone().Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--hs none.img", "none.img does not exist")]
    [InlineData("--hs ms.img --ms hs.img", "swapped")]
    [InlineData("--frobnicate", "--frobnicate")]
    [InlineData("--ms ms.img --frobnicate", "--frobnicate")]
    [InlineData("--method best", "fuvar-paper")]
    [InlineData("--rho 0,5", "--rho")]
    [InlineData("--rho nan", "ρ")]
    [InlineData("--threads 0", "thread")]
    [InlineData("--seed 1 --seed 2", "--seed")]
    [InlineData("--max-memory lots", "2GiB")]
    [InlineData("--method guided --abundances a.img", "--abundances")]
    [InlineData("--output out.png", ".tif")]
    [InlineData("--output missing/out.img", "folder")]
    [InlineData("--output hs.img --overwrite", "also an input")]
    [InlineData("--output ms.dat --overwrite", "ms.hdr is also an input")]
    [InlineData("--abundances out.dat", "Two outputs")]
    [InlineData("--output-type int16 --output-scale -1", "scale")]
    [InlineData("--ms-bands B2,B3", "--ms-bands")]
    public void BadArgumentsGetOneLineAndLeaveNoFile(string flags, string phrase)
    {
        string[] before = _pair.Files;
        CommandRun run = _pair.Fuse(flags);
        run.AssertRefused(phrase);
        Assert.Single(run.Error.Trim().Split('\n'));
        Assert.Equal(before, _pair.Files);
    }

    [Fact]
    public void TheStatedMinimumOfMemoryIsEnough()
    {
        CommandRun run = _pair.Fuse("--max-memory 1MiB");
        run.AssertRefused("at least --max-memory");
        _pair.Fuse($"--max-memory {Regex.Match(run.Error, "[0-9]+MiB").Value}").AssertDone();
    }

    [Fact]
    public void AnExistingFileSurvivesARefusalAndAnInterruption()
    {
        File.WriteAllText(_pair["out.img"], "precious");
        string[] before = _pair.Files;
        _pair.Fuse().AssertRefused("--overwrite");
        Assert.Equal(130, CommandRun.Of(_pair.Arguments("--overwrite --report report.json"), new CancellationToken(canceled: true)).ExitCode);
        Assert.Equal("precious", File.ReadAllText(_pair["out.img"]));
        Assert.Equal(before, _pair.Files);
    }

    [Theory]
    [InlineData("2GiB", 2L << 30)]
    [InlineData("512m", 512L << 20)]
    [InlineData("1.5 GB", 1_500_000_000L)]
    [InlineData("4096", 4096L)]
    [InlineData("-1G", null)]
    [InlineData("GiB", null)]
    public void SizesParse(string text, long? bytes) => Assert.Equal(bytes, Runs.Requests.ByteSize.Parse(text));

    [Fact]
    public void ProgressGivesThroughputAndTimeLeft() =>
        Assert.Equal("Solving 25%, 0.05 Mpixel/s, 2:00 left", ProgressDisplay.Describe(new FusionProgress(FusionStage.Solving, 2_000_000, 8_000_000), 40));

    [Fact]
    public void InfoShowsWhatWasUnderstood()
    {
        string shown = CommandRun.Of("info", _pair["hs.hdr"], "--bands", "--scale", "2").AssertDone().Out;
        string[] facts =
            ["ENVI BSQ", "16 rows × 20 columns × 24 bands", "EPSG:32633", "30 × 30", "(366000, 5810000) to (366600, 5809520)", "scale        2", "band 24"];
        Assert.All(facts, fact => Assert.Contains(fact, shown, StringComparison.Ordinal));
        CommandRun.Of("info", _pair["none.tif"]).AssertRefused("does not exist");
    }
}
