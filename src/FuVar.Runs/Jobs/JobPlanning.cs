using FuVar.Native;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Outputs;
using FuVar.Runs.Reports;
using FuVar.Runs.Resuming;

namespace FuVar.Runs.Jobs;

/// <summary>Fits a scene's model and writes its job folder.</summary>
internal static class JobPlanning
{
    public static PlannedJob Execute(string folder, FuseRequest request, RunLog log)
    {
        request.RequireComplete();
        RunOptions machine = log.Options;
        using FuseInputs inputs = FuseInputs.Open(request.Inputs, request.Method, log.Cancellation);
        if (FindSameJob(folder, request, inputs, machine.Backend, log.Cancellation) is { } same
            && (same.Run.Request.Outputs.Overwrite || !request.Outputs.Overwrite))
        {
            return new PlannedJob(same.Model, same.TileCount, same.Run.Backend, IsNew: false);
        }

        OutputPlan outputs = CheckOutputs(request, inputs);
        var budget = MemoryBudget.Of(machine, inputs.Pair.ReadingBytes);
        using FusionWorkspace workspace = budget.CreateWorkspace(request.Method, NativeBackends.Load(machine.Backend), machine.Threads);
        FusionPlan plan = budget.Plan(workspace, inputs.Problem);
        outputs.RequireDiskSpace();
        ModelNotes.TellInputs(inputs, log);
        log.Note(request.IdleParameters());

        var run = RunIdentity.Of(request, inputs, workspace.Options.Backend.Name, hashLargeFiles: true, log.Cancellation);
        SceneModel model = workspace.Fit(inputs.Problem, log.Progress, log.Cancellation);
        ModelNotes.Tell(model, inputs, log);
        inputs.Watch.RequireUnchanged();
        JobFolder.Write(folder, run, model);
        return new PlannedJob(model, plan.TileCount, run.Backend, IsNew: true);
    }

    /// <summary>The job in the folder if it is this one; null if there is none, or one that may be replaced. Any other is refused.</summary>
    public static JobFolder? FindSameJob(string folder, FuseRequest request, FuseInputs inputs, string backend, CancellationToken cancellation)
    {
        JobFolder.RequireUsable(folder);
        try
        {
            JobFolder? job = JobFolder.IsPlanned(folder) ? JobFolder.Open(folder) : null;
            return job?.FindChanges(request, inputs, backend, cancellation) is { Length: > 0 } changes
                ? throw new FusionInputException(
                    $"{folder} holds another job: {changes}. {Caller.Names("Pass --overwrite", "Set Overwrite")} to replace it, or name another folder.")
                : job;
        }
        catch (FusionInputException) when (request.Outputs.Overwrite)
        {
            return null;
        }
    }

    /// <summary>Refuses now what the assembly would refuse after all the work.</summary>
    public static OutputPlan CheckOutputs(FuseRequest request, FuseInputs inputs)
    {
        if (!SceneModel.IsTiled(request.Method.Method))
        {
            throw new FusionInputException($"The {MethodNames.Of(request.Method.Method)} method fuses a whole scene at once and cannot be shared out; "
                + $"fuse it in one run, or use {MethodNames.Those(SceneModel.IsTiled)}.");
        }

        return OutputPlan.Check(request.Outputs, request.Method.Method, inputs);
    }
}
