using System.CommandLine;
using FuVar.Cli.Experiments;
using FuVar.Cli.Flags;
using FuVar.IO;
using FuVar.IO.Files;
using FuVar.Runs.Assessing;
using FuVar.Runs.Pictures;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar compare</c>: every method on a scene with a known truth, as a table and as a page.</summary>
internal static class CompareCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("SCENE_FOLDER")
        {
            Description = "Holds hs, ms and reference, and may hold response.csv, psf.csv and reference-ms-date.",
        };
        var output = Flag.Text("--output", "FILE.html", "The page. Left out, SCENE-comparison.html in the current folder.");
        var methods = Flag.Text("--methods", "LIST", "Run only these, separated by commas. Bicubic is always shown.");
        var sweep = Flag.Switch("--sweep", "Also vary each of the FuVar methods' three weights from 0.001 to 1000 times its default.");
        var blind = Flag.Switch("--estimate-sensors", "Ignore the folder's response and PSF, and estimate both.");
        var json = Flag.Switch("--json", "Print JSON instead of the tables.");
        var run = new ExperimentFlags("Seeds the endmember extraction.");
        Option<bool> overwrite = Flag.Overwrite();
        var command = new Command("compare", "Run every method on a scene with a known truth; print the scores and write a page of pictures.")
        {
            folder, output, methods, sweep, blind, json, overwrite,
        };
        command.AddAll(run.Options);
        command.SetAction(parsed =>
        {
            FusionMethod[] chosen = Chosen(parsed.GetValue(methods), parsed.GetValue(sweep));
            FusionOptions options = run.Read(parsed);
            KnownScene scene = KnownScene.Load(new SceneFolder(parsed.GetRequiredValue(folder)), parsed.GetValue(blind), terminal);
            string page = parsed.GetValue(output) ?? $"{scene.Name}-comparison.html";
            OutputPaths.Require([page], scene.Files, parsed.GetValue(overwrite));

            var comparison = new Comparison(scene, options, terminal.Cancellation);
            List<string> notes = RunAll(comparison, chosen, terminal);
            Sweep[] sweeps = parsed.GetValue(sweep) ? SweepAll(comparison, terminal) : [];
            using var outputs = new StagedOutputs(parsed.GetValue(overwrite), terminal.Cancellation);
            outputs.Add(page, new ComparisonPage(comparison, sweeps, notes).Render());
            outputs.Commit();
            terminal.Out.Write(parsed.GetValue(json) ? ComparisonText.Json(comparison, sweeps) + "\n" : ComparisonText.Tables(comparison, sweeps));
            terminal.Error.WriteLine($"Wrote {Terminal.Printable(page)}.");
        });
        return command;
    }

    private static FusionMethod[] Chosen(string? list, bool sweep)
    {
        FusionMethod[] methods = list is null
            ? [FusionMethod.GlpHs, FusionMethod.HySure, FusionMethod.Cnmf, FusionMethod.FuVarPaper, FusionMethod.Guided, FusionMethod.FuVar]
            : MethodList.Parse(list);
        return sweep && !methods.Any(method => method is FusionMethod.FuVar or FusionMethod.FuVarPaper)
            ? throw new FusionInputException("--sweep varies the weights of fuvar and fuvar-paper; add one of them to --methods.")
            : methods;
    }

    /// <summary>A method that cannot hold the scene is left out, so that the others are still compared. Returns the warnings, each once.</summary>
    private static List<string> RunAll(Comparison comparison, FusionMethod[] methods, Terminal terminal)
    {
        List<string> notes = [];
        foreach (FusionMethod method in methods)
        {
            terminal.Error.WriteLine($"Running {MethodNames.Of(method)}.");
            try
            {
                Warn(comparison.Add(method).Model.Warnings);
                if (comparison.Runs[^1].Scores.Coverage is < 1 and double covered)
                {
                    Warn([$"{MethodNames.Of(method)} lacks {Html.Percent(1 - covered)} of the reference's values, and is scored on the rest. [partly-scored]"]);
                }
            }
            catch (MemoryLimitException error)
            {
                Warn([$"{MethodNames.Of(method)} was left out. {error.Message} [method-left-out]"]);
            }
        }

        return notes;

        void Warn(IEnumerable<string> sentences)
        {
            foreach (string sentence in sentences.Except(notes).ToArray())
            {
                notes.Add(sentence);
                terminal.Warn(sentence);
            }
        }
    }

    private static Sweep[] SweepAll(Comparison comparison, Terminal terminal) => [.. comparison.Runs.Where(run => run.GivesBothDates).SelectMany(run =>
    {
        terminal.Error.WriteLine($"Sweeping the weights of {run.Name}.");
        return Sweep.Around(run, comparison, terminal.Cancellation);
    })];
}
