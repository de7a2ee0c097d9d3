using System.Diagnostics;
using FuVar.Native;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Outputs;
using FuVar.Runs.Reports;

namespace FuVar.Runs;

/// <summary>A fusion that is held in memory, and what its run did.</summary>
/// <param name="Result">The products, on the grid of <see cref="RunReport.Metadata"/>.</param>
/// <param name="Report">The notes, the warnings and the model. It names no file.</param>
public sealed record MemoryRun(FusionResult Result, RunReport Report)
{
    /// <summary>The inputs, closed: they still give the outputs their bands, times and place.</summary>
    internal FuseInputs? Inputs { get; init; }

    internal int Threads { get; init; }

    /// <summary>The bands that the result shows, and that are saved unless others are named.</summary>
    internal string? Bands { get; init; }

    /// <summary>Writes the files that <see cref="FileFusion"/> would have, and returns the warnings on them.</summary>
    internal string[] Save(OutputRequest request, IProgress<FusionProgress>? progress, CancellationToken cancellation)
    {
        (FuseRequest.Empty with { Inputs = Inputs!.Request, Outputs = request }).RequireComplete();
        OutputPlan plan = OutputPlan.Check(request with { Bands = request.Bands ?? Bands }, Result.Model.Method, Inputs).For(Result.Model, cancellation);
        using var files = new OutputSet(plan, Result.Model, reopen: false, cancellation);
        using var workspace = new FusionWorkspace(new FusionOptions { Threads = Threads });
        workspace.Expand(Result.AsSource(FusionProduct.Factors), Result.Model, files.Sinks, progress, cancellation);
        files.Staged.Finish(Threads, progress);
        files.Complete(Report.ToJson());
        string[] warnings = [.. files.Warnings];
        files.Staged.Commit();
        return warnings;
    }
}

/// <summary>Masks, aligns and fuses a pair as <see cref="FileFusion"/> does, and keeps the result instead of writing it.</summary>
public static class MemoryFusion
{
    /// <summary>Fuses files, or images from <see cref="IO.ImageInput.FromMemory"/>. The result is outside the memory limit.</summary>
    /// <param name="inputs">What to fuse.</param>
    /// <param name="method">As <see cref="FuseRequest.Method"/>.</param>
    /// <param name="options">The machine's share and the listeners.</param>
    /// <param name="cancellation">Stops the work within one iteration.</param>
    /// <exception cref="FusionInputException">The inputs, an option or the memory limit will not do.</exception>
    public static MemoryRun Run(InputRequest inputs, FusionOptions? method = null, RunOptions? options = null, CancellationToken cancellation = default) =>
        Run(inputs, bands: null, method, options, cancellation);

    /// <summary>The same, for a result that shows only some bands, as <see cref="OutputRequest.Bands"/> lists them.</summary>
    internal static MemoryRun Run(InputRequest inputs, string? bands, FusionOptions? method, RunOptions? options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(inputs);
        long started = Stopwatch.GetTimestamp();
        var log = new RunLog(options, cancellation);
        RunOptions machine = log.Options;
        if (machine.Resume)
        {
            throw new FusionInputException($"A fusion in memory keeps no strips, so it cannot {Caller.Names("--resume", "Resume")}.");
        }

        // The output's name only lets the request be checked as any other.
        var request = new FuseRequest(inputs, new OutputRequest("memory")) { Method = method ?? new() };
        request.RequireComplete();
        using StageProfile? profile = machine.Profile ? new StageProfile() : null;
        using FuseInputs opened = FuseInputs.Open(inputs, request.Method, cancellation);
        ComputeBackend backend = NativeBackends.Load(machine.Backend);
        var budget = MemoryBudget.Of(machine, opened.Pair.ReadingBytes);
        using FusionWorkspace workspace = budget.CreateWorkspace(request.Method, backend, machine.Threads);
        workspace.Wanted = opened.Pair.Wanted;
        int[]? chosen = OutputBands.Choose(bands, opened.Pair.FusedMetadata, opened.Problem.Hyperspectral.Shape.Bands);
        FusionPlan plan = budget.Plan(workspace, opened.Problem);
        ModelNotes.TellInputs(opened, log);
        log.Note(request.IdleParameters());

        long solving = Stopwatch.GetTimestamp();
        FusionResult result = workspace.Fuse(opened.Problem, log.Progress, cancellation);
        result.Window = opened.Pair.ShownOf(result.Model);
        result.CubeBands = chosen;
        ModelNotes.Tell(result.Model, opened, log);
        return new MemoryRun(result, new RunReport(new FuseReport(opened, null, result.Model, backend.Name, log)
        {
            Bands = chosen,
            Threads = plan.Threads,
            Tiles = plan.TileCount,
            Seconds = [("solve", Stopwatch.GetElapsedTime(solving).TotalSeconds), ("total", Stopwatch.GetElapsedTime(started).TotalSeconds)],
            Stages = profile?.Totals,
            RelativeError = ErrorTally.Of(result),
        }))
        {
            Inputs = opened,
            Bands = bands,
            Threads = plan.Threads,
        };
    }
}
