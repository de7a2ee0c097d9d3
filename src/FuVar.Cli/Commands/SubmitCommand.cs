using System.CommandLine;
using FuVar.Cli.Flags;
using FuVar.Cli.Slurm;
using FuVar.Runs.Jobs;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar submit</c>.</summary>
internal static class SubmitCommand
{
    private const int DefaultShards = 8;

    public static Command Create(Terminal terminal)
    {
        Option<string> job =
            JobCommands.JobFlag("The job folder; with --manifest, the folder for all the pairs' jobs. Given alone, a job that is planned already.");
        Option<string?> manifest = Flag.Text("--manifest", "FILE.csv", "A table with a row per pair and columns named after flags, such as hs,ms,output.");
        Option<int?> shards = Flag.Integer("--shards", $"The most array tasks for each pair; {DefaultShards} if left out.");
        Option<string[]> sbatch =
            new("--sbatch") { HelpName = "OPTION", Description = "Passed to sbatch, as in --sbatch=--partition=short. Repeat it for more." };
        Option<bool> dryRun = Flag.Switch("--dry-run", "Check the pairs and print the sbatch commands with their scripts, but submit nothing.");
        (RequestFlags request, MachineFlags machine) = (new(), new());
        request.LeaveToManifest();

        var command = new Command("submit", "Run 'plan', 'work' and 'assemble' on Slurm, for one pair or a manifest of many. It takes the flags of 'fuse'.");
        command.AddAll([job, manifest, shards, sbatch, dryRun, .. request.Main, .. machine.Options, .. request.Details]);
        command.SetAction(parsed =>
        {
            var settings = new SubmitSettings(
                parsed.GetValue(shards) ?? DefaultShards, machine.Read(parsed), parsed.GetValue(sbatch) ?? [], parsed.GetValue<bool>("--overwrite"));
            Check(settings);
            var submission = new Submission(settings, terminal);
            string folder = parsed.GetRequiredValue(job);
            if (parsed.GetValue(manifest) is { } table)
            {
                submission.AddAll(folder, PairArguments.OfManifest(table, request, parsed));
            }
            else if (settings.Machine.Backend != "auto" || request.Given(parsed).Any(given => given.Setting.Flag != "--overwrite"))
            {
                submission.Add(folder, PairArguments.Of(request, parsed));
            }
            else
            {
                submission.Add(JobFolder.Open(folder));
            }

            (parsed.GetValue(dryRun) ? (Action)submission.Describe : submission.Submit)();
        });
        return command;
    }

    private static void Check(SubmitSettings settings)
    {
        if (settings.Shards < 1 || settings.Machine.Threads < 1)
        {
            throw new FusionInputException("--shards and --threads must be at least 1.");
        }

        // A bare word would be taken for the script's name.
        if (settings.SbatchOptions.FirstOrDefault(
            option => option is not ['-', '-', _, ..] || option.Split('=')[0].Contains(' ', StringComparison.Ordinal)) is { } malformed)
        {
            throw new FusionInputException($"--sbatch takes one long option with its value, as in --sbatch=--partition=short, not '{malformed}'.");
        }

        if (settings.SbatchOptions.Select(option => option.Split('=')[0]).FirstOrDefault(name => name is "--array" or "--wrap") is { } own)
        {
            throw new FusionInputException(
                $"fuvar submit writes the scripts and the array itself, so --sbatch cannot take {own}. --shards sets the array's size.");
        }
    }
}
