using System.CommandLine;
using FuVar.Cli.Flags;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar fuse</c>.</summary>
internal static class FuseCommand
{
    public static Command Create(Terminal terminal)
    {
        (RequestFlags request, MachineFlags machine) = (new(), new());
        Option<bool> resume = Flag.Switch("--resume", "Continue an interrupted run from its finished strips, and keep them if this one is interrupted.");
        Option<bool> profile = Flag.Switch("--profile", "Print the time in each stage, and put it in the report.");
        var command = new Command("fuse", "Fuse a hyperspectral image with a finer multispectral one. Only --hs, --ms and --output are needed.");
        command.AddAll([.. request.Main, .. machine.Options, resume, profile, .. request.Details]);
        command.SetAction(parsed =>
        {
            RunOptions options = machine.Read(parsed) with { Resume = parsed.GetValue(resume), Profile = parsed.GetValue(profile) };
            ReportText.Show(ProgressDisplay.Watch(terminal, options, watched => FileFusion.Run(request.Read(parsed), watched, terminal.Cancellation)), terminal);
        });
        return command;
    }
}
