using FuVar.IO;
using FuVar.Runs.Outputs;
using FuVar.Runs.Reports;

namespace FuVar.Runs;

/// <summary>What a finished run did.</summary>
public sealed class RunReport
{
    private readonly string _json;

    internal RunReport(FuseReport report)
    {
        (Model, Backend, Stages, _json) = (report.Model, report.Backend, report.Stages ?? [], report.ToJson());
        (Notes, Warnings, Files) = ([.. report.Log.Notes], [.. report.Log.Warnings], report.Outputs?.Request.Files() ?? []);
        Metadata = OutputBands.Describe(report.Inputs.MetadataOf(Model), report.Bands);
        Window = report.Inputs.Pair.WindowOf(Model);
        Bands = report.Bands ?? [.. Enumerable.Range(0, Model.ShapeOf(FusionProduct.Fused).Bands)];
        PlotCount = report.Inputs.Pair.Part?.Plots.Count ?? 0;
        Summary = report.Summary;
        NamedFiles = [.. report.Outputs?.Request.Asked().Select(output => output.Path) ?? []];
        Elapsed = TimeSpan.FromSeconds(report.Seconds[^1].Seconds);
    }

    /// <summary>Every file that was written, the fused cube first.</summary>
    public IReadOnlyList<string> Files { get; }

    /// <summary>The run in a few plain lines: what was read, how far the cube was moved, and the expected error.</summary>
    public IReadOnlyList<string> Summary { get; }

    /// <summary>What was assumed, applied or changed, as sentences for the user.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Reasons to distrust the result.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>What was fitted to the scene. The default method fits its endmembers and Ψ only for an output, or a report file, that needs them.</summary>
    public SceneModel Model { get; }

    /// <summary>The fused cube's bands, time and place on the map.</summary>
    public RasterMetadata Metadata { get; }

    /// <summary>Where the result lies in the whole multispectral image.</summary>
    public RasterWindow Window { get; }

    /// <summary>The hyperspectral bands that the result holds, counted from zero: all, unless <see cref="OutputRequest.Bands"/> lists some.</summary>
    public IReadOnlyList<int> Bands { get; }

    /// <summary>The backend that ran; never <c>auto</c>.</summary>
    public string Backend { get; }

    /// <summary>From opening the inputs to the last pixel written.</summary>
    public TimeSpan Elapsed { get; }

    /// <summary>The stages, longest first; empty without <see cref="RunOptions.Profile"/>.</summary>
    public IReadOnlyList<StageTime> Stages { get; }

    /// <summary>The rows of a table of points; zero for a cube.</summary>
    internal int PlotCount { get; }

    /// <summary>The outputs as the request names them, without the files that lie beside them.</summary>
    internal IReadOnlyList<string> NamedFiles { get; }

    /// <summary>The text that <see cref="OutputRequest.Report"/> receives.</summary>
    public string ToJson() => _json;
}

/// <summary>The time in one stage, added up over the threads.</summary>
/// <param name="Name">As the metric <c>fuvar.stage.duration</c> tags it.</param>
/// <param name="Seconds">The sum.</param>
/// <param name="Count">How often the stage ran.</param>
/// <param name="HoldsOthers">Whether other stages run inside this one, so that its time is that on the clock.</param>
public readonly record struct StageTime(string Name, double Seconds, long Count, bool HoldsOthers);
