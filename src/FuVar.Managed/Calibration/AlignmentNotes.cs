using FuVar.Inputs.Placing;
using static System.FormattableString;

namespace FuVar.Calibration;

/// <summary>What co-registration found, for the user.</summary>
internal static class AlignmentNotes
{
    // With fewer of the sites matching, much of the result rests on ground that the images do not share.
    private const double MostlyMatched = 0.5;

    // In coarse pixels. Tie points that miss by more leave doubled edges, and so does a field of this range that is not applied.
    private const double LargeResidual = 0.25, LargeRange = 0.5;

    public static AlignmentReport Report(in PlacementFacts facts) => new()
    {
        IsTested = facts.Verdict != Verdict.Untested,
        Matches = facts.Verdict != Verdict.NoMatch,
        MatchedShare = facts.Sites > 0 ? (double)facts.MatchedSites / facts.Sites : 0,
        IsMeasured = facts is { Verdict: Verdict.Match, MaxShift: > 0 },
        OffsetY = facts.Offset.Y,
        OffsetX = facts.Offset.X,
        FieldRange = facts.Range,
        Residual = facts.Residual,
        IsMoved = facts.Correction == Correction.Moved,
        IsRegridded = facts.Correction == Correction.Regridded,
    };

    public static void Tell(in PlacementFacts facts, Findings findings)
    {
        AlignmentReport report = Report(facts);
        TellMatch(facts, report, findings);
        if (report.IsMeasured)
        {
            TellShift(facts, report, findings);
        }

        if (report.IsRegridded)
        {
            findings.Details.Add(Invariant($"The cube was put on an upright grid of {facts.Ratio.Y:0.##} × {facts.Ratio.X:0.##} fine pixels, ")
                + (facts.Verdict == Verdict.Match ? "interpolating only what the fine image does not predict." : "by interpolation."));
        }
    }

    private static void TellMatch(in PlacementFacts facts, AlignmentReport report, Findings findings)
    {
        if (!report.Matches)
        {
            findings.Warnings.Add(
                "The two images do not match: the cube's detail was not found in the fine image within "
                + Invariant($"{Math.Max(facts.MaxShift, 2):0.#} coarse pixels of its stated place, so the result is little more than the cube enlarged. ")
                + "They may show other ground; one may be flipped, turned or georeferenced wrongly; or clouds, snow or flooding may hide what they share. "
                + $"Look at both on a map, mask the clouds, or widen the search with {Caller.Names("--max-shift", "FusionOptions.MaxShift")}. [no-match]");
        }
        else if (!report.IsTested && facts.BandCount > 0)
        {
            findings.Notes.Add("The images share too few measured pixels to check that they match; the cube stays in its stated place.");
        }
        else if (report.IsTested && report.MatchedShare < MostlyMatched)
        {
            findings.Warnings.Add(
                $"The two images do not match in {facts.Sites - facts.MatchedSites} of the {facts.Sites} places that were compared, "
                + "where the result has little true detail. Water and other plain ground do that harmlessly; "
                + "clouds should be masked, and a strong distortion corrected first. [partial-match]");
        }
    }

    private static void TellShift(in PlacementFacts facts, AlignmentReport report, Findings findings)
    {
        findings.Details.Add(
            Invariant($"Co-registration: the cube lies {Rounded(report.OffsetY):0.00} down and {Rounded(report.OffsetX):0.00} right ")
            + Invariant($"of its stated place, varying by up to {report.FieldRange:0.00} over the scene, with a residual of {report.Residual:0.00}, ")
            + (report.IsMoved ? "in fine pixels; it was moved onto the fine image." : "in fine pixels."));
        if (facts.Correction == Correction.None && ((facts.Offset - facts.Centroid) / facts.Ratio).Longer >= 1)
        {
            findings.Warnings.Add(
                "The given PSF keeps the result in the cube's stated place, more than a coarse pixel from the fine image. "
                + $"Leave out {Caller.Names("--psf", "the PointSpread")} to put it on the fine image. [off-fine-image]");
        }

        if (!report.IsRegridded && report.FieldRange > LargeRange * facts.Ratio.Longer)
        {
            findings.Warnings.Add(
                Invariant($"The cube seems distorted by up to {report.FieldRange:0.0} fine pixels, but the tie points are too few or too unsure ")
                + "to correct that, so detail may be misplaced. A larger part of both images gives more of them. [distortion-left]");
        }
        else if (report.Residual > LargeResidual * facts.Ratio.Longer)
        {
            findings.Warnings.Add(
                Invariant($"The tie points miss a smooth shift by {report.Residual:0.0} fine pixels, so edges may be doubled. ")
                + "Relief, tall buildings or an unsteady platform do that; orthorectify both images with the same elevation model. [uneven-shift]");
        }

        // Without the sign of a negative zero.
        static double Rounded(double pixels) => Math.Abs(pixels) < 0.005 ? 0 : pixels;
    }
}
