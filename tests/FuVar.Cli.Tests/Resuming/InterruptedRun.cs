using FuVar.Cli.Flags;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Outputs;
using FuVar.Runs.Resuming;

namespace FuVar.Cli.Tests.Resuming;

/// <summary>Leaves the files of a run that stopped after a known number of strips, which a signal could not time.</summary>
internal static class InterruptedRun
{
    /// <param name="flags">Those of <c>fuvar fuse</c>.</param>
    /// <param name="strips">How many are finished.</param>
    /// <param name="resume">Whether the run has --resume.</param>
    /// <param name="whileRunning">Called while the run still holds its files.</param>
    /// <param name="asVersion1">Opens the inputs as release 1.0 did.</param>
    public static void Leave(string[] flags, int strips, bool resume = true, Action? whileRunning = null, bool asVersion1 = false)
    {
        var requestFlags = new RequestFlags();
        var command = new System.CommandLine.Command("fuse");
        command.AddAll([.. requestFlags.Main, .. requestFlags.Details]);
        FuseRequest request = requestFlags.Read(command.Parse(flags));
        request = asVersion1 ? request.AsVersion1() : request;
        ComputeBackend backend = Native.NativeBackends.Load();

        using FuseInputs inputs = FuseInputs.Open(request.Inputs, request.Method, default);
        using var workspace = new FusionWorkspace(request.Method with { Backend = backend });
        using var checkpoint = new Checkpoint(request.Outputs.Fused, inputs, resume, new RunLog(null, default));
        OutputPlan outputs = OutputPlan.Check(request.Outputs, request.Method.Method, inputs);
        checkpoint.Begin(request, outputs, backend.Name);
        SceneModel model = checkpoint.Model(() => workspace.Fit(inputs.Problem));
        workspace.Solve(inputs.Problem, model, checkpoint.OpenOutputs(outputs, model).Sinks, [.. Enumerable.Range(0, strips)], checkpoint.StripWritten);
        whileRunning?.Invoke();
    }

    /// <summary>Replaces a journal's entries.</summary>
    public static void Rewrite(string output, Func<IEnumerable<JournalEntry>, IEnumerable<JournalEntry>> change)
    {
        using var journal = Journal.Open(output);
        List<JournalEntry> entries = [.. change(journal.Entries)];
        journal.Truncate(0);
        entries.ForEach(journal.Append);
    }
}
