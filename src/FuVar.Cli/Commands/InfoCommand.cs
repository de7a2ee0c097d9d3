using System.CommandLine;
using FuVar.Cli.Flags;
using FuVar.Cli.Inspecting;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar info</c>: what was understood of an input.</summary>
internal static class InfoCommand
{
    public static Command Create(Terminal terminal)
    {
        var files =
            new Argument<string[]>(
                "FILE")
            { Description = "Products, images, spectral libraries or tables, named as for fuse.", Arity = ArgumentArity.OneOrMore };
        Option<bool> bands = Flag.Switch("--bands", "Read every pixel, and list each band with its wavelength, range, mean and missing share.");
        var reading = new ReadingFlags();
        var command = new Command("info", "Show what is understood of an input.") { files, bands };
        command.AddAll(reading.Options);
        command.SetAction(parsed =>
        {
            foreach (string file in parsed.GetRequiredValue(files))
            {
                new InputSummary(terminal).Show(file, reading.Read(parsed), parsed.GetValue(bands));
            }
        });
        return command;
    }
}
