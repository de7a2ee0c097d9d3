using FuVar.Runs.Inputs;
using FuVar.Runs.Resuming;

namespace FuVar.Cli.Tests.Resuming;

public sealed class ResumeTests : IDisposable
{
    private readonly TiledPair _pair = new();

    private string[] Flags => [.. _pair.Flags, .. _pair.Outputs("out")];

    private string Output => _pair["out/zh.img"];

    public void Dispose() => _pair.Dispose();

    [SkippableTheory]
    [InlineData(".img", "fuvar")]
    [InlineData(".img", "fuvar-paper")]
    [InlineData(".tif", "fuvar")]
    [InlineData(".tif", "fuvar --cog --output-type int16")]
    public void FinishedStripsAreKeptWhateverTheThreads(string extension, string method)
    {
        string[] flags = [.. _pair.Flags, "--method", .. method.Split(' ')];
        CommandRun whole = CommandRun.Of(["fuse", .. flags, .. _pair.Outputs("whole", extension)]);
        Needs.Present(!whole.Error.Contains("libgdal", StringComparison.Ordinal), "GDAL is not installed.");
        InterruptedRun.Leave([.. flags, .. _pair.Outputs("out", extension)], strips: 3);

        Assert.Contains(
            "3 of 5 strips", CommandRun.Of(["fuse", .. flags, .. _pair.Outputs("out", extension), "--resume", "--threads", "1"]).AssertDone().Error);
        TiledPair.AssertSameFiles(_pair["whole"], _pair["out"]);
    }

    [Fact]
    public void ClippedValuesAreCountedOverBothRuns()
    {
        string[] int16 = ["--output-type", "int16", "--output-scale", "1e-6"];
        string warning = CommandRun.Of(["fuse", .. Flags, .. int16]).AssertDone().Error.Split('\n')
            .Single(line => line.Contains("clipped", StringComparison.Ordinal));
        InterruptedRun.Leave([.. Flags, .. int16, "--overwrite"], strips: 2);

        Assert.Contains(warning, Resume([.. int16, "--overwrite"]).AssertDone().Error);
    }

    [Theory]
    [InlineData("fuvar")]
    [InlineData("glp-hs")]
    public void WithNothingToContinueItStarts(string method)
    {
        string[] fuse = ["fuse", .. _pair.Flags, "--method", method, "--output", _pair["zh.img"], "--resume"];
        CommandRun.Of(fuse).AssertDone();

        Assert.Equal(["in", "zh.hdr", "zh.img", "zh.qml"], TiledPair.Names(_pair.Root));
        CommandRun.Of(fuse).AssertRefused("--overwrite");
        Assert.Equal(["in", "zh.hdr", "zh.img", "zh.qml"], TiledPair.Names(_pair.Root));
    }

    [SkippableFact]
    public void ATableFromAPipeDoesNotUpsetTheJournal()
    {
        string[] fuse = [.. ChildRun.Fuvar, "fuse", .. _pair.Flags[..4], "--psf", "/dev/stdin", "--output", _pair["zh.img"], "--resume"];

        ChildRun.Shell("echo '1 2 1\n2 4 2\n1 2 1' | \"$@\"", fuse).AssertDone();
        Assert.Equal(["in", "zh.hdr", "zh.img", "zh.qml"], TiledPair.Names(_pair.Root));
    }

    [Fact]
    public void WithoutTheFlagAFailureLeavesNothing()
    {
        InterruptedRun.Leave(Flags, strips: 3, resume: false);

        Assert.Empty(TiledPair.Names(_pair["out"]));
    }

    [Theory]
    [InlineData("hs.img")]
    [InlineData("ms.img")]
    [InlineData("hs.hdr")]
    [InlineData("mask.img")]
    [InlineData("response.csv")]
    [InlineData("psf.csv")]
    public void AChangedFileIsNamedAndTheWorkIsKept(string name)
    {
        InterruptedRun.Leave(Flags, strips: 3);
        byte[] original = File.ReadAllBytes(_pair.Input(name));
        TiledPair.Tamper(_pair.Input(name));

        Resume().AssertRefused($"{name} has changed");
        File.WriteAllBytes(_pair.Input(name), original);
        AssertResumes("3 of 5 strips");
    }

    [SkippableFact]
    public void ALargeFileWithoutAHashIsCaughtByItsChangeTime()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux gives the change time.");
        File.WriteAllBytes(_pair["large"], new byte[5 << 20]);
        FileStamp quick = FileStamp.Of(_pair["large"], hashLargeFile: false, default), thorough = FileStamp.Of(_pair["large"], hashLargeFile: true, default);
        Assert.Null(quick.Hash);
        Assert.Null(quick.FindChange(default));

        // File times advance in ticks of some milliseconds.
        Thread.Sleep(20);
        TiledPair.Tamper(_pair["large"]);
        Assert.All([quick, thorough], stamp => Assert.Contains("has changed", stamp.FindChange(default)));
        TiledPair.Tamper(_pair["large"]);
        Assert.Null(thorough.FindChange(default));
    }

    [Theory]
    [InlineData("--seed", "7", "method.seed was 0 and is now 7")]
    [InlineData("--ms-offset", "0.01", "reading.offset was not set and is now 0.01")]
    [InlineData("--output-type", "int16", "asInt16")]
    public void AChangedOptionIsNamed(string flag, string value, string phrase)
    {
        InterruptedRun.Leave(Flags, strips: 3);

        Resume(flag, value).AssertRefused(phrase, "leave out --resume");
    }

    [Fact]
    public void AnotherBackendProgramOrFormatIsNamed()
    {
        InterruptedRun.Leave(Flags, strips: 3);
        InterruptedRun.Rewrite(Output,
            entries => entries.Select(entry => entry.Run is { } run ? entry with { Run = run with { Backend = "other", Program = "fuvar 0.1" } } : entry));
        Resume().AssertRefused("backend was other", "program was fuvar 0.1");

        InterruptedRun.Rewrite(Output, entries => entries.Select(entry => entry.Run is null ? entry : entry with { Version = 99 }));
        Resume().AssertRefused("format version 99");
    }

    [Fact]
    public void ARunOfTheFirstReleaseIsContinuedWithAWarning()
    {
        InterruptedRun.Leave(Flags, strips: 3, asVersion1: true);
        InterruptedRun.Rewrite(
            Output, entries => entries.Select(entry => entry.Run is { } run ? entry with { Version = 1, Run = run with { Program = "fuvar 1.0.0" } } : entry));

        string said = Resume().AssertDone().Error;
        Assert.All(["3 of 5 strips", "warning: The run was started by fuvar 1.0.0"], phrase => Assert.Contains(phrase, said));
        Strict.Finite(Experiments.SmallScene.Read(Output));
    }

    [Fact]
    public void AfterARebootOnlyFlushedStripsAreTrusted()
    {
        InterruptedRun.Leave(Flags, strips: 2);
        InterruptedRun.Rewrite(Output, entries => entries.Append(new JournalEntry { Progress = new StripProgress(4, [0, 0, 0], "an earlier boot") }));

        AssertResumes("2 of 5 strips", "2 finished strips are solved again", "reboot");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void APartialImageThatIsGoneShortOrAnothersIsStartedAgain(int damage)
    {
        InterruptedRun.Leave(Flags, strips: 3);
        string partial = _pair["out/a.img.partial"];
        long length = new FileInfo(partial).Length;
        File.Delete(partial);
        if (damage > 0)
        {
            File.WriteAllBytes(partial, new byte[length / damage]);
        }

        AssertResumes("3 finished strips are solved again");
    }

    [Fact]
    public void AJournalThatIsCutOrDamagedAnywhereStillGivesTheSameBytes()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 10; trial++)
        {
            InterruptedRun.Leave(Flags, strips: 4);
            byte[] journal = File.ReadAllBytes(Output + ".resume");
            int place = trial < 3 ? random.Next(journal.Length) : journal.Length - random.Next(1, 600);
            journal[place] ^= 4;
            File.WriteAllBytes(Output + ".resume", trial % 2 == 0 ? journal : journal[..place]);

            AssertResumes();
            Directory.Delete(_pair["out"], recursive: true);
        }
    }

    [Fact]
    public void ARunThatEndedWhileNamingItsOutputsReplacesThem()
    {
        InterruptedRun.Leave(Flags, strips: 5);
        InterruptedRun.Rewrite(Output, entries => entries.Append(new JournalEntry { Publishing = true }));
        File.Move(Output + ".partial", Output);

        CommandRun.Of(["fuse", .. Flags]).AssertRefused("already exists");
        AssertResumes();
    }

    [Fact]
    public void AFreshRunDiscardsLeftoversButARefusedOneDoesNot()
    {
        InterruptedRun.Leave([.. Flags, "--ms-date-output", _pair["out/zm.img"]], strips: 3);
        string[] left = TiledPair.Names(_pair["out"]);
        CommandRun.Of(["fuse", .. Flags, "--max-memory", "1MiB"]).AssertRefused("--max-memory");
        Assert.Equal(left, TiledPair.Names(_pair["out"]));

        Assert.Contains("discarding", CommandRun.Of(["fuse", .. Flags]).AssertDone().Error);
        AssertSameAsWhole();
    }

    [Fact]
    public void ASecondRunOnTheSameOutputIsRefusedAndHarmsNothing()
    {
        InterruptedRun.Leave(Flags, strips: 3, whileRunning: () =>
        {
            CommandRun.Of(["fuse", .. Flags, "--overwrite"]).AssertRefused("another run");
            Resume().AssertRefused("another run");
            CommandRun.Of(["fuse", .. _pair.Flags, "--output", _pair["out/other.img"], "--abundances", _pair["out/a.img"]]).AssertRefused("a.img");
        });

        AssertResumes("3 of 5 strips");
    }

    private CommandRun Resume(params string[] flags) => CommandRun.Of(["fuse", .. Flags, "--resume", .. flags]);

    private void AssertResumes(params string[] phrases)
    {
        string said = Resume().AssertDone().Error;
        Assert.All(phrases, phrase => Assert.Contains(phrase, said));
        AssertSameAsWhole();
    }

    private void AssertSameAsWhole()
    {
        CommandRun.Of(["fuse", .. _pair.Flags, .. _pair.Outputs("whole"), "--overwrite"]).AssertDone();
        TiledPair.AssertSameFiles(_pair["whole"], _pair["out"]);
    }
}
