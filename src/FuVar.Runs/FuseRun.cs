using System.Diagnostics;
using FuVar.Native;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Outputs;
using FuVar.Runs.Reports;
using FuVar.Runs.Resuming;

namespace FuVar.Runs;

/// <summary>One fusion from files to files.</summary>
internal sealed class FuseRun(FuseInputs inputs, OutputPlan outputs, FusionWorkspace workspace, Checkpoint checkpoint, RunLog log, long started)
{
    private readonly List<(string Name, double Seconds)> _seconds = [];
    private long _lap = Stopwatch.GetTimestamp();
    private double? _relativeError;

    public static RunReport Execute(FuseRequest request, RunLog log, SharedCube? cube = null, bool keepsRecord = false)
    {
        long started = Stopwatch.GetTimestamp();
        request.RequireComplete();
        RunOptions machine = log.Options;
        if (machine.Resume && Journal.Version1Run(request.Outputs.Fused) is { } earlier)
        {
            // Release 1.0 opened the inputs in its own way, and chose another backend for auto.
            (request, machine) = (request.AsVersion1(), machine.Backend == "auto" ? machine with { Backend = earlier.Backend } : machine);
        }

        using StageProfile? profile = machine.Profile ? new StageProfile() : null;
        Func<ComputeBackend> loaded = SpareThreads.Begin(() => NativeBackends.Load(machine.Backend));
        using FuseInputs inputs = FuseInputs.Open(request.Inputs, request.Method, cube, log.Cancellation);
        using var checkpoint = new Checkpoint(request.Outputs.Fused, inputs, machine.Resume, log) { KeepsRecord = keepsRecord };
        OutputRequest writing = request.Outputs with { Overwrite = request.Outputs.Overwrite || (machine.Resume && checkpoint.WasPublishing) };
        OutputPlan outputs = OutputPlan.Check(writing, request.Method.Method, inputs);
        ComputeBackend compute = loaded();
        var budget = MemoryBudget.Of(machine, inputs.Pair.ReadingBytes);
        using FusionWorkspace workspace = budget.CreateWorkspace(request.Method, compute, machine.Threads);
        workspace.Wanted = inputs.Pair.Wanted;
        workspace.CubeMemo = cube?.Survey;
        workspace.EstimateOnly = request.Outputs.Asked().All(output => output.Kind.Image is FusionProduct.Fused or FusionProduct.Uncertainty);
        FusionPlan plan = budget.Plan(workspace, inputs.Problem);
        string backend = compute.Name;
        checkpoint.Begin(request, outputs, backend);
        if (checkpoint.FinishedStrips == 0)
        {
            outputs.RequireDiskSpace();
        }

        ModelNotes.TellInputs(inputs, log);
        log.Note(request.IdleParameters());
        var run = new FuseRun(inputs, outputs, workspace, checkpoint, log, started);
        long inputBytes = (inputs.Problem.Hyperspectral.Shape.ValueCount + inputs.Problem.Multispectral.Shape.ValueCount) * sizeof(float);
        bool fits = inputBytes < int.MaxValue && inputBytes + plan.WorkingBytes + plan.ResultBytes <= workspace.Options.MaxMemoryBytes;
        bool whole = !SceneModel.IsTiled(request.Method.Method)
            || (plan.TileCount == 1 && fits && checkpoint.FinishedStrips == 0 && !request.Inputs.OpensAsVersion1);
        (SceneModel model, OutputSet files) = whole ? run.FuseInMemory(loadInputs: fits) : run.FuseStreaming();

        // Compression gets the memory that solving had.
        workspace.Dispose();
        files.Staged.Finish(plan.Threads, log.Progress);
        return checkpoint.Commit(new FuseReport(inputs, files.Plan, model, backend, log)
        {
            Threads = plan.Threads,
            Tiles = plan.TileCount,
            Seconds = [.. run._seconds, ("total", Stopwatch.GetElapsedTime(started).TotalSeconds)],
            Stages = profile?.Totals,
            RelativeError = run._relativeError,
        });
    }

    private (SceneModel Model, OutputSet Files) FuseInMemory(bool loadInputs)
    {
        FusionProblem problem = inputs.Problem;
        problem = loadInputs ? problem with { Hyperspectral = Cube.Load(problem.Hyperspectral), Multispectral = Cube.Load(problem.Multispectral) } : problem;
        _seconds.Add(("read", Stopwatch.GetElapsedTime(started).TotalSeconds));
        _lap = Stopwatch.GetTimestamp();
        FusionResult result = workspace.Fuse(problem, log.Progress, log.Cancellation);
        Lap("solve");
        ModelNotes.Tell(result.Model, inputs, log);
        OutputSet files = checkpoint.OpenOutputs(outputs, result.Model);
        workspace.Expand(result.AsSource(FusionProduct.Factors), result.Model, files.Sinks, null, log.Cancellation);
        result.Window = inputs.Pair.ShownOf(result.Model);
        _relativeError = ErrorTally.Of(result);
        Lap("write");
        return (result.Model, files);
    }

    // Reading and writing overlap the solving here, so "solve" holds them too.
    private (SceneModel Model, OutputSet Files) FuseStreaming()
    {
        bool needsEndmembers = !workspace.EstimateOnly && SceneModel.Gives(workspace.Options.Method, FusionProduct.Abundances);
        SceneModel model = checkpoint.Model(() => workspace.Fit(inputs.Problem, log.Progress, log.Cancellation), needsEndmembers);
        _seconds.Add(("fit", Stopwatch.GetElapsedTime(_lap).TotalSeconds));
        ModelNotes.Tell(model, inputs, log);
        OutputSet files = checkpoint.OpenOutputs(outputs, model);
        int[] strips = [.. Enumerable.Range(0, model.StripCount).Skip(checkpoint.FinishedStrips)];
        var errors = new ErrorTally(model, inputs.Pair.Part is null ? null : inputs.Pair.ShownOf(model));
        workspace.Solve(inputs.Problem, model, [.. files.Sinks, .. errors.Outputs], strips, checkpoint.StripWritten, log.Progress, log.Cancellation);
        _relativeError = strips.Length == model.StripCount ? errors.RelativeError : null;
        Lap("solve");
        return (model, files);
    }

    private void Lap(string name)
    {
        _seconds.Add((name, Stopwatch.GetElapsedTime(_lap).TotalSeconds));
        _lap = Stopwatch.GetTimestamp();
    }
}
