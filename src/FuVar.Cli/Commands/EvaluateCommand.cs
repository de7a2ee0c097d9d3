using System.CommandLine;
using FuVar.Cli.Flags;
using FuVar.IO;
using FuVar.Runs.Assessing;
using static System.FormattableString;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar evaluate</c>: the four scores of a fused cube against its reference.</summary>
internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var fused = new Argument<string>("FUSED") { Description = "The cube to score." };
        var reference = new Argument<string>("REFERENCE") { Description = "The truth, of the same size and in the same units." };
        var ratio = Flag.Number("--ratio", "Fine pixels across a coarse one. ERGAS needs it.");
        var json = Flag.Switch("--json", "Print the scores as JSON.");
        var command = new Command("evaluate", "Score a fused cube against a reference: PSNR, SAM, ERGAS and UIQI.") { fused, reference, ratio, json };
        command.SetAction(parsed =>
        {
            QualityScores scores = Measure(parsed.GetRequiredValue(fused), parsed.GetRequiredValue(reference), parsed.GetValue(ratio), terminal);
            terminal.Out.WriteLine(parsed.GetValue(json)
                ? ScoreJson.Document(writer => writer.WriteScores(scores))
                : string.Join('\n', Score.All.Select(score => $"{score.Name,-5} {score.Text(scores, "F3"),8} {score.Unit}".TrimEnd())));
        });
        return command;
    }

    private static QualityScores Measure(string fusedPath, string referencePath, double? ratio, Terminal terminal)
    {
        using RasterFile fused = RasterFile.Open(fusedPath), reference = RasterFile.Open(referencePath);
        QualityScores scores;
        try
        {
            scores = ImageQuality.Measure(fused, reference, ratio ?? 1, terminal.Cancellation);
        }
        catch (FusionInputException error)
        {
            throw new FusionInputException($"{fusedPath} cannot be scored against {referencePath}. {error.Message}", error);
        }

        foreach (RasterFile file in new[] { fused, reference })
        {
            file.Notes.ToList().ForEach(terminal.Note);
        }

        if (fused.Metadata.Georeference is { Transform: var placed } && reference.Metadata.Georeference is { Transform: var truth }
            && truth.ToPixel(placed.X, placed.Y) is var (column, row) && double.Hypot(column, row) > 0.5)
        {
            terminal.Warn("The two images lie in different places on the map; they were compared pixel by pixel.");
        }

        if (scores.Coverage < 1)
        {
            terminal.Note(Invariant($"The fused cube lacks {100 * (1 - scores.Coverage):G3}% of the reference's values; they were left out."));
        }

        if (ratio is null)
        {
            terminal.Note("ERGAS needs --ratio.");
        }

        return ratio is null ? scores with { Ergas = double.NaN } : scores;
    }
}
