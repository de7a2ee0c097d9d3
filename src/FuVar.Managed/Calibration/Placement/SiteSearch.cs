using System.Numerics;
using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Inputs.Regridding;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>Finds the sites in the fine image, to about half a coarse pixel, and leaves a first shift through them in the placement.</summary>
internal static class SiteSearch
{
    /// <summary>In coarse pixels: how far from the others' shift a site is looked for.</summary>
    public const double NearBound = 4;

    // The wide search starts with so many sites, the best first.
    private const int FirstSites = 5, MostSearches = 4;

    // How far, in coarse pixels, a site may lie from the others and still agree; and the most by which two may turn or stretch the cube.
    private const double MostDisagreement = 2.5, MostSlope = 0.12;

    private const double MostlyMatched = 0.75;

    /// <summary>A few sites are searched widely, and the rest near where those that agree put them.</summary>
    public static void Run(Worker worker, in SiteSet set, double bound)
    {
        Search(worker, set, bound, FirstSites);
        bool widely = set.Sites.Length <= FirstSites;
        if (set.Matched < 2 && !widely)
        {
            Search(worker, set, bound);
            widely = true;
        }

        KeepConsensus(set);
        for (int round = 0, before = 0; round < MostSearches && set.Matched > before; round++)
        {
            before = set.Matched;
            FollowSites(worker, set);
            Search(worker, set, Math.Min(NearBound, bound));

            // Sites in a line do not show how the cube is turned across it.
            if (set.Matched == before && set.Matched < MostlyMatched * set.Tested && !widely)
            {
                Search(worker, set, bound);
                widely = true;
            }
        }
    }

    /// <summary>Searches those of the first sites that do not match yet.</summary>
    public static void Search(Worker worker, in SiteSet set, double bound, int first = int.MaxValue)
    {
        using var scope = worker.Arena.Scope();
        worker.For(Math.Min(set.Sites.Length, first), new Searches(set, set.FootprintOf(worker.Arena), bound));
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
        // The search's step is half a pixel.
        const double Accuracy = 0.3;
        using var scope = worker.Arena.Scope();
        Span<TiePoint> ties = worker.Arena.Take<TiePoint>(set.Sites.Length);
        Place ratio = set.Placement.Facts.Ratio;
        int count = 0;
        foreach (ref Site site in set.Sites.Span)
        {
            ties[count] = new TiePoint(Place.CentreOf(site.Window), site.Shift, new Place(1, 1) / (Accuracy * Accuracy * (ratio * ratio)));
            count += site.IsMatched ? 1 : 0;
        }

        // Too few sites for a judge. A slope or a bend that is not there is within the tie points' reach, and they take it out.
        new ShiftField(worker, ties[..count], set.Region, ratio, new FieldShape(count >= 10 ? 2 : count >= 2 ? 1 : 0)).Store(set.Placement.Shift);
    }

    private readonly struct Searches(SiteSet set, Footprint footprint, double bound) : IJob
    {
        public void Run(int item, Worker worker)
        {
            if (!set.Sites[item].IsMatched)
            {
                OffsetSearch.Run(worker, set.Images.Fine, set.Placement, footprint, bound, ref set.Sites[item]);
            }
        }
    }
}
