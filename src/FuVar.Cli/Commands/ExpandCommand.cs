using System.CommandLine;
using FuVar.Cli.Flags;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar expand</c>: a factor file as an ordinary cube.</summary>
internal static class ExpandCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE.vrt") { Description = "The factor file that a fusion wrote." };
        (SettingFlags flags, MachineFlags machine) = (new(Settings.Expanding), new());
        var command = new Command("expand", "Write the cube of a factor file, or an area and some bands of it, as a GeoTIFF or ENVI image.") { file };
        command.AddAll([.. flags.Options, .. machine.Options.Where(option => option.Name == "--threads")]);
        command.SetAction(parsed =>
        {
            ExpandRequest request = flags.Given(parsed).Aggregate(
                new ExpandRequest(parsed.GetRequiredValue(file), ""), (before, given) => before.With(given.Setting.Flag, given.Values));
            RasterShape shape = ProgressDisplay.Watch(terminal, machine.Read(parsed), options => FileFusion.Expand(request, options, terminal.Cancellation));
            terminal.Say($"Wrote {request.Outputs.Fused} ({shape.Rows} rows, {shape.Columns} columns, {shape.Bands} bands).");
        });
        return command;
    }
}
