using FuVar.Calibration.Psf;
using FuVar.Calibration.Response;
using static System.FormattableString;

namespace FuVar.Calibration;

/// <summary>What was found of the PSF and the response, for the user.</summary>
internal static class SensorNotes
{
    /// <param name="checks">What the fit made of the sensors.</param>
    /// <param name="psf">The Gaussian in use.</param>
    /// <param name="corrects">Whether the method used the order of the bands that was found.</param>
    /// <param name="givesOtherDate">Whether it gives what depends on the response.</param>
    /// <param name="findings">Gets the sentences.</param>
    public static void Tell(SensorChecks checks, GaussianSpread psf, bool corrects, bool givesOtherDate, Findings findings)
    {
        if (checks.Spread == PsfSource.Fallback)
        {
            findings.Notes.Add(
                $"The PSF could not be estimated: the images are too small or too unlike. One with {Widths(psf)} was assumed, in fine pixels. "
                + $"If you know the PSF, give it with {Caller.Names("--psf", "PointSpread")}.");
        }
        else if (checks.Spread == PsfSource.Narrowed)
        {
            findings.Notes.Add(
                Invariant($"The given PSF (as wide as a sigma of {checks.GivenSigma:0.00} fine pixels) is wider than the blur between the images, ")
                + $"and would over-sharpen the result. A Gaussian with {Widths(psf)} and the same centre was used instead.");
        }

        if (checks.Response != ResponseSource.Given)
        {
            string doubt = checks.Response == ResponseSource.Fitted ? " It is no common sensor's, and a change between the dates can misplace its bands." : "";
            string advice = $"{doubt} Ψ and the cube on the multispectral date are surer with {Caller.Names("--response", "a given Response")}.";
            findings.Details.Add("The spectral response was estimated from the pair." + (givesOtherDate ? advice : ""));
        }

        TellBandOrder(checks.RowOffsets, corrects, findings);
    }

    public static string Estimated(GaussianSpread psf) =>
        Invariant($"Estimated PSF: Gaussian with {Widths(psf)}, and a residual shift of {psf.ShiftY:0.00} down and {psf.ShiftX:0.00} right, in fine pixels.");

    private static string Widths(GaussianSpread psf) => Invariant($"sigma {psf.SigmaY:0.00} down and {psf.SigmaX:0.00} across");

    private static void TellBandOrder(ReadOnlySpan<double> offsets, bool corrected, Findings findings)
    {
        List<string> moves = [];
        for (int band = 0; band < offsets.Length; band++)
        {
            if (offsets[band] != 0)
            {
                moves.Add(Invariant($"{band + 1} as {band + 1 + offsets[band]}"));
            }
        }

        if (moves.Count > 0)
        {
            findings.Warnings.Add(
                "The multispectral bands are not in the order that the response assumes. The images clearly fit another order, "
                + (corrected ? "which was used" : "which this method does not use")
                + $": counting the bands in use from 1, it takes {string.Join(", ", moves)}. Neighbouring bands may still be confused. "
                + Caller.Names("Check the stack, and name its bands with --ms-bands.", "Check the order of the bands and of the Response's rows.")
                + " [band-order]");
        }
    }
}
