using FuVar.IO.Pairs;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using static System.FormattableString;

namespace FuVar.Runs.Reports;

/// <summary>What a fit found out about the inputs, as sentences for the user.</summary>
internal static class ModelNotes
{
    public static void Tell(SceneModel model, FuseInputs inputs, RunLog log)
    {
        log.Note(Notes(model, inputs));
        log.Warn(Warnings(model));
    }

    private static IEnumerable<string> Notes(SceneModel model, FuseInputs inputs)
    {
        int[] coarse = [.. model.DroppedHyperspectralBands.ToArray().Where(band => !inputs.Pair.FusedMetadata.BadBands.ElementAtOrDefault(band))];
        if (coarse.Length > 0)
        {
            yield return $"Hyperspectral bands {BandSelection.Format(coarse)} are constant or mostly missing; they were dropped, and are nodata in the output.";
        }

        if (model.DroppedMultispectralBands.Length > 0)
        {
            yield return $"Multispectral bands {BandSelection.Format(model.DroppedMultispectralBands.ToArray())} were dropped: they are constant, mostly missing, "
                + "not spectral bands, or outside the hyperspectral range.";
        }

        if (inputs.Response is null && !model.Response.IsEmpty)
        {
            yield return "The spectral response was estimated from the pair."
                + (SceneModel.Gives(model.Method, FusionProduct.MultispectralDate)
                    ? $" Ψ and the cube on the multispectral date are surer with {Caller.Names("--response", "a given Response")}."
                    : "");
        }

        if (model.EstimatedSpread is { } spread)
        {
            yield return Invariant($"Estimated PSF: Gaussian with sigma {spread.SigmaY:0.00} down and {spread.SigmaX:0.00} across, ")
                + Invariant($"and a residual shift of {spread.ShiftY:0.00} down and {spread.ShiftX:0.00} right, in fine pixels.");
        }
    }

    private static IEnumerable<string> Warnings(SceneModel model)
    {
        if (model.MultispectralBias != 0)
        {
            yield return Invariant($"The multispectral image shows a constant bias of about {model.MultispectralBias:G4} against the hyperspectral one. ")
                + "Haze can do that, and so does the offset of 1000 in Sentinel-2 products from baseline 04.00 on, which is never guessed: "
                + Caller.Names("for those, pass --ms-offset -1000, or --ms-scale 0.0001 --ms-offset -0.1.", "for those, read it with an Offset of -1000.");
        }
    }
}
