using System.CommandLine;
using FuVar.Cli.Flags;
using FuVar.IO;
using FuVar.IO.Grids;
using FuVar.Runs.Assessing;
using static System.FormattableString;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar evaluate</c>: the four scores of a fused cube against its reference.</summary>
internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var fused = new Argument<string>("FUSED") { Description = "The cube to score." };
        var reference = new Argument<string>("REFERENCE") { Description = "The truth, on the same grid and in the same units." };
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
        RasterWindow? part = PlaceOfPart(fused, reference);
        QualityScores scores;
        try
        {
            scores = ImageQuality.Measure(fused, CroppedSource.Of(reference, part ?? reference.Shape.Extent), ratio ?? 1, terminal.Cancellation);
        }
        catch (FusionInputException error)
        {
            throw new FusionInputException($"{fusedPath} cannot be scored against {referencePath}. {error.Message}", error);
        }

        foreach (RasterFile file in new[] { fused, reference })
        {
            file.Notes.ToList().ForEach(terminal.Note);
        }

        if (part is { } window)
        {
            terminal.Note($"The fused cube is a part of the reference, from row {window.Row + 1} and column {window.Column + 1}; only that part was scored.");
        }
        else if (fused.Metadata.Georeference is { Transform: var placed } && reference.Metadata.Georeference is { Transform: var truth }
            && truth.ToPixel(placed.X, placed.Y) is var (column, row) && double.Hypot(column, row) > 0.5)
        {
            terminal.Warn("The two images lie in different places on the map; they were compared pixel by pixel. [other-place]");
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

    /// <summary>Where a result that was cut to the cube's coverage lies on the reference's grid. Null for any other.</summary>
    private static RasterWindow? PlaceOfPart(RasterFile fused, RasterFile reference)
    {
        // In pixels: what the digits of a header can lose.
        const double Rounding = 0.01;
        (int rows, int columns, _) = fused.Shape;
        if (fused.Metadata.Georeference is not { Transform: var own } || reference.Metadata.Georeference is not { Transform: var truth })
        {
            return null;
        }

        (double left, double top) = truth.ToPixel(own.X, own.Y);
        (double right, double bottom) = truth.ToPixel(
            own.X + (columns * own.XPerColumn) + (rows * own.XPerRow), own.Y + (columns * own.YPerColumn) + (rows * own.YPerRow));
        var window = new RasterWindow((int)Math.Round(top), (int)Math.Round(left), rows, columns);
        bool onGrid = double.Hypot(top - window.Row, left - window.Column) + double.Hypot(bottom - window.EndRow, right - window.EndColumn) < Rounding;
        return onGrid && window != reference.Shape.Extent && window.Intersect(reference.Shape.Extent) == window ? window : null;
    }
}
