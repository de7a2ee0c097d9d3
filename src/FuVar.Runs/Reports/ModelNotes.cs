using FuVar.IO.Pairs;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;

namespace FuVar.Runs.Reports;

/// <summary>What opening and fitting found out about the inputs, as sentences for the user.</summary>
internal static class ModelNotes
{
    public static void TellInputs(FuseInputs inputs, RunLog log)
    {
        foreach (string note in inputs.Notes)
        {
            if (inputs.Details.Contains(note) && !IO.Warning.HasCode(note))
            {
                log.Detail(note);
            }
            else
            {
                log.Note(note);
            }
        }
    }

    public static void Tell(SceneModel model, FuseInputs inputs, RunLog log)
    {
        log.Note(inputs.Pair.DescribeCut(model) is { } cut ? [cut] : []);
        log.Note([.. DroppedBands(model, inputs.Pair.FusedMetadata.BadBands), .. model.Notes.Except(model.Details)]);
        log.Detail(model.Details);
        log.Warn(model.Warnings);
    }

    public static IEnumerable<string> DroppedBands(SceneModel model, IReadOnlyList<bool> knownBad)
    {
        int[] coarse = [.. model.DroppedHyperspectralBands.ToArray().Where(band => !knownBad.ElementAtOrDefault(band))];
        if (coarse.Length > 0)
        {
            yield return $"Hyperspectral bands {BandSelection.Format(coarse)} are constant or mostly missing; they were dropped, and are nodata in the output.";
        }

        if (model.DroppedMultispectralBands.Length > 0)
        {
            yield return $"Multispectral bands {BandSelection.Format(model.DroppedMultispectralBands.ToArray())} were dropped: "
                + "they are constant, mostly missing, not spectral bands, or outside the hyperspectral range.";
        }
    }
}
