using FuVar.Calibration.Psf;
using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Statistics;

namespace FuVar.Calibration.Placement;

/// <summary>Compares the sites and corrects the placement in turn, until it hardly moves.</summary>
internal static class Settling
{
    private const int MostRounds = 10;

    // A step leaves about a fifth of itself to do. In coarse pixels, and as a share of the PSF's variance.
    private const double SettledShift = 0.02;

    private const double SettledWidth = 0.04;

    /// <summary>Follows the shift and the PSF's width.</summary>
    public static void Run(Worker worker, in SiteSet set, bool varies)
    {
        (SecantStep, SecantStep) last = default;
        for (int round = 0; round < MostRounds && !Step(worker, set, varies, ref last); round++)
        {
        }
    }

    /// <summary>One round. Returns whether it is the last that is needed.</summary>
    public static bool Step(Worker worker, in SiteSet set, bool varies, ref (SecantStep Shift, SecantStep Width) last)
    {
        set.Compare(worker);
        double moved = FieldFit.Follow(worker, set, varies, ref last.Shift);

        // Images that agree closely show a small error, and suffer from it. An offset that will be rounded needs no such care.
        ref readonly PlacementFacts facts = ref set.Placement.Facts;
        bool isRounded = (facts.Offset - facts.Offset.Rounded()).Longer + facts.Range < SettledShift * facts.Ratio.Longer;
        double settled = isRounded ? SettledShift : Math.Clamp(facts.Residual / facts.Ratio.Longer / 5, SettledShift / 10, SettledShift);
        return (PsfWidth.Follow(set, ref last.Width) < SettledWidth) & (moved < settled);
    }
}
