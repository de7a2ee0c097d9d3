using System.CommandLine;
using FuVar.Cli.Experiments;
using FuVar.Cli.Flags;
using FuVar.IO;
using FuVar.IO.Files;
using FuVar.Pictures;
using FuVar.Runs.Pictures;
using FuVar.Simulation;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar demo</c>: makes a scene, fuses it, and shows how well.</summary>
internal static class DemoCommand
{
    private const string DefaultFolder = "fuvar-demo", PictureFile = "demo.png";
    private const int PanelSide = 200;

    private static readonly (FusionProduct Product, string File)[] Products =
        [(FusionProduct.Fused, "fused.img"), (FusionProduct.MultispectralDate, "fused-ms-date.img"), (FusionProduct.Abundances, "abundances.img")];

    public static Command Create(Terminal terminal)
    {
        var output = Flag.Text("--output", "FOLDER", $"Where the files go. Left out, the first free one of {DefaultFolder}, {DefaultFolder}-2, and so on.");
        var run = new ExperimentFlags("Seeds the scene and the fusion.");
        Option<bool> overwrite = Flag.Overwrite();
        var command = new Command("demo", "Make a synthetic scene, fuse it, and print the scores beside bicubic enlargement's.") { output, overwrite };
        command.AddAll(run.Options);
        command.SetAction(parsed => Run(
            new SceneFolder(parsed.GetValue(output) ?? (parsed.GetValue(overwrite) ? DefaultFolder : FreeFolder())),
            run.Read(parsed), parsed.GetValue(overwrite), terminal));
        return command;
    }

    private static string FreeFolder() =>
        Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? DefaultFolder : $"{DefaultFolder}-{n}").First(name => !Path.Exists(name));

    private static void Run(SceneFolder folder, FusionOptions options, bool overwrite, Terminal terminal)
    {
        using var outputs = new StagedOutputs(overwrite, terminal.Cancellation);
        outputs.MakeFolder(folder.Root);
        OutputPaths.Require(
            [.. folder.Files, .. Products.SelectMany(product => RasterWriter.FilesOf(folder[product.File])), folder[PictureFile]], [], overwrite);
        SimulatedScene scene = SyntheticScene.Create(options: new SimulationOptions { Seed = options.Seed });
        terminal.Error.WriteLine(
            $"Fusing a {scene.Hyperspectral.Shape} cube with a {scene.Multispectral.Shape} image of another season, on the {options.Backend.Name} backend.");
        var comparison = new Comparison(
            new KnownScene("demo", scene.Problem, scene.Reference, scene.MultispectralDateReference), options, terminal.Cancellation);
        FusionResult result = comparison.Add(options.Method);

        var spectral = new RasterMetadata { Wavelengths = scene.Wavelengths };
        folder.Write(outputs, scene, spectral);
        foreach ((FusionProduct product, string file) in Products)
        {
            outputs.Add(folder[file], result.AsSource(product), product == FusionProduct.Abundances ? new() : spectral);
        }

        outputs.Add(folder[PictureFile], Strip(comparison).ToPng());
        outputs.Commit();
        ScoreText.WriteTable(terminal.Out, comparison.Runs);
        terminal.Error.WriteLine(Terminal.Printable($"""

            Wrote the scene and the result (fused.img) to {folder.Root}.
            {PictureFile} shows, from the left: the two inputs, bicubic, the fused cube and the truth.
            'fuvar compare' on that folder runs every method.
            """));
    }

    private static Picture Strip(Comparison comparison)
    {
        Overview truth = comparison.Reduce(comparison.Scene.Reference, comparison.Bands.All);
        Overview[] panels =
        [
            comparison.Reduce(comparison.Scene.Problem.Hyperspectral, comparison.Bands.All), comparison.MultispectralComposites(),
            .. comparison.Runs.Select(run => run.Composites), truth,
        ];

        // One range from zero for all three colours shows the change of season as it is.
        (float, float)[] stretch = [.. Enumerable.Repeat((0f, panels.Max(panel => panel.Stretch()[..3].Max(range => range.High))), 3)];
        return Picture.SideBySide([.. panels.Select(panel => Picture.Composite(panel, 0, stretch))], PanelSide, PanelSide);
    }
}
