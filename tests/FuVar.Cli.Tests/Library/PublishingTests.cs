using System.Xml.Linq;
using FuVar.Cli.Tests.Fusing;
using FuVar.Cli.Tests.Resuming;
using FuVar.IO;
using FuVar.IO.Files;

namespace FuVar.Cli.Tests.Library;

public sealed class PublishingTests : IDisposable
{
    private readonly PairOnDisk _pair = new();

    private FuseRequest Request => new(_pair["hs.img"], _pair["ms.img"], _pair["out.img"]);

    public void Dispose() => _pair.Dispose();

    [Fact]
    public void ANameThatIsTakenDuringTheRunPublishesNothing()
    {
        string[] before = _pair.Files;
        var options = new RunOptions { Progress = new Listener(progress => Take(progress, "change.img")) };

        var error = Assert.Throws<FusionInputException>(() => FileFusion.Run(Request.With("tile", "24").With("change-map", _pair["change.img"]), options));

        Assert.Contains("change.img already exists", error.Message);
        Assert.Equal([.. before.Append("change.img").Order()], _pair.Files);
        Assert.Equal("theirs", File.ReadAllText(_pair["change.img"]));
    }

    [Fact]
    public void ARenameThatFailsPutsBackAllThatWasReplaced()
    {
        string[] names = ["a.txt", "a.txt.msk", "b.txt"];
        Array.ForEach(names, name => File.WriteAllText(_pair[name], name));
        string[] before = _pair.Files;
        using (StagedFile first = StagedFile.Create(_pair["a.txt"], overwrite: true), second = StagedFile.Create(_pair["b.txt"], overwrite: true))
        {
            File.Delete(first.PartialPath);
            Assert.Throws<FileNotFoundException>(() => Publication.Commit([first, second], [_pair["a.txt.msk"]]));
        }

        Assert.Equal(before, _pair.Files);
        Assert.All(names, name => Assert.Equal(name, File.ReadAllText(_pair[name])));
    }

    [Fact]
    public void OverwritingRemovesWhatDescribedTheOldImage()
    {
        _pair.Fuse().AssertDone();
        string[] fresh = _pair.Files;
        Array.ForEach([".msk", ".ovr", ".aux.xml", ".hdr"], ending => File.WriteAllText(_pair["out.img" + ending], "old"));

        _pair.Fuse("--overwrite").AssertDone();

        Assert.Equal(fresh, _pair.Files);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--output-type int16")]
    public void ACubeGetsATrueColourStyleUnlessTheUserSavedOne(string flags)
    {
        _pair.Fuse(flags).AssertDone();

        XElement renderer = XDocument.Load(_pair["out.qml"]).Descendants("rasterrenderer").Single();
        int red = (int)renderer.Attribute("redBand")! - 1;
        float[] values = [.. _pair.Load("out.img").Values.Slice(red * 48 * 60, 48 * 60).ToArray().Order()];
        Assert.InRange(PairOnDisk.Scene.Wavelengths[red], 600, 720);
        Assert.InRange((float)renderer.Element("redContrastEnhancement")!.Element("minValue")!, values[0], values[values.Length / 10]);
        Assert.InRange((float)renderer.Element("redContrastEnhancement")!.Element("maxValue")!, values[^(values.Length / 10)], values[^1]);

        File.WriteAllText(_pair["out.qml"], "<qgis/>");
        _pair.Fuse("--overwrite").AssertDone();
        Assert.Equal("<qgis/>", File.ReadAllText(_pair["out.qml"]));
    }

    [SkippableFact]
    public void CompressingReportsItsProgressOnTheCallersThread()
    {
        GdalTools.Run("gdalinfo", "--version");
        List<(FusionProgress Progress, int Thread)> heard = [];
        var options = new RunOptions { Threads = 1, Progress = new Listener(progress => heard.Add((progress, Environment.CurrentManagedThreadId))) };

        FileFusion.Run(Request with { Outputs = new OutputRequest(_pair["out.tif"]) { Compression = RasterCompression.Zstd } }, options);

        FusionProgress[] steps = [.. heard.Select(step => step.Progress).Where(step => step.Stage == FusionStage.Compressing)];
        Assert.Equal(Enumerable.Range(1, 24).Select(done => new FusionProgress(FusionStage.Compressing, done, 24)), steps);
        Assert.All(heard, step => Assert.Equal(Environment.CurrentManagedThreadId, step.Thread));
    }

    [Fact]
    public void ARequestTakesTheMachinesFlagsWhereTheOptionsLeaveThemOut()
    {
        FuseRequest request = Request.With("threads", "1").With("resume").With("--max-memory", "1MiB");

        Assert.Contains("the limit is 1MiB", Assert.Throws<FusionInputException>(() => FileFusion.Run(request)).Message);
        Assert.Contains("\"threads\": 1", FileFusion.Run(request, new RunOptions { MaxMemoryBytes = 1L << 30 }).ToJson());
        Assert.Equal(Request.ToJson(), request.ToJson());
    }

    [Theory]
    [InlineData("scaling", "psi.csv")]
    [InlineData("endmembers-output", "spectra.csv")]
    public void TablesMayBeAddedToARunThatIsResumed(string flag, string table)
    {
        FuseRequest request = Request.With("tile", "24").With("resume");
        using var stop = new CancellationTokenSource();
        var listener = new Listener(progress =>
        {
            if (progress is { Stage: FusionStage.Solving, Completed: > 0 } && 2 * progress.Completed >= progress.Total)
            {
                stop.Cancel();
            }
        });
        Assert.ThrowsAny<OperationCanceledException>(() => FileFusion.Run(request, new RunOptions { Progress = listener }, stop.Token));

        RunReport resumed = FileFusion.Run(request.With(flag, _pair[table]));

        FileFusion.Run(request.With("output", _pair["fresh.img"]).With(flag, _pair["fresh.csv"]));
        Assert.Contains(resumed.Notes, note => note.StartsWith("Resuming", StringComparison.Ordinal));
        Assert.Equal(File.ReadAllBytes(_pair["fresh.img"]), File.ReadAllBytes(_pair["out.img"]));
        Assert.Equal(File.ReadAllText(_pair["fresh.csv"]), File.ReadAllText(_pair[table]));
    }

    [Fact]
    public void AnAssembledJobWhoseInputHasChangedIsRefused()
    {
        FileJob.Plan(_pair["job"], Request);
        FileJob.Work(_pair["job"]);
        FileJob.Assemble(_pair["job"]);
        Assert.Null(FileJob.Assemble(_pair["job"]));

        TiledPair.Tamper(_pair["ms.img"]);

        Assert.Contains("ms.img has changed", Assert.Throws<FusionInputException>(() => FileJob.Assemble(_pair["job"])).Message);
    }

    private void Take(FusionProgress progress, string name)
    {
        if (progress.Stage == FusionStage.Solving && File.Exists(_pair[name] + StagedFile.Suffix))
        {
            File.WriteAllText(_pair[name], "theirs");
        }
    }

    private sealed class Listener(Action<FusionProgress> hear) : IProgress<FusionProgress>
    {
        public void Report(FusionProgress value) => hear(value);
    }
}
