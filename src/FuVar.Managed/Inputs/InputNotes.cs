using FuVar.Inputs.Survey;
using FuVar.Patches;
using static System.FormattableString;

namespace FuVar.Inputs;

/// <summary>What the stages that need only one image did, for the user.</summary>
internal static class InputNotes
{
    /// <param name="model">Fitted.</param>
    /// <param name="fineBands">All of the fine image's.</param>
    /// <param name="bias">See <c>SceneModel.MultispectralBias</c>.</param>
    /// <param name="findings">Gets the sentences.</param>
    public static void Tell(InputModel model, int fineBands, double bias, Findings findings)
    {
        if (model.Enlargement.Grid.Values is [var grid])
        {
            string subject = model.Enlargement.Whole is null ? $"{Masks.Count(model.Enlargement.Bands.Values)} of the cube's bands were" : "The cube was";
            findings.Notes.Add(
                Invariant($"{subject} enlarged {grid.Y.Pitch:0.##} × {grid.X.Pitch:0.##} times before, ")
                + Invariant($"by {(grid.Taps == 1 ? "repeating pixels" : "interpolation")}. ")
                + $"Its {grid.Y.Count} × {grid.X.Count} true pixels were fused.");
        }

        string? advice = null;
        if (model.Cleaning.Facts.Values is [var facts])
        {
            findings.Notes.AddRange(CleaningReport.Flaws(model.Cleaning.Coarse, "hyperspectral", "--hs-nodata", facts.CoarsePixels));
            findings.Notes.AddRange(CleaningReport.Flaws(model.Cleaning.Fine, "multispectral", "--ms-nodata", facts.FinePixels));
            findings.Notes.AddRange(CleaningReport.Sharpened(model.Cleaning.Sharpening, fineBands));
            advice = CleaningReport.OffsetAdvice(bias, facts.DarkestFine);
        }

        if (advice is not null)
        {
            findings.Warnings.Add($"{advice} [fine-image-offset]");
        }
        else if (bias != 0)
        {
            findings.Details.Add(CleaningReport.Bias(bias));
        }
    }
}
