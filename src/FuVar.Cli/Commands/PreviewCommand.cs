using System.CommandLine;
using System.Globalization;
using FuVar.Cli.Experiments;
using FuVar.Cli.Flags;
using FuVar.IO;
using FuVar.IO.Files;
using FuVar.Pictures;
using FuVar.Runs.Pictures;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar preview</c>: true-colour and infrared pictures of an image.</summary>
internal static class PreviewCommand
{
    private const int DefaultSide = 2048, LongestSide = 8192;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "An image." };
        var output = Flag.Text(
            "--output", "NAME.png",
            "The true-colour picture, or a folder for it; NAME-infrared.png goes beside it. Left out, the image's name in the current folder.");
        var bands = Flag.Text("--bands", "R,G,B", "Draw one picture from these bands, counted from 1.");
        var size = Flag.Integer("--max-size", $"Average a larger image down to this many pixels a side; {DefaultSide} if left out.");
        Option<bool> overwrite = Flag.Overwrite();
        var command = new Command("preview", "Draw an image as true-colour and infrared PNGs.") { file, output, bands, size, overwrite };
        command.SetAction(parsed =>
        {
            int side = (parsed.GetValue(size) ?? DefaultSide) is >= 1 and <= LongestSide and var valid
                ? valid
                : throw new FusionInputException($"--max-size must be from 1 to {LongestSide}.");
            using RasterFile image = RasterFile.Open(parsed.GetRequiredValue(file));
            int[] chosen = parsed.GetValue(bands) is { } list ? Parse(list, image) : Choose(image, terminal);
            Draw(image, chosen, side, PictureName(parsed.GetValue(output), image), parsed.GetValue(overwrite), terminal);
        });
        return command;
    }

    private static void Draw(RasterFile image, int[] bands, int side, string first, bool overwrite, Terminal terminal)
    {
        string[] paths = bands.Length == 3 ? [first] : [first, $"{first[..^4]}-infrared.png"];
        OutputPaths.Require(paths, image.Files, overwrite);
        Overview overview = Overview.Read(image, bands, side, terminal.Cancellation);
        (float, float)[] stretch = overview.Stretch();
        using var outputs = new StagedOutputs(overwrite, terminal.Cancellation);
        foreach ((int i, string path) in paths.Index())
        {
            outputs.Add(path, Picture.Composite(overview, 3 * i, stretch).ToPng());
        }

        outputs.Commit();
        foreach ((string path, int[] triple) in paths.Zip(bands.Chunk(3)))
        {
            terminal.Out.WriteLine($"{Terminal.Printable(path)}: bands {string.Join(", ", triple.Select(Describe))}");
        }

        string Describe(int band) =>
            image.Metadata.Wavelengths.Count > 0 ? FormattableString.Invariant($"{band + 1} ({image.Metadata.Wavelengths[band]:F0} nm)") : $"{band + 1}";
    }

    private static int[] Choose(RasterFile image, Terminal terminal)
    {
        if (image.Metadata.Wavelengths.Count == 0)
        {
            terminal.Note($"{image.Path} has no wavelengths, so bands were chosen by their place; --bands picks others.");
        }

        return CompositeBands.Choose(image, image.Metadata.Wavelengths, image.Metadata.BadBands).All;
    }

    private static int[] Parse(string list, RasterFile image)
    {
        int[] bands = [.. list.Split(',').Select(word => int.TryParse(word, CultureInfo.InvariantCulture, out int band) ? band - 1 : -1)];
        return bands.Length == 3 && bands.All(band => band >= 0 && band < image.Shape.Bands)
            ? bands
            : throw new FusionInputException($"--bands takes three numbers from 1 to {image.Shape.Bands}, such as 3,2,1; \"{list}\" was given.");
    }

    private static string PictureName(string? output, RasterFile image) =>
        output is null || Directory.Exists(output) ? Path.Combine(output ?? "", $"{Path.GetFileNameWithoutExtension(image.Files[0])}.png")
        : output.EndsWith(".png", StringComparison.OrdinalIgnoreCase) ? output
        : throw new FusionInputException($"--output takes a name that ends in .png, or a folder that exists; \"{output}\" is neither.");
}
