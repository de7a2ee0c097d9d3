using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FuVar.Cli.Tests.Fusing;
using FuVar.IO;
using FuVar.Runs.Reports;
using static FuVar.Cli.Tests.Fusing.PairOnDisk;

namespace FuVar.Cli.Tests.Messages;

public sealed class SummaryTests : IDisposable
{
    private readonly PairOnDisk _pair = new();

    public void Dispose() => _pair.Dispose();

    [Fact]
    public void AnOrdinaryRunSaysFourLinesAndKeepsTheRestForTheReportAndVerbose()
    {
        string[] lines = Lines(_pair.Fuse("--report report.json"));
        Assert.Equal(["Read", "The", "The", "Wrote"], lines.Select(line => line.Replace("Moved", "The", StringComparison.Ordinal).Split(' ')[0]));
        Assert.Equal("Read a hyperspectral cube (24 bands at 30 m) and a multispectral image (6 bands at 10 m).", lines[0]);
        Assert.Contains($"(48 rows, 60 columns, 24 bands), {_pair["report.json"]} in ", lines[3], StringComparison.Ordinal);
        Assert.Equal(lines[..3], Texts(_pair.Report["summary"]));

        string[] notes = Texts(_pair.Report["assumptions"]);
        Assert.Contains(notes, note => note.Contains("PSF", StringComparison.Ordinal));
        Assert.Empty(notes.Select(note => $"note: {note}").Except(Lines(_pair.Fuse("--verbose --report report.json --overwrite"))));
    }

    [SkippableFact]
    public void AProductIsNamedInTheSummaryAndItsScaleAndPresetAreDetails()
    {
        Directory.CreateDirectory(_pair["hls"]);
        foreach ((int index, string band) in "B02 B03 B04 B08".Split(' ').Index())
        {
            GdalTools.Translate(
                _pair["ms.img"], _pair[$"hls/HLS.S30.T33UUU.2023157T101601.v2.0.{band}.tif"], $"-b {index + 1} -ot Int16 -scale 0 1 0 10000");
        }

        string said = _pair.Fuse($"--ms {_pair["hls"]}").AssertDone().Error;
        Assert.Matches(@"and HLS[^(]* \(4 bands at 10 m, 2023-06-06\)", said);
        Assert.DoesNotMatch("scale 0.0001|preset", said);
        Assert.Matches("(?s)scale 0.0001.*preset", _pair.Fuse($"--ms {_pair["hls"]} --verbose --overwrite").AssertDone().Error);
    }

    [Fact]
    public void AShiftIsToldInMetresAndByTheCompass()
    {
        // The cube's header puts it 60 m too far east and 30 m too far south.
        RasterWriter.Save(_pair["off.img"], Scene.Hyperspectral, new RasterMetadata
        {
            Georeference = new(new GeoTransform(366_060, 30, 0, 5_809_970, 0, -30), "EPSG:32633"),
            Wavelengths = Scene.Wavelengths,
        });
        string said = _pair.Fuse("--hs off.img").AssertDone().Error;
        Match moved = Regex.Match(said, @"Moved the cube (\d+) m west and (\d+) m north");
        Assert.True(moved.Success, said);
        Assert.InRange(int.Parse(moved.Groups[1].Value, CultureInfo.InvariantCulture), 55, 65);
        Assert.InRange(int.Parse(moved.Groups[2].Value, CultureInfo.InvariantCulture), 25, 35);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--tile 24")]
    public void TheExpectedErrorIsThatOfTheUncertaintyMapAndChangesNoPixel(string tiles)
    {
        _pair.Fuse($"{tiles} --report report.json").AssertDone();
        _pair.Fuse($"{tiles} --output mapped.img --uncertainty error.img").AssertDone();
        double map = Math.Sqrt(_pair.Load("error.img").Values.ToArray().Average(error => (double)error * error));
        Assert.InRange((double)_pair.Report["relativeError"]! * Scene.Hyperspectral.Values.ToArray().Average() / map, 0.8, 1.25);
        Assert.Equal(Strict.Finite(_pair.Load("mapped.img").Values.ToArray()), _pair.Load("out.img").Values.ToArray());
        Assert.DoesNotContain("expected error", _pair.Fuse("--method glp-hs --overwrite").AssertDone().Error, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData("EPSG:4326", 10, 60, 0.001, 55.6, 111.2)]
    [InlineData("EPSG:3857", 0, 8_399_738, 20, 10, 10)]
    [InlineData("EPSG:2263", 1_000_000, 200_000, 100, 30.48, 30.48)]
    public void DegreesFeetAndMercatorBecomeMetres(string crs, double x, double y, double step, double width, double height)
    {
        Skip.IfNot(IO.Gdal.GdalScope.IsAvailable, "GDAL is not installed.");
        GroundScale scale = GroundScale.Of(new Georeference(new GeoTransform(x, step, 0, y, 0, -step), crs))!.Value;
        Assert.Equal(width, scale.EastPerColumn, width / 100);
        Assert.Equal(-height, scale.NorthPerRow, height / 100);
        Assert.Null(GroundScale.Of(new Georeference(new GeoTransform(x, step, 0, y, 0, -step))));
    }

    [Fact]
    public void AProgramGetsProgressWarningsAndErrorsAsJsonLines()
    {
        _pair.Save("turned.img", new Cube(Scene.Multispectral.Values.ToArray().Reverse().ToArray(), 48, 60, 6), 10);
        JsonNode[] stream = Parsed(_pair.Fuse("--ms turned.img --json-messages --profile --report report.json").AssertDone());
        ILookup<string, JsonNode> byType = stream.ToLookup(message => (string)message["type"]!);
        Assert.Equal(("solving", 48 * 60), ((string?)byType["progress"].Last()["stage"], (int)byType["progress"].Last()["completed"]!));
        Assert.StartsWith("Wrote", (string?)stream[^1]["text"], StringComparison.Ordinal);
        Assert.NotEmpty(byType["warning"]);
        Assert.Equal(Texts(_pair.Report["warningCodes"]), byType["warning"].Select(warning => (string?)warning["code"]));

        Assert.Equal("error", (string?)Assert.Single(Parsed(_pair.Fuse("--json-messages --hs absent.img")))["type"]);
        Assert.Equal("error", (string?)Assert.Single(Parsed(_pair.Fuse("--json-messages --threads many")))["type"]);
    }

    [Theory]
    [InlineData("Most of [a].tif is masked. [mostly-masked]", "Most of [a].tif is masked.", "mostly-masked")]
    [InlineData("See x [old].tif", "See x [old].tif", null)]
    public void ACodeIsSplitOffTheEndOnly(string warning, string text, string? code) => Assert.Equal((text, code), WarningCode.Split(warning));

    // A slow machine adds lines of progress.
    private static string[] Lines(CommandRun run) =>
        [.. run.AssertDone().Error.Trim().Split(Environment.NewLine).Where(line => !Regex.IsMatch(line, @"^(\w+, step|Solving) \d"))];

    private static string[] Texts(JsonNode? list) => [.. list!.AsArray().Select(item => (string)item!)];

    private static JsonNode[] Parsed(CommandRun run) => [.. run.Error.Trim().Split('\n').Select(line => JsonNode.Parse(line)!)];
}
