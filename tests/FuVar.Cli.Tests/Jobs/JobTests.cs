using System.Text.RegularExpressions;
using FuVar.Cli.Tests.Resuming;

namespace FuVar.Cli.Tests.Jobs;

public sealed class JobTests : IDisposable
{
    private readonly TiledPair _pair = new();

    private string Job => _pair["job"];

    public void Dispose() => _pair.Dispose();

    [SkippableTheory]
    [InlineData(".img", 3, "--method fuvar")]
    [InlineData(".img", 7, "--method fuvar-paper --backend managed")]
    [InlineData(".tif", 2, "--output-type int16")]
    [InlineData(".tif", 2, "--compress zstd --overviews")]
    public void AShardedRunGivesTheBytesOfASingleOne(string extension, int shards, string flags)
    {
        CommandRun whole = CommandRun.Of(["fuse", .. _pair.Flags, .. _pair.Outputs("whole", extension), .. flags.Split(' ')]);
        Needs.Present(!whole.Error.Contains("libgdal", StringComparison.Ordinal), "GDAL is not installed.");
        CommandRun.Of(["plan", "--job", Job, .. _pair.Flags, .. _pair.Outputs("out", extension), .. flags.Split(' ')]).AssertDone();
        for (int shard = shards; shard > 0; shard--)
        {
            Work("--shard", $"{shard}/{shards}", "--threads", $"{shard}").AssertDone();
        }

        Assemble().AssertDone();
        TiledPair.AssertSameFiles(_pair["whole"], _pair["out"]);
    }

    [Theory]
    [InlineData("fuvar")]
    [InlineData("fuvar-paper")]
    [InlineData("guided")]
    public void ASceneOfOneTileWithEstimatedSensorsDoesToo(string method)
    {
        string[] flags = ["--hs", _pair.Input("hs.img"), "--ms", _pair.Input("ms.img"), "--method", method];
        CommandRun.Of(["fuse", .. flags, .. _pair.Outputs("whole")[..2]]).AssertDone();
        CommandRun.Of(["plan", "--job", Job, .. flags, .. _pair.Outputs("out")[..2]]).AssertDone();
        Work().AssertDone();
        Assemble().AssertDone();

        TiledPair.AssertSameFiles(_pair["whole"], _pair["out"]);
    }

    [Fact]
    public async Task EveryStepMayBeRepeatedAndWorkersMayCollide()
    {
        Plan().AssertDone();
        CommandRun[] workers = await Task.WhenAll(((string[])["1/1", "1/1", "1/2", "2/3"]).Select(shard => Task.Factory.StartNew(
            () => Work("--shard", shard), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        Assert.All(workers, worker => worker.AssertDone());

        Assert.Contains("already holds", Plan().AssertDone().Error);
        Assert.Contains("solved 0 strips", Work().AssertDone().Error);
        Assert.Equal(5, TiledPair.Names(_pair["job/strips"]).Length);
        Assemble().AssertDone();
        Assert.Contains("already assembled", Assemble().AssertDone().Error);
        AssertSameAsWhole();
    }

    [Fact]
    public void AKilledWorkerIsSimplyRunAgain()
    {
        Plan().AssertDone();
        using (var child = new ChildRun([.. ChildRun.Fuvar, "work", "--job", Job]))
        {
            child.Await(() => Directory.GetFiles(_pair["job/strips"], "00002.*").Length > 0);
        }

        Work().AssertDone();
        Assemble().AssertDone();
        Assert.Empty(Directory.GetFiles(_pair["job/strips"], "*.draft"));
        AssertSameAsWhole();
    }

    [Fact]
    public void MissingAndDamagedStripsAreNamedAndSolvedAgain()
    {
        Plan().AssertDone();
        Work().AssertDone();
        File.Delete(Strip(1));
        TiledPair.Tamper(Strip(2));
        File.WriteAllBytes(Strip(3), File.ReadAllBytes(Strip(3))[..1000]);
        File.Copy(Strip(5), Strip(4), overwrite: true);

        Assemble().AssertRefused("lacks 4 of its 5", "missing: 1;", "another job: 2-4");
        Assert.Empty(TiledPair.Names(_pair["out"]));
        Assert.Contains("solved 4 strips", Work().AssertDone().Error);
        Assemble().AssertDone();
        AssertSameAsWhole();
    }

    [Fact]
    public void AnotherJobIsReplacedOnlyOnRequestAndItsStripsAreNeverUsed()
    {
        Plan("--seed", "4").AssertDone();
        Work().AssertDone();
        byte[] stale = File.ReadAllBytes(Strip(1));
        Plan().AssertRefused("holds another job", "method.seed", "--overwrite");

        Plan("--overwrite").AssertDone();
        File.WriteAllBytes(Strip(1), stale);
        Assert.Contains("solved 5 strips", Work().AssertDone().Error);
    }

    [Fact]
    public void AnOutputThatAppearedMeanwhileIsNotReplacedUnasked()
    {
        Plan().AssertDone();
        Work().AssertDone();
        File.WriteAllText(_pair["out/psi.csv"], "mine");

        Assemble().AssertRefused("psi.csv already exists");
        Assert.Equal(["psi.csv"], TiledPair.Names(_pair["out"]));
        Assemble("--overwrite").AssertDone();
        AssertSameAsWhole();
    }

    [Theory]
    [InlineData("in/ms.img", "ms.img has changed")]
    [InlineData("in/psf.csv", "psf.csv has changed")]
    [InlineData("job/model.bin", "model.bin is missing, damaged")]
    [InlineData("job/job.json", "job.json is damaged")]
    public void AChangedFileStopsTheJob(string file, string phrase)
    {
        Plan().AssertDone();
        TiledPair.Tamper(_pair[file]);

        Work().AssertRefused(phrase);
        Assemble().AssertRefused(phrase);
    }

    [Fact]
    public void ALaterFormatIsRefusedByItsVersion()
    {
        Plan().AssertDone();
        File.WriteAllText(_pair["job/job.json"], File.ReadAllText(_pair["job/job.json"]).Replace("\"version\": 2", "\"version\": 3", StringComparison.Ordinal));

        Work().AssertRefused("format version 3");
    }

    [Fact]
    public void AJobMovesWithItsInputsOrAlone()
    {
        Plan().AssertDone();
        Directory.CreateDirectory(_pair["elsewhere"]);
        Directory.Move(Job, _pair["elsewhere/job"]);
        CommandRun.Of("work", "--job", _pair["elsewhere/job"], "--shard", "1/2").AssertDone();

        CommandRun.Of(["fuse", .. _pair.Flags, .. _pair.Outputs("whole")]).AssertDone();
        Directory.Move(_pair["in"], _pair["elsewhere/in"]);
        Directory.Move(_pair["out"], _pair["elsewhere/out"]);
        CommandRun.Of("work", "--job", _pair["elsewhere/job"], "--shard", "2/2").AssertDone();
        CommandRun.Of("assemble", "--job", _pair["elsewhere/job"]).AssertDone();
        TiledPair.AssertSameFiles(_pair["whole"], _pair["elsewhere/out"]);
    }

    [Fact]
    public void EachStepNamesAMemoryLimitThatWouldDo()
    {
        foreach (Func<string[], CommandRun> step in (Func<string[], CommandRun>[])[Plan, Work, Assemble])
        {
            CommandRun refused = step(["--max-memory", "1MiB"]);
            refused.AssertRefused("at least --max-memory");
            step(["--max-memory", Regex.Match(refused.Error, "[0-9]+MiB").Value]).AssertDone();
        }

        AssertSameAsWhole();
    }

    [Fact]
    public void MistakesAreRefusedBeforeAnyWork()
    {
        Work().AssertRefused("not a job folder");
        Work("--shard", "0/4").AssertRefused("from 1 to N");
        Work("--shard", "5/4").AssertRefused("from 1 to N");
        Plan("--method", "cnmf").AssertRefused("cannot be shared out");
        CommandRun.Of(["plan", "--job", _pair.Inputs, .. _pair.Flags, .. _pair.Outputs("out"), "--overwrite"]).AssertRefused("holds other files");
        Assert.False(Directory.Exists(Job));
    }

    private string Strip(int number) => _pair[$"job/strips/{number:00000}.strip"];

    private CommandRun Plan(params string[] flags) => CommandRun.Of(["plan", "--job", Job, .. _pair.Flags, .. _pair.Outputs("out"), .. flags]);

    private CommandRun Work(params string[] flags) => CommandRun.Of(["work", "--job", Job, .. flags]);

    private CommandRun Assemble(params string[] flags) => CommandRun.Of(["assemble", "--job", Job, .. flags]);

    private void AssertSameAsWhole()
    {
        CommandRun.Of(["fuse", .. _pair.Flags, .. _pair.Outputs("whole")]).AssertDone();
        TiledPair.AssertSameFiles(_pair["whole"], _pair["out"]);
    }
}
