using System.Diagnostics;
using FuVar.IO.Pairs;
using FuVar.Kernels;
using FuVar.Pipeline;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Outputs;
using FuVar.Runs.Reports;
using FuVar.Runs.Requests;
using FuVar.Runs.Resuming;

namespace FuVar.Runs.Jobs;

/// <summary>Checks a job's strips and expands them to its outputs.</summary>
internal static class JobAssembly
{
    public static RunReport? Execute(JobFolder job, string? fused, bool overwrite, RunLog log)
    {
        long started = Stopwatch.GetTimestamp();
        FuseRequest request = job.Run.Request;
        request = request with { Outputs = request.Outputs with { Fused = fused ?? request.Outputs.Fused } };
        string[] files = [.. request.Outputs.Files().Select(Path.GetFullPath)];
        if (!overwrite && job.HasAssembled(files, log.Cancellation))
        {
            if (job.Run.FindMissingFile() is { } gone)
            {
                log.Warn($"{files[0]} is kept, but cannot be checked against its inputs: {gone} is gone. [unchecked-output]");
            }
            else
            {
                job.OpenInputs(log.Cancellation).Dispose();
            }

            log.Note($"{files[0]} is already assembled.");
            return null;
        }

        using FuseInputs inputs = job.OpenInputs(log.Cancellation);
        using var checkpoint = new Checkpoint(request.Outputs.Fused, inputs, resume: false, log);
        bool ownsOutputs = checkpoint.WasPublishing && checkpoint.Earlier?.FindOptionChanges(request, job.Run.Backend).Any() == false;
        OutputRequest writing = request.Outputs with { Overwrite = request.Outputs.Overwrite || overwrite || ownsOutputs };
        OutputPlan outputs = OutputPlan.Check(writing, job.Model.Method, inputs);

        var store = new StripStore(job);
        var budget = MemoryBudget.Of(log.Options, inputs.Pair.ReadingBytes);
        budget.Require(StoredFactors.Bytes(store.Shape), job.Model.Method);
        using FusionWorkspace workspace = budget.CreateWorkspace(request.Method, ComputeBackend.Managed, log.Options.Threads);
        RequireStrips(job, store, log);
        store.DeleteDrafts();

        checkpoint.Restart(job.Run with { Request = request.InFull() }, outputs, ownsOutputs);
        outputs.RequireDiskSpace();
        OutputSet images = checkpoint.OpenOutputs(outputs, job.Model);
        ModelNotes.TellInputs(inputs, log);
        ModelNotes.Tell(job.Model, inputs, log);
        workspace.Expand(store, job.Model, images.Sinks, log.Progress, log.Cancellation);
        int threads = workspace.Workers.Length;
        workspace.Dispose();
        images.Staged.Finish(threads, log.Progress);
        RunReport report = checkpoint.Commit(new FuseReport(inputs, images.Plan, job.Model, job.Run.Backend, log)
        {
            Threads = threads,
            Tiles = job.TileCount,
            Seconds = [("total", Stopwatch.GetElapsedTime(started).TotalSeconds)],
        });
        job.RecordAssembly(files);
        return report;
    }

    private static void RequireStrips(JobFolder job, StripStore store, RunLog log)
    {
        int[] all = [.. Enumerable.Range(0, job.Model.StripCount)];
        string?[] programs = store.VerifyAll(all, log.Options.Threads, log.Cancellation);
        string[] faults =
        [
            .. all.Where(strip => programs[strip] is null)
                .GroupBy(strip => File.Exists(store.PathOf(strip)) ? "damaged or from another job" : "missing")
                .Select(strips => $"{strips.Key}: {BandSelection.Format([.. strips])}"),
        ];
        if (faults.Length > 0)
        {
            throw new FusionInputException(
                $"{job.Root} lacks {programs.Count(program => program is null)} of its {all.Length} strips ({string.Join("; ", faults)}). "
                + $"Run their shards again, or {Caller.Names("'fuvar work' without --shard", "FileJob.Work without a shard")}, which solves all that is left.");
        }

        if (programs.Distinct().ToArray() is { Length: > 1 } different)
        {
            log.Warn($"The strips were solved by different programs ({string.Join("; ", different)}). "
                + "Values may differ slightly from a single run's. [other-program]");
        }
    }
}
