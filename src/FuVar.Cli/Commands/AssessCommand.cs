using System.CommandLine;
using FuVar.Cli.Flags;
using FuVar.Runs.Assessing;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar assess</c>: how far to trust the fusion of a pair that has no reference.</summary>
internal static class AssessCommand
{
    public static Command Create(Terminal terminal)
    {
        (SettingFlags inputs, SettingFlags details, MachineFlags machine) = (new(Settings.Inputs), new([.. Settings.Method, .. Settings.InputDetails]), new());
        var output = Flag.Text("--output", "FILE.html", "Also write one page with the pair, the result in a few places, and maps.");
        var methods = Flag.Text("--methods", "LIST", "Score these methods too, separated by commas.");
        var json = Flag.Switch("--json", "Print JSON instead of the tables.");
        Option<bool> overwrite = Flag.Overwrite();
        output.Aliases.Add("-o");
        var command = new Command("assess", "Tell how far to trust the fusion of a pair, without a reference. Only --hs and --ms are needed.");
        command.AddAll([.. inputs.Options, output, methods, json, overwrite, .. machine.Options, .. details.Options]);
        command.SetAction(parsed =>
        {
            FuseRequest fusion = details.Apply(inputs.Apply(FuseRequest.Empty, parsed), parsed);
            var request = new AssessRequest(fusion.Inputs)
            {
                Method = fusion.Method,
                OtherMethods = parsed.GetValue(methods) is { } list ? MethodList.Parse(list) : [],
                Page = parsed.GetValue(output),
                Overwrite = parsed.GetValue(overwrite),
            };
            AssessmentReport report =
                ProgressDisplay.Watch(terminal, machine.Read(parsed), watched => FileAssessment.Run(request, watched, terminal.Cancellation));
            if (request.Page is not null)
            {
                terminal.Say($"Wrote {request.Page}.");
            }

            terminal.Out.Write(parsed.GetValue(json) ? report.ToJson() : report.ToText());
        });
        return command;
    }
}
