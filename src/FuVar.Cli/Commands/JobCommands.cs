using System.CommandLine;
using FuVar.Cli.Flags;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar plan</c>, <c>fuvar work</c> and <c>fuvar assemble</c>: one fusion in three steps, for many machines.</summary>
internal static class JobCommands
{
    public static Option<string> JobFlag(string description) => new("--job") { HelpName = "FOLDER", Description = description, Required = true };

    public static Command CreatePlan(Terminal terminal)
    {
        Option<string> job = JobFlag("The job folder to write, on a disk that all the machines share.");
        (RequestFlags request, MachineFlags machine) = (new(), new());
        var command = new Command("plan", "Fit a scene's model and write a job folder for 'work' and 'assemble'. It takes the flags of 'fuse'.");
        command.AddAll([job, .. request.Main, .. machine.Options, .. request.Details]);
        command.SetAction(parsed =>
        {
            string folder = parsed.GetRequiredValue(job);
            PlannedJob planned =
                ProgressDisplay.Watch(terminal, machine.Read(parsed), options => FileJob.Plan(folder, request.Read(parsed), options, terminal.Cancellation));
            int strips = planned.Model.StripCount;
            terminal.Say(planned.IsNew
                ? $"Planned {folder}: {planned.TileCount} tiles in {strips} strips, for {MethodNames.Of(planned.Model.Method)} on {planned.Backend}. "
                    + $"Up to {strips} shards can share them."
                : $"{folder} already holds this job, with {strips} strips.");
        });
        return command;
    }

    public static Command CreateWork(Terminal terminal)
    {
        Option<string> job = JobFlag("The folder that 'fuvar plan' wrote.");
        Option<Shard?> shard = Flag.Parsed(
            "--shard", "I/N", "Solve share I of N, counted from 1. All that is left if left out.", "I/N with I from 1 to N, such as 2/8", Shard.Parse);
        var machine = new MachineFlags();
        var command = new Command("work", "Solve a share of a job. Finished strips are kept, so it is safe to run again, or twice at once.");
        command.AddAll([job, shard, .. machine.Limits]);
        command.SetAction(parsed =>
        {
            Shard share = parsed.GetValue(shard) ?? new Shard(1, 1);
            ShardResult done = ProgressDisplay.Watch(
                terminal, machine.Read(parsed), options => FileJob.Work(parsed.GetRequiredValue(job), share, options, terminal.Cancellation));
            terminal.Say($"Shard {share}: solved {done.Solved} strips, and found {done.Found} finished. The job has {done.StripCount}.");
        });
        return command;
    }

    public static Command CreateAssemble(Terminal terminal)
    {
        Option<string> job = JobFlag("The folder that 'fuvar plan' wrote.");
        Option<string?> output = Flag.Text("--output", "FILE", "Write the fused cube here instead of where it was planned.");
        Option<bool> overwrite = Flag.Overwrite();
        var machine = new MachineFlags();
        var command = new Command("assemble", "Check that all of a job is solved, and write its outputs.");
        command.AddAll([job, output, overwrite, .. machine.Limits]);
        command.SetAction(parsed =>
        {
            RunReport? report = ProgressDisplay.Watch(terminal, machine.Read(parsed), options =>
                FileJob.Assemble(parsed.GetRequiredValue(job), parsed.GetValue(output), parsed.GetValue(overwrite), options, terminal.Cancellation));
            if (report is not null)
            {
                ReportText.Show(report, terminal);
            }
        });
        return command;
    }
}
