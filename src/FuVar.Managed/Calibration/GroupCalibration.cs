using FuVar.Calibration.Placement;
using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Inputs.Enlarged;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration;

/// <summary>The steps that every group of the cube's bands takes. One that fails leaves what the step before it measured.</summary>
internal static class GroupCalibration
{
    /// <summary>In coarse pixels: the shift that a PSF may hold, and that is measured even where the cube is not to be moved.</summary>
    public const double PsfReach = 2.25;

    // A cube too small to be searched for is calibrated all the same if the fine image leaves less than this of its detail.
    private const double MostUnexplained = 0.5;

    // In fine pixels. Where the images differ anyway, a larger offset gains little on the cube's grid and much on the fine one.
    private const double Negligible = 0.08;

    // A field that varies by fewer fine pixels, and gains less, is left to the methods' local shifts, which cost less than regridding.
    private const double LargeRange = 0.4, LargeGain = 0.3;

    /// <summary>Finds a group's sites in the fine image, and settles its shift and PSF on them. They stay in the arena.</summary>
    public static SiteSet Find(Worker worker, in SiteImages images, in CubePlacement placement, BandLanes lanes, in SceneSurvey survey, NativeGrid? native)
    {
        ref PlacementFacts facts = ref placement.Facts;
        SiteSet set = SiteSet.Read(worker, images, placement, lanes, SiteLayout.Choose(worker.Arena, placement, survey, native, SiteLayout.Few));
        SiteSearch.Run(worker, set, facts.MaxShift > 0 ? facts.MaxShift : PsfReach);
        facts.Sites = set.Tested;
        facts.MatchedSites = set.Matched;
        facts.Verdict = set.Matched >= (set.Tested > 3 ? 2 : 1) ? Verdict.Match : set.Tested > 0 ? Verdict.NoMatch : Verdict.Untested;
        if (facts.Verdict == Verdict.Match)
        {
            set.HoldFine(worker);
            Settling.Run(worker, set with { FindsBands = facts.MaxShift > 0 }, varies: facts.MaxShift > 0);
            MeasureUnexplained(worker, set);
        }
        else
        {
            placement.Shift.Nodes.Span.Clear();
            if (facts.Verdict == Verdict.Untested && !set.Sites.IsEmpty)
            {
                TryUnsearched(worker, set);
            }
        }

        return set;
    }

    /// <summary>Keeps the field or makes it a plain offset, and then looks for pixels that lie off their places.</summary>
    public static void Finish(Worker worker, in SiteSet set, in SceneSurvey survey, NativeGrid? native)
    {
        ref PlacementFacts facts = ref set.Placement.Facts;
        if (set.Placement.Group.Unexplained == 0)
        {
            return;
        }

        bool searches = facts is { Verdict: Verdict.Match, MaxShift: > 0 };
        Judge field = FieldFit.JudgeField(worker, set, out Place offset);
        bool varies = searches && IsWorthRegridding(field, facts);
        if (searches && Scatters(facts, varies) && SiteLayout.DenseCount(set.Region) > set.Sites.Length)
        {
            varies = FollowDensely(worker, set, survey, native, out offset);
        }

        if (varies && BeatsPlain(worker, set, offset.Rounded()))
        {
            // Regridding is sensitive to a twentieth of a fine pixel.
            facts.Correction = Correction.Regridded;
        }
        else if (varies)
        {
            (facts.Offset, facts.Range) = (offset.Rounded() + default(Place), 0);
            set.Placement.Shift.Nodes.Span.Fill(facts.Offset);
            set.Compare(worker);
        }
        else
        {
            facts.Offset = offset;

            // A shift of whole pixels keeps the PSF's shape, and aligned images are left as they are.
            Judge fraction = FieldFit.JudgeOffset(set, offset.Rounded());
            bool isReal = fraction.Agrees || (fraction.IsSure && (offset - offset.Rounded()).Longer > Negligible);
            facts.Offset = isReal ? offset : offset.Rounded() + default(Place);
            set.Placement.Shift.Nodes.Span.Fill(facts.Offset);
        }

        if (searches && native is null)
        {
            JitterFit.Run(worker, set);
        }

        MeasureUnexplained(worker, set);
    }

    /// <summary>Fits what a regridder predicts the group's bands with.</summary>
    public static void FitPrediction(Worker worker, in SiteSet set)
    {
        if (set.Placement.Group.Unexplained > 0)
        {
            using var scope = worker.Arena.Scope();
            NormalEquations sums = set.PooledSums(worker.Arena, out double pixels);
            Matrix onLanes = SiteComparison.Regression(worker, sums, pixels).Transposed(worker.Arena).SliceRows(0, set.Lanes.Count);
            set.Lanes.ToBands(worker, set.Images.Moments.Covariance, onLanes.Transposed(worker.Arena), set.Placement.Weights);
        }
    }

    // Zero stands for a group that was not calibrated, so a perfect fit is kept above it.
    private static void MeasureUnexplained(Worker worker, in SiteSet set) =>
        set.Placement.Group.Unexplained = Math.Max(set.Unexplained(worker.Arena), double.Epsilon);

    private static bool IsWorthRegridding(in Judge field, in PlacementFacts facts) => field.Agrees && (facts.Range > LargeRange || field.Gain > LargeGain);

    /// <summary>
    /// The judge's other verdicts keep the regression as it is. On regular ground some fields only trade places with that, so
    /// this one fits it anew for both.
    /// </summary>
    private static bool BeatsPlain(Worker worker, in SiteSet set, Place offset)
    {
        using var scope = worker.Arena.Scope();
        Span<Place> field = worker.Arena.Copy<Place>(set.Placement.Shift.Nodes);
        set.Placement.Shift.Nodes.Span.Fill(offset);
        set.Compare(worker);
        Span<SiteCell> plain = worker.Arena.Copy<SiteCell>(set.Cells);
        field.CopyTo(set.Placement.Shift.Nodes);
        set.Compare(worker);
        return set.JudgedAgainst(plain).Gain > Judge.LeastGain / 2;
    }

    /// <summary>Whether the tie points miss the shift by enough, in coarse pixels, for denser sites to find a better one.</summary>
    private static bool Scatters(in PlacementFacts facts, bool varies) => facts.Residual > (varies ? 0.04 : 0.12) * facts.Ratio.Longer;

    private static bool FollowDensely(Worker worker, in SiteSet few, in SceneSurvey survey, NativeGrid? native, out Place offset)
    {
        using var scope = worker.Arena.Scope();
        Span<RasterWindow> windows = SiteLayout.Choose(worker.Arena, few.Placement, survey, native, SiteLayout.DenseCount(few.Region));
        SiteSet dense = SiteSet.Read(worker, few.Images, few.Placement, few.Lanes, windows);
        SiteSearch.Search(worker, dense, Math.Min(SiteSearch.NearBound, few.Placement.Facts.MaxShift));
        Settling.Run(worker, dense, varies: true);
        return IsWorthRegridding(FieldFit.JudgeField(worker, dense, out offset), few.Placement.Facts);
    }

    /// <summary>Settles from the stated place, and from the search's best guess, and keeps the better if it predicts the cube.</summary>
    private static void TryUnsearched(Worker worker, in SiteSet set)
    {
        using var scope = worker.Arena.Scope();
        CubePlacement placement = set.Placement;
        Span<double> start = worker.Arena.Copy<double>(placement.Values), best = worker.Arena.Copy<double>(start);
        double least = MostUnexplained;
        foreach (ref Site site in set.Sites.Span)
        {
            site.IsMatched = true;
        }

        foreach (Place guess in set.Sites[0].Shift == default ? [default] : (ReadOnlySpan<Place>)[default, set.Sites[0].Shift])
        {
            start.CopyTo(placement.Values);
            placement.Shift.Nodes.Span.Fill(guess);
            Settling.Run(worker, set, varies: false);
            MeasureUnexplained(worker, set);
            if (placement.Group.Unexplained < least && (placement.Facts.Offset / placement.Facts.Ratio).Longer < PsfReach)
            {
                least = placement.Group.Unexplained / 2;
                placement.Values.Span.CopyTo(best);
            }
        }

        best.CopyTo(placement.Values);
        set.Compare(worker);
    }
}
