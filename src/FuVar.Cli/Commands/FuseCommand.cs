using System.CommandLine;
using FuVar.Cli.Flags;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar fuse</c>.</summary>
internal static class FuseCommand
{
    public static Command Create(Terminal terminal)
    {
        (RequestFlags request, MachineFlags machine) = (new(), new());
        Option<string?> manifest = Flag.Text(
            "--manifest", "FILE.csv", "Fuse many pairs: a table with a row for each, and columns named after flags. Finished pairs are skipped.");
        var command = new Command("fuse", "Fuse a hyperspectral image with a finer multispectral one. Only --hs, --ms and --output are needed.");
        command.AddAll([.. request.Main, manifest, .. machine.All, .. request.Details]);
        request.LeaveToManifest();
        command.SetAction(parsed =>
        {
            RunOptions options = machine.Read(parsed);
            if (parsed.GetValue(manifest) is { } table)
            {
                return FuseAll(Manifest.Read(table, request.Read(parsed)), options, terminal);
            }

            ReportText.Show(
                ProgressDisplay.Watch(terminal, options, watched => FileFusion.Run(request.Read(parsed), watched, terminal.Cancellation)), terminal);
            return ExitCode.Done;
        });
        return command;
    }

    private static int FuseAll(IReadOnlyList<ManifestPair> pairs, RunOptions options, Terminal terminal)
    {
        List<int> failures = [];
        using var display = new ProgressDisplay(terminal);
        void Tell(PairOutcome outcome)
        {
            display.ClearBar();
            if (outcome.Error is { } error)
            {
                failures.Add(Failures.Report(error, terminal, $"{outcome.Pair.Origin}: "));
            }
            else if (outcome.Report is { } report)
            {
                ReportText.Show(report, terminal);
            }
            else
            {
                terminal.Say($"Skipped {outcome.Pair.Request.Outputs.Fused}, which is finished; --overwrite would make it again.");
            }
        }

        int fused = FileFusion.RunAll(pairs, display.Listen(options), Tell, terminal.Cancellation).Count(outcome => outcome.Report is not null);
        terminal.Say($"Of {pairs.Count} pairs: {fused} fused, {pairs.Count - fused - failures.Count} skipped, {failures.Count} failed.");
        return failures.Count == 0 ? ExitCode.Done : failures.Contains(ExitCode.Failed) ? ExitCode.Failed : ExitCode.BadInput;
    }
}
