using FuVar.Calibration.Placement;
using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Bands;

/// <summary>Finds fine bands that lie apart, as those of a camera with a lens for each do, and moves them on to the most central one.</summary>
internal static class FineBandShifts
{
    private const int MostRounds = 8;

    // In fine pixels. The methods' slopes follow less as well, and do not blur.
    private const double LeastShift = 0.3;

    private const double Settled = 0.03;

    /// <summary>Whether the last comparison shows enough for a trial to be worth its time.</summary>
    public static bool AreLikely(Arena arena, in SiteSet set)
    {
        using var scope = arena.Scope();
        Span<SlopeFit> fits = Pooled(arena, set);
        Place central = fits[Central(arena, fits, default)].Step;
        (double gain, double furthest) = (0, 0);
        foreach (SlopeFit fit in fits)
        {
            gain += fit.RR > 0 ? (fit.MisfitAfter(central) - fit.MisfitAfter(fit.Step)) / fit.RR / fits.Length : 0;
            furthest = Math.Max(furthest, (fit.Step - central).Longer);
        }

        return gain > Judge.LeastGain && furthest > LeastShift;
    }

    /// <summary>Follows the bands, the cube's offset and the PSF's width. The shifts are the fine image's stage's.</summary>
    public static void Follow(Worker worker, in SiteSet set, Span<Place> shifts)
    {
        Arena arena = worker.Arena;
        ReadOnlySpan<int> bands = set.Placement.FineBands.Bands;
        for (int round = 0; round < MostRounds; round++)
        {
            using var scope = arena.Scope();
            (SecantStep, SecantStep) none = default;
            bool settled = Settling.Step(worker, set, varies: false, ref none);
            Span<SlopeFit> fits = Pooled(arena, set);
            Span<Place> present = arena.Take<Place>(bands.Length);
            for (int i = 0; i < bands.Length; i++)
            {
                present[i] = shifts[bands[i]];
            }

            int central = Central(arena, fits, present);
            Place common = present[central] + fits[central].Step;
            double moved = 0;
            for (int i = 0; i < bands.Length; i++)
            {
                Place shift = present[i] + fits[i].Step - common;
                shifts[bands[i]] = 1 / Math.Max(shift.Longer / ShiftedStage.MostApart, 1) * shift;
                moved = Math.Max(moved, (shifts[bands[i]] - present[i]).Longer);
            }

            set.RefreshFine(worker);
            if (settled && moved < Settled)
            {
                break;
            }
        }
    }

    private static Span<SlopeFit> Pooled(Arena arena, in SiteSet set)
    {
        Span<SlopeFit> fits = arena.Take<SlopeFit>(set.Placement.FineBands.Count);
        foreach (ref Site site in set.Sites.Span)
        {
            for (int band = 0; band < fits.Length; band++)
            {
                fits[band] += site.FineBands[band].Slopes;
            }
        }

        return fits;
    }

    /// <summary>The band that lies nearest to all the others. An earlier one wins unless a later is clearly nearer.</summary>
    private static int Central(Arena arena, ReadOnlySpan<SlopeFit> fits, ReadOnlySpan<Place> present)
    {
        const double Clearly = 0.9;
        Span<Place> places = arena.Take<Place>(fits.Length);
        for (int band = 0; band < fits.Length; band++)
        {
            places[band] = fits[band].Step + (present.IsEmpty ? default : present[band]);
        }

        (int central, double least) = (0, double.MaxValue);
        for (int band = 0; band < places.Length; band++)
        {
            double sum = 0;
            foreach (Place other in places)
            {
                sum += (other - places[band]).Length;
            }

            (central, least) = sum < Clearly * least ? (band, sum) : (central, least);
        }

        return central;
    }
}
