using static System.FormattableString;

namespace FuVar.Assessment;

/// <summary>Turns an assessment's figures into a verdict and its reasons.</summary>
internal static class Judgement
{
    /// <summary>An unrelated fine image seems to be worth up to about 0.4 dB, by chance.</summary>
    public const double LeastGainDb = 0.5;

    // A fifth less error.
    private const double ClearGainDb = 2;

    // A share is worth a sentence from the first of these, and a masked one denies a good verdict from the second.
    private const double NotableShare = 0.05, LargeShare = 0.3;

    public static (AssessmentVerdict Verdict, string Summary) Of(FusionAssessment found)
    {
        string side = found.GainDb < 0 ? "worse" : "better";
        string gain = Invariant($"One scale down, fusion is {Math.Abs(found.GainDb ?? 0):0.0} dB {side} than bicubic enlargement");
        (AssessmentVerdict verdict, string reason) = found switch
        {
            { Matches: false, FineImageGainDb: < -ClearGainDb } => (AssessmentVerdict.Mismatch,
                "The images do not match as they are, but fit far better with one turned half round. Check their orientation and georeferencing."),
            { Matches: false } => (AssessmentVerdict.Mismatch,
                "The images do not match, so the result is at best the cube enlarged. Check that they show the same ground, and their georeferencing."),
            { GainDb: null } or { FineImageGainDb: null } => (AssessmentVerdict.Unknown,
                "The images share too few measured pixels to be tested one scale down. Look at the result before you rely on it."),
            { GainDb: < 0 } => (AssessmentVerdict.Poor, $"{gain}. Try the default method, or a fine image that is nearer in date."),
            { FineImageGainDb: < LeastGainDb } => (AssessmentVerdict.Poor,
                $"{gain}, but next to none of that comes from the fine image. Try one that is nearer in date, or has more bands."),
            { FineImageGainDb: < ClearGainDb } => (AssessmentVerdict.Fair,
                $"{gain}, but the fine image adds little: expect sharper pictures, not each fine pixel's own spectrum."),
            _ when found.Model.IsDoubtful => (AssessmentVerdict.Fair,
                $"{gain}, but the fit found a fault that this test cannot see, so the true gain is smaller."),
            { MultispectralMaskedShare: >= LargeShare } => (AssessmentVerdict.Fair, $"{gain} where both images are measured."),
            _ => (AssessmentVerdict.Good, $"{gain}, and the fine image adds real detail."),
        };
        return (verdict, string.Join(' ', found.Matches ? [reason, .. Cautions(found)] : new[] { reason }));
    }

    private static IEnumerable<string> Cautions(FusionAssessment found)
    {
        if (found.ChangedShare >= NotableShare)
        {
            yield return Invariant($"The images disagree on {100 * found.ChangedShare:0}% of the ground; trust fine detail less there.");
        }

        if (found.MultispectralMaskedShare >= NotableShare)
        {
            yield return Invariant($"The fine image is masked on {100 * found.MultispectralMaskedShare:0}%, where the cube is only enlarged.");
        }

        if (found.HyperspectralMaskedShare >= NotableShare)
        {
            yield return Invariant($"The cube is masked on {100 * found.HyperspectralMaskedShare:0}%, where there is no result.");
        }

        if (found.Model.Warnings.Count > 0)
        {
            yield return "Read the warnings too.";
        }
    }
}
