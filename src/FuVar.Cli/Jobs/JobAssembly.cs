using System.Diagnostics;
using FuVar.Cli.Fusing;
using FuVar.Cli.Resuming;
using FuVar.IO;
using FuVar.IO.Pairs;
using FuVar.Kernels;
using FuVar.Pipeline;

namespace FuVar.Cli.Jobs;

/// <summary>Checks a job's strips and expands them to its outputs.</summary>
internal static class JobAssembly
{
    /// <param name="job">The job.</param>
    /// <param name="fused">Replaces the planned name of the fused cube.</param>
    /// <param name="overwrite">Writes the outputs even if they exist.</param>
    /// <param name="machine">The threads and memory.</param>
    /// <param name="terminal">For messages.</param>
    public static void Execute(JobFolder job, string? fused, bool overwrite, MachineRequest machine, Terminal terminal)
    {
        long started = Stopwatch.GetTimestamp();
        FuseRequest request = job.Run.Request;
        request = request with { Outputs = request.Outputs with { Fused = fused ?? request.Outputs.Fused } };
        string[] files = [.. request.Outputs.Files().Select(Path.GetFullPath)];
        if (!overwrite && job.HasAssembled(files, terminal.Cancellation))
        {
            terminal.Error.WriteLine(Terminal.Printable($"{files[0]} is already assembled."));
            return;
        }

        using FuseInputs inputs = job.OpenInputs(terminal.Cancellation);
        using var checkpoint = new Checkpoint(request.Outputs.Fused, inputs, resume: false, terminal);
        bool ownsOutputs = checkpoint.WasPublishing && checkpoint.Earlier?.FindOptionChanges(request, job.Run.Backend).Any() == false;
        OutputRequest writing = request.Outputs with { Overwrite = request.Outputs.Overwrite || overwrite || ownsOutputs };
        OutputPlan outputs = OutputPlan.Check(writing, job.Model.Method, inputs, terminal.Cancellation);

        var store = new StripStore(job);
        var budget = MemoryBudget.Of(machine, inputs.Pair.ReadingBytes);
        budget.Require(StoredFactors.Bytes(store.Shape), job.Model.Method);
        using FusionWorkspace workspace = budget.CreateWorkspace(request.Method, ComputeBackend.Managed, machine.Threads);
        RequireStrips(job, store, machine.Threads, terminal);
        store.DeleteDrafts();

        checkpoint.Restart(job.Run with { Request = request.InFull() }, outputs, ownsOutputs);
        outputs.RequireDiskSpace(inputs.Problem);
        OutputSet images = checkpoint.OpenOutputs(outputs, job.Model);
        ProgressDisplay.Run(terminal, progress => workspace.Expand(store, job.Model, images.Sinks, progress, terminal.Cancellation));
        images.Warnings.ToList().ForEach(terminal.Warn);

        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        var plan = new FusionPlan(job.Model.StripCount * job.Model.Fitted.Grid.TilesPerStrip, job.Model.StripCount, workspace.Workers.Length, 0, 0);
        var report = new FuseReport(inputs, outputs, job.Model, job.Run.Backend, plan)
        {
            Notes = [.. inputs.Notes, .. ModelNotes.Notes(job.Model, inputs)],
            Warnings = [.. ModelNotes.Warnings(job.Model), .. images.Warnings],
            Seconds = [("total", seconds)],
        };
        checkpoint.Commit(report);
        job.RecordAssembly(files);
        terminal.Error.WriteLine(Terminal.Printable(FormattableString.Invariant(
            $"Wrote {RasterWriter.FilesOf(request.Outputs.Fused)[0]} ({job.Model.ShapeOf(FusionProduct.Fused)}) from {job.Model.StripCount} strips in {seconds:0.00} s.")));
    }

    private static void RequireStrips(JobFolder job, StripStore store, int? threads, Terminal terminal)
    {
        int[] all = [.. Enumerable.Range(0, job.Model.StripCount)];
        string?[] programs = store.VerifyAll(all, threads, terminal.Cancellation);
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
                + "Run their shards again, or 'fuvar work' without --shard, which solves all that is left.");
        }

        if (programs.Distinct().ToArray() is { Length: > 1 } different)
        {
            terminal.Warn($"The strips were solved by different programs ({string.Join("; ", different)}). Values may differ slightly from a single run's.");
        }
    }
}
