using System.Text.Json.Nodes;
using FuVar.Cli.Tests.Experiments;
using FuVar.Cli.Tests.Resuming;

namespace FuVar.Cli.Tests.Library;

/// <summary>FuVar.Runs as a host uses it.</summary>
public sealed class FileFusionTests : IDisposable
{
    private readonly TiledPair _pair = new(strips: 3, columns: 24, bands: 12);

    private FuseRequest Request => new FuseRequest(_pair.Input("hs.img"), _pair.Input("ms.img"), _pair["zh.img"]).With("tile", "24");

    public void Dispose() => _pair.Dispose();

    [Fact]
    public void AHostGetsTheCommandsBytesAndItsWords()
    {
        CommandRun command =
            CommandRun.Of(["fuse", .. _pair.Flags[..4], "--tile", "24", "--ms-mask", _pair.Input("mask.img"), "--output", _pair["command.img"], "--verbose"])
                .AssertDone();
        List<string> heard = [];

        RunReport report =
            FileFusion.Run(Request.With("ms_mask", _pair.Input("mask.img")).With("report", _pair["report.json"]), new RunOptions { OnNote = heard.Add });

        Assert.Equal(Strict.Finite(SmallScene.Read(_pair["command.img"])), Strict.Finite(SmallScene.Read(_pair["zh.img"])));
        Assert.Equal([_pair["zh.img"], _pair["zh.hdr"], _pair["report.json"]], report.Files);
        Assert.Equal(File.ReadAllText(_pair["report.json"]), report.ToJson());
        Assert.Equal(heard, report.Notes);
        Assert.Equal(command.Error.Split('\n').Count(line => line.StartsWith("note:", StringComparison.Ordinal)), heard.Count);
        Assert.Contains(heard, note => note.Contains("mask.img", StringComparison.Ordinal));
        Assert.DoesNotContain(heard, note => note.Contains("--", StringComparison.Ordinal));
    }

    [Fact]
    public void AJobGivesTheBytesOfASingleRun()
    {
        FileFusion.Run(Request.With("output", _pair["single.img"]));

        Assert.Equal(3, FileJob.Plan(_pair["job"], Request).Model.StripCount);
        Assert.Equal(new ShardResult(Solved: 2, Found: 0, StripCount: 3), FileJob.Work(_pair["job"], new Shard(1, 2)));
        Assert.Equal(new ShardResult(Solved: 1, Found: 2, StripCount: 3), FileJob.Work(_pair["job"]));
        Assert.NotNull(FileJob.Assemble(_pair["job"]));
        Assert.Null(FileJob.Assemble(_pair["job"]));
        Assert.Equal(Strict.Finite(SmallScene.Read(_pair["single.img"])), Strict.Finite(SmallScene.Read(_pair["zh.img"])));
    }

    [SkippableTheory]
    [InlineData(FusionStage.Surveying, "ms.img")]
    [InlineData(FusionStage.Solving, "hs.img")]
    public void AnInputThatIsOverwrittenDuringAFusionGivesNoOutput(FusionStage stage, string name)
    {
        var options = new RunOptions { Progress = new Once(stage, () => Overwrite(name)) };

        Assert.Contains($"{name} has changed", Assert.Throws<FusionInputException>(() => FileFusion.Run(Request, options)).Message);
        Assert.Equal(["in"], TiledPair.Names(_pair.Root));
    }

    [SkippableFact]
    public void AWorkerPublishesNoStripOnceAnInputIsOverwritten()
    {
        FileJob.Plan(_pair["job"], Request);
        int before = -1;
        var options = new RunOptions
        {
            Threads = 1,
            Progress = new Once(FusionStage.Solving, () =>
            {
                before = Directory.GetFiles(_pair["job/strips"], "*.strip").Length;
                Overwrite("hs.img");
            }),
        };

        Assert.Contains("hs.img has changed", Assert.Throws<FusionInputException>(() => FileJob.Work(_pair["job"], null, options)).Message);
        Assert.Equal(before, TiledPair.Names(_pair["job/strips"]).Length);
    }

    [Fact]
    public void BothFormsOfJsonGiveTheSameRequest()
    {
        FuseRequest flat = FuseRequest.FromJson("""
            {"hs": "a.tif", "ms": ["b2.tif", "b3.tif"], "output": "f.tif", "lambda_a": 0.5, "ms-bands": ["B2", "B3"], "overwrite": true, "psf": null}
            """);
        FuseRequest nested = FuseRequest.FromJson("""
            {"inputs": {"hyperspectral": {"paths": ["a.tif"]}, "multispectral": {"paths": ["b2.tif", "b3.tif"]}, "multispectralBands": ["B2", "B3"]},
             "method": {"lambdaA": 0.5}, "outputs": {"fused": "f.tif", "overwrite": true}}
            """);

        Assert.Equal(new FusionOptions { LambdaA = 0.5 }, nested.Method);
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(flat.ToJson()), JsonNode.Parse(nested.ToJson())));
        Assert.Equal(flat.ToJson(), FuseRequest.FromJson(flat.ToJson()).ToJson());
    }

    [Theory]
    [InlineData("[]", "one object")]
    [InlineData("{", "cannot be read")]
    [InlineData("""{"msk": "a"}""", "'msk' is not an option")]
    [InlineData("""{"seed": 1.5}""", "seed needs a whole number")]
    [InlineData("""{"inputs": {"respons": "a"}}""", "respons")]
    [InlineData("""{"hs": "a", "ms": "b"}""", "'output' is required")]
    [InlineData("""{"hs": "a", "ms": "b", "output": "c", "output-scale": 1}""", "AsInt16")]
    public void ABadRequestIsRefusedInAProgramsWords(string json, string phrase)
    {
        string message = Assert.Throws<FusionInputException>(() => FileFusion.Run(FuseRequest.FromJson(json))).Message;

        Assert.Contains(phrase, message);
        Assert.DoesNotContain("--", message);
    }

    private void Overwrite(string name)
    {
        // File times advance in ticks of some milliseconds.
        Thread.Sleep(20);
        ChildRun.Shell("printf abcd | dd of=\"$1\" bs=4 seek=9 conv=notrunc", _pair.Input(name)).AssertDone();
    }

    private sealed class Once(FusionStage stage, Action action) : IProgress<FusionProgress>
    {
        private bool _done;

        public void Report(FusionProgress value)
        {
            if (value.Stage == stage && !_done)
            {
                _done = true;
                action();
            }
        }
    }
}
