using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Globalization;
using System.Text.Json.Nodes;
using FuVar.Cli.Tests.Fusing;

namespace FuVar.Cli.Tests.Profiling;

// Listeners hear every fusion in the process.
[Collection(nameof(ProfileTests)), CollectionDefinition(nameof(ProfileTests), DisableParallelization = true)]
public sealed class ProfileTests
{
    private const string ThreeAlternations = "--method fuvar-paper --outer-iterations 3 --inner-iterations 2 --tolerance 0";

    [Fact]
    public void TheTableAndTheReportHoldTheSameStages()
    {
        using var pair = new PairOnDisk();
        CommandRun run = pair.Fuse($"{ThreeAlternations} --profile --report report.json").AssertDone();
        JsonObject stages = pair.Report["stages"]!.AsObject();
        string[][] rows = [.. run.Error.Split('\n').Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(row => row.Length > 0 && stages.ContainsKey(row[0]))];

        Assert.Empty(run.Out);
        Assert.Equal(3, (int)stages["abundances"]!["count"]!);
        Assert.Equal(stages.Count, rows.Length);
        Assert.All(rows, row => Assert.Equal(1000 * (double)stages[row[0]]!["seconds"]!, Number(row[1]), 0.0051));
        Assert.All(rows, row => Assert.Equal((double)stages[row[0]]!["count"]!, Number(row[2])));
        Assert.Equal(100, rows.Where(row => row[0] != "fit").Sum(row => Number(row[3].TrimEnd('%'))), 0.05 * rows.Length);
    }

    [Fact]
    public void ProfilingIsOffUnlessAskedForAndChangesNoValue()
    {
        using var pair = new PairOnDisk();
        pair.Fuse("--profile --output profiled.img").AssertDone();
        CommandRun plain = pair.Fuse("--report report.json").AssertDone();

        Assert.DoesNotContain("time (ms)", plain.Error, StringComparison.Ordinal);
        Assert.Null(pair.Report["stages"]);
        Strict.Finite(pair.Load("out.img"));
        Assert.Equal(File.ReadAllBytes(pair["out.img"]), File.ReadAllBytes(pair["profiled.img"]));
    }

    [Fact]
    public void TilesAreCountedFromEveryThread()
    {
        using var pair = new PairOnDisk();
        pair.Fuse("--method guided --tile 24 --threads 3 --profile --report report.json").AssertDone();

        Assert.True((int)pair.Report["tiles"]! > 1);
        Assert.Equal((int)pair.Report["tiles"]!, (int)pair.Report["stages"]!["guided"]!["count"]!);
        Assert.Equal(1, (int)pair.Report["stages"]!["solve"]!["count"]!);
    }

    [Fact]
    public void AHostHearsEachDocumentedStageAsAnActivityAndAMeasurement()
    {
        ConcurrentBag<Activity> activities = [];
        ConcurrentBag<string> measured = [];
        using var tracing = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "FuVar",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = activities.Add,
        };
        ActivitySource.AddActivityListener(tracing);
        using var metering = new MeterListener();
        metering.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument is Histogram<double> { Meter.Name: "FuVar", Name: "fuvar.stage.duration", Unit: "s" })
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        metering.SetMeasurementEventCallback<double>((_, _, tags, _) => measured.Add((string)tags.ToArray().Single(tag => tag.Key == "stage").Value!));
        metering.Start();

        Fusion.Fuse(PairOnDisk.Scene.Problem, new FusionOptions { TileSize = 24, Threads = 2 });
        Fusion.Fuse(PairOnDisk.Scene.Problem, new FusionOptions { Method = FusionMethod.GlpHs });

        string[] promised =
            ["abundances", "baseline", "endmembers", "expand", "fit", "guided", "guidedfit", "read", "scaling", "sensors", "solve", "survey", "unmix", "write"];
        string manual = File.ReadAllText(Path.Join(SharedData.RepositoryRoot, "docs", "profiling.md"));
        Assert.Empty(promised.Except(measured));
        Assert.All(measured.Distinct(), stage => Assert.Contains($"`{stage}`", manual));
        Assert.Equal(measured.Order(), activities.Select(activity => activity.OperationName).Order());
        Assert.All(activities.Where(activity => activity.OperationName == "survey"), survey => Assert.Equal("fit", survey.Parent?.OperationName));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
