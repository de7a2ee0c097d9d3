using FuVar.Calibration.Sites;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Psf;

/// <summary>The one fit of the PSF's width. What the sites do not show clearly stays typical, and the same along both axes.</summary>
internal static class PsfWidth
{
    // Of the variance in coarse pixels: how far instruments differ, and how far one's two axes do.
    private const double LevelPrior = 0.12, SkewPrior = 0.04;

    // Neighbouring pixels err alike.
    private const double Redundancy = 3;

    /// <summary>Takes a step from the last comparison, and returns its size as a share of the variance.</summary>
    /// <param name="set">Just compared.</param>
    /// <param name="last">The step before, or the default. It becomes this one.</param>
    public static double Follow(in SiteSet set, ref SecantStep last)
    {
        ref PlacementFacts facts = ref set.Placement.Facts;
        WidthFit fit = Pooled(set);
        Place before = facts.Sigma / facts.Ratio * (facts.Sigma / facts.Ratio);

        // The fit is a first-order one, and along the cube's axes, which may be turned against the footprint's.
        double upright = Math.Pow(facts.Map.PerRow.Y / facts.Map.PerRow.Length, 2);
        Place asked = (upright * fit.Change) + ((1 - upright) * new Place(fit.Change.X, fit.Change.Y)), change = last.Stretched(asked);
        Place found = before + new Place(Math.Clamp(change.Y, -before.Y / 2, before.Y), Math.Clamp(change.X, -before.X / 2, before.X));
        double doubt = Doubt(set), typical = Footprint.Typical * Footprint.Typical;
        double level = typical + ((((found.Y + found.X) / 2) - typical) * Robust.Weight(doubt, LevelPrior * LevelPrior));
        double skew = (found.Y - found.X) / 2 * Robust.Weight(doubt, SkewPrior * SkewPrior);
        facts.Sigma = Footprint.Bounded(new Place(Math.Sqrt(Math.Max(level + skew, 0)), Math.Sqrt(Math.Max(level - skew, 0))) * facts.Ratio, facts.Ratio);
        Place after = facts.Sigma / facts.Ratio * (facts.Sigma / facts.Ratio);
        last = new SecantStep(asked, after - before);
        return ((after - before) / after).Longer;
    }

    /// <summary>The variance of the error in the PSF's variance, in coarse pixels.</summary>
    public static double Doubt(in SiteSet set)
    {
        Place weight = Pooled(set).Weight;
        return Redundancy / (weight.Y + weight.X + 1e-9);
    }

    private static WidthFit Pooled(in SiteSet set)
    {
        WidthFit total = default;
        foreach (ref Site site in set.Sites.Span)
        {
            total += site.Width;
        }

        return total;
    }
}
