using System.Numerics;
using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>Finds how far the cube lies from its stated place: an offset by searching, and then a smooth field from tie points.</summary>
internal static class CoRegistration
{
    // The wide search starts with about this many sites.
    private const int FirstSites = 5;

    // In coarse pixels: how far from the others' shift a site is looked for, and how far from it it may still agree.
    private const double NearBound = 4, MostDisagreement = 2.5;

    // The most by which two sites may turn or stretch the cube.
    private const double MostSlope = 0.12;

    private const double MostlyMatched = 0.75;
    private const int MostSearches = 4, MostRounds = 10, PolishRounds = 3, FewestTiePoints = 3;

    // In coarse pixels. A round that moves the field by less is the last.
    private const double Settled = 0.01;

    // A field is applied if it departs from a plain offset by this much (root mean square, in fine and in coarse pixels)
    // and by twice what its tie points scatter. The methods' local shifts take up less, and regridding is not free.
    private const double LeastFinePixels = 0.35, LeastCoarsePixels = 0.1;

    // In coarse pixels. A field this large does more harm than its errors can.
    private const double Harmful = 0.4;

    /// <summary>Fills the placement's shift and findings, and returns the sites that they rest on.</summary>
    public static SiteSet Run(Worker worker, in CubePlacement placement, in SceneSurvey survey, PixelReader groups, PixelReader fine, IRasterSource? positions)
    {
        ref PlacementFacts facts = ref placement.Facts;
        RasterWindow region = SiteLayout.Region(placement);
        if (region.IsEmpty)
        {
            return default;
        }

        var set = new SiteSet(SiteLayout.Spread(worker.Arena, placement, survey, region, dense: false), region, placement, fine, positions);
        set.Read(worker, groups);
        FindOffset(worker, set);
        (facts.Sites, facts.MatchedSites) = (set.Tested, set.Matched);
        facts.Verdict = set.Matched >= (set.Tested > 3 ? 2 : 1) ? Verdict.Match : set.Tested > 0 ? Verdict.NoMatch : Verdict.Untested;
        if (facts.Verdict != Verdict.Match || facts.MaxShift == 0)
        {
            placement.Shift.Nodes.Span.Clear();
            return set;
        }

        (bool varies, bool scatters) = FollowTiePoints(worker, set);
        if (scatters && SiteLayout.Count(region.Rows, dense: true) * SiteLayout.Count(region.Columns, dense: true) > set.Sites.Length)
        {
            set = set with { Sites = SiteLayout.Spread(worker.Arena, placement, survey, region, dense: true) };
            set.Read(worker, groups);
            set.Search(worker, Math.Min(NearBound, facts.MaxShift));
            varies = FollowTiePoints(worker, set).Varies;
        }

        Keep(placement, varies);
        facts.Remedy = varies ? Remedy.Regridded : Remedy.None;
        return set;
    }

    /// <summary>Measures the shift again through a better footprint and relation, because regridding is sensitive to a twentieth of a fine pixel.</summary>
    public static void Polish(Worker worker, in SiteSet set)
    {
        if (set.Placement.Facts.MaxShift > 0)
        {
            Keep(set.Placement, FollowTiePoints(worker, set).Varies);
        }
    }

    private static void Keep(in CubePlacement placement, bool varies)
    {
        if (!varies)
        {
            placement.Shift.Nodes.Span.Fill(placement.Facts.Offset);
        }
    }

    /// <summary>A few sites are searched widely, and the rest near where those that agree put them.</summary>
    private static void FindOffset(Worker worker, in SiteSet set)
    {
        double bound = set.Placement.Facts.MaxShift;
        int every = Math.Max(set.Sites.Length / FirstSites, 1);
        set.Search(worker, bound, every);
        if (set.Matched < 2 && every > 1)
        {
            set.Search(worker, bound);
            every = 1;
        }

        KeepConsensus(set);
        for (int round = 0, before = 0; round < MostSearches && set.Matched > before; round++)
        {
            before = set.Matched;
            FollowSites(worker, set);
            set.Search(worker, Math.Min(NearBound, bound));

            // Sites in a line do not show how the cube is turned across it.
            if (set.Matched == before && set.Matched < MostlyMatched * set.Tested && every > 1)
            {
                set.Search(worker, bound);
                every = 1;
            }
        }
    }

    /// <summary>Unmatches the sites that disagree with the strongest group that one turn, stretch and offset explains.</summary>
    private static void KeepConsensus(in SiteSet set)
    {
        (int First, int Second, double Support) best = (0, 0, 0);
        for (int pair = 0; pair < set.Sites.Length * set.Sites.Length; pair++)
        {
            (int first, int second) = Math.DivRem(pair, set.Sites.Length);
            double support = 0;
            for (int i = 0; i < set.Sites.Length && first <= second; i++)
            {
                support += Agrees(set, first, second, i) ? Math.Sqrt(Math.Max(set.Sites[i].Strength, 1)) : 0;
            }

            // Any two sites fit a turn and a stretch, so those must explain a third.
            support *= first == second ? 1 : 0.66;
            best = support > best.Support ? (first, second, support) : best;
        }

        for (int i = 0; i < set.Sites.Length; i++)
        {
            set.Sites[i].IsMatched = Agrees(set, best.First, best.Second, i);
        }
    }

    private static bool Agrees(in SiteSet set, int first, int second, int other)
    {
        (Site a, Site b, Site site) = (set.Sites[first], set.Sites[second], set.Sites[other]);
        AffineMap map = set.Placement.Facts.Map;
        Complex slope = first == second ? 0 : Of(b.Shift - a.Shift) / (At(b) - At(a));
        return a.IsMatched && b.IsMatched && site.IsMatched && slope.Magnitude <= MostSlope
            && (Of(site.Shift - a.Shift) - (slope * (At(site) - At(a)))).Magnitude <= MostDisagreement * set.Placement.Facts.Ratio.Longer;

        Complex At(in Site site) => Of(map.At(Place.CentreOf(site.Window)));

        static Complex Of(Place place) => new(place.X, place.Y);
    }

    private static void FollowSites(Worker worker, in SiteSet set)
    {
        // The search's step is half a pixel. A site stands for several points, so that three can show a slope.
        const double Accuracy = 0.4;
        const int Copies = 2;
        using var scope = worker.Arena.Scope();
        Span<TiePoint> ties = worker.Arena.Take<TiePoint>(Copies * set.Sites.Length);
        Place ratio = set.Placement.Facts.Ratio;
        int count = 0;
        foreach (ref Site site in set.Sites.Span)
        {
            ties.Slice(count, Copies).Fill(
                new TiePoint(Place.CentreOf(site.Window), site.Shift, new Place(1, 1) / (Copies * Accuracy * Accuracy * (ratio * ratio))));
            count += site.IsMatched ? Copies : 0;
        }

        Store(ShiftField.Fit(worker, ties[..count], set.Region, ratio, mostOrder: 2, set.Gap), set.Placement.Shift);
    }

    /// <summary>Measures tie points and fits the field in turn. Says whether it is worth applying, and whether denser sites might find a better one.</summary>
    private static (bool Varies, bool Scatters) FollowTiePoints(Worker worker, in SiteSet set)
    {
        ref PlacementFacts facts = ref set.Placement.Facts;
        double least = Math.Max(LeastFinePixels, LeastCoarsePixels * facts.Ratio.Longer), spread = 0, scatter = 0;
        facts.Offset = set.Placement.Shift.At(Place.CentreOf(set.Region));
        for (int round = 0; round < MostRounds; round++)
        {
            using var scope = worker.Arena.Scope();
            Span<TiePoint> ties = set.TiePoints(worker);
            if (ties.Length < FewestTiePoints)
            {
                break;
            }

            ShiftField field = ShiftField.Fit(worker, ties, set.Region, facts.Ratio, mostOrder: 3, set.Gap);
            double moved = 0;
            foreach (TiePoint tie in ties)
            {
                moved += ((field.At(tie.Pixel) - set.Placement.Shift.At(tie.Pixel)) / facts.Ratio).Length / ties.Length;
            }

            Store(field, set.Placement.Shift);
            spread = Summarise(worker.Arena, ties, set.Placement);
            scatter = facts.Residual / field.Freedom(ties.Length);

            // A field that is far from mattering needs no more digits.
            if (set.IsRich ? moved < Settled / 4 || round + 1 == PolishRounds : moved < Settled || (moved < 10 * Settled && spread < least / 2))
            {
                break;
            }
        }

        bool varies = spread > Math.Max(least, Math.Min(2 * scatter, Harmful * facts.Ratio.Longer));
        return (varies, facts.Residual > (varies ? least / 4 : least));
    }

    /// <summary>Fills the offset, range and residual, and returns the field's root mean square departure from the offset.</summary>
    private static double Summarise(Arena arena, ReadOnlySpan<TiePoint> ties, in CubePlacement placement)
    {
        ref PlacementFacts facts = ref placement.Facts;
        Span<double> misses = arena.Take<double>(ties.Length), weights = arena.Take<double>(ties.Length);
        (facts.Offset, facts.Range) = (default, 0);
        for (int i = 0; i < ties.Length; i++)
        {
            Place shift = placement.Shift.At(ties[i].Pixel);
            (facts.Offset, misses[i]) = (facts.Offset + (1.0 / ties.Length * shift), (ties[i].Shift - shift).Length);
            weights[i] = Math.Min(ties[i].Weight.Y, ties[i].Weight.X);
        }

        double squares = 0;
        foreach (TiePoint tie in ties)
        {
            double departure = (placement.Shift.At(tie.Pixel) - facts.Offset).Length;
            (facts.Range, squares) = (Math.Max(facts.Range, departure), squares + (departure * departure));
        }

        // A weighted median, so that points on plain ground, which know little, do not pass for a poor fit.
        misses.Sort(weights);
        double half = TensorPrimitives.Sum<double>(weights) / 2;
        for (int i = 0; i < misses.Length && half > 0; half -= weights[i++])
        {
            facts.Residual = misses[i];
        }

        return Math.Sqrt(squares / ties.Length);
    }

    private static void Store(in ShiftField field, NodeGrid grid)
    {
        for (int node = 0; node < grid.Nodes.Length; node++)
        {
            grid.Nodes[node] = field.At(grid.PixelOf(node));
        }
    }
}
