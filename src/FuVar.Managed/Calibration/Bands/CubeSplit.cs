using FuVar.Calibration.Placement;
using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Calibration.Bands;

/// <summary>Two groups of the cube's bands that lie apart or differ in sharpness, as those of two detectors do.</summary>
internal readonly record struct CubeSplit(SiteSet First, SiteSet Second, double Gain)
{
    // What a change of group from one band to the next costs, in logarithms of a band's misfit. Bands of mere noise follow their neighbours.
    private const double SwitchCost = 0.25;

    /// <summary>
    /// Fits the likeliest split of a set that was just compared. Null unless the judge prefers it, and otherwise it stays in the arena.
    /// The boundary is known to a lane until <see cref="Refined"/>.
    /// </summary>
    public static CubeSplit? Try(Worker worker, in SiteSet set, bool varies)
    {
        Arena arena = worker.Arena;
        if (LikeliestBoundary(arena, set) is not { } boundary)
        {
            return null;
        }

        Span<bool> members = arena.Take<bool>(set.Lanes.LaneOfBand.Length);
        Span<SiteSet> parts = [default, default];
        (double gain, bool isSure) = (0, false);
        for (int side = 0; side < parts.Length; side++)
        {
            for (int band = 0; band < members.Length; band++)
            {
                members[band] = set.Lanes.LaneOfBand[band] >= 0 && (set.Lanes.LaneOfBand[band] >= boundary) == (side == 1);
            }

            SiteSet part = parts[side] = set.With(worker, BandLanes.Of(arena, set.Images.Moments.Covariance, members));
            using var scope = arena.Scope();
            part.Compare(worker);
            Span<SiteCell> together = arena.Copy<SiteCell>(part.Cells);
            Settling.Run(worker, part with { IsOnTrial = true }, varies);
            part.Compare(worker);
            Judge judge = part.JudgedAgainst(together);
            gain += judge.Gain * part.Lanes.Bands / set.Lanes.Bands;
            isSure |= judge.IsSure;
        }

        return isSure && gain > Judge.LeastGain ? new CubeSplit(parts[0], parts[1], gain) : null;
    }

    /// <summary>Gives each band to the group whose placement predicts it better. Two detectors' bands may alternate where they overlap.</summary>
    public CubeSplit Refined(Worker worker)
    {
        Arena arena = worker.Arena;
        int bands = First.Lanes.LaneOfBand.Length;
        Span<bool> first = arena.Take<bool>(bands), second = arena.Take<bool>(bands);
        using (arena.Scope())
        {
            Span<int> members = arena.Take<int>(First.Lanes.Bands + Second.Lanes.Bands);
            for (int band = 0, count = 0; count < members.Length; band++)
            {
                members[count] = band;
                count += First.Lanes.LaneOfBand[band] >= 0 || Second.Lanes.LaneOfBand[band] >= 0 ? 1 : 0;
            }

            Span<double> leanings = arena.Take<double>(members.Length);
            for (int start = 0; start < members.Length; start += Image.StrideUnit)
            {
                int count = Math.Min(Image.StrideUnit, members.Length - start);
                MeasureLeanings(worker, members.Slice(start, count), leanings.Slice(start, count));
            }

            Span<bool> inSecond = Smoothest(arena, leanings);
            for (int i = 0; i < members.Length; i++)
            {
                (inSecond[i] ? second : first)[members[i]] = true;
            }
        }

        Matrix covariance = First.Images.Moments.Covariance;
        return first.Contains(true) && second.Contains(true)
            ? new CubeSplit(First.With(worker, BandLanes.Of(arena, covariance, first)), Second.With(worker, BandLanes.Of(arena, covariance, second)), Gain)
            : this;
    }

    /// <summary>The first lane of the second group, if the lanes' own shifts and widths promise a gain that the judge could accept.</summary>
    private static int? LikeliestBoundary(Arena arena, in SiteSet set)
    {
        using var scope = arena.Scope();
        Span<BandFinding> lanes = arena.Take<BandFinding>(set.Lanes.Count);
        foreach (ref Site site in set.Sites.Span)
        {
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                lanes[lane] += site.CubeLanes[lane];
            }
        }

        (int? best, double most) = (null, 0);
        for (int boundary = 1; boundary < lanes.Length; boundary++)
        {
            double gain = (Removable(lanes[..boundary]) + Removable(lanes[boundary..]) - Removable(lanes)) / (lanes[0].Slopes.RR * lanes.Length);
            (best, most) = gain > most ? (boundary, gain) : (best, most);
        }

        return most > Judge.LeastGain / 2 ? best : null;
    }

    /// <summary>The misfit that one shift and one width for some lanes would take out.</summary>
    private static double Removable(ReadOnlySpan<BandFinding> lanes)
    {
        BandFinding sum = default;
        foreach (BandFinding lane in lanes)
        {
            sum += lane;
        }

        return sum.Slopes.RR - sum.Slopes.MisfitAfter(sum.Slopes.Step) + sum.Width.Change.Dot(sum.Width.Sum);
    }

    /// <summary>For each band, whether it is in the second group: the choice that costs least, switches included (Viterbi).</summary>
    private static Span<bool> Smoothest(Arena arena, ReadOnlySpan<double> leanings)
    {
        // How much less the best path so far costs if it ends in the second group.
        Span<double> leads = arena.Take<double>(leanings.Length);
        for (int i = 0; i < leads.Length; i++)
        {
            leads[i] = leanings[i] + (i > 0 ? Math.Clamp(leads[i - 1], -SwitchCost, SwitchCost) : 0);
        }

        Span<bool> inSecond = arena.Take<bool>(leads.Length);
        for (int i = leads.Length - 1; i >= 0; i--)
        {
            inSecond[i] = leads[i] > (i == leads.Length - 1 ? 0 : inSecond[i + 1] ? -SwitchCost : SwitchCost);
        }

        return inSecond;
    }

    /// <summary>For a vector's worth of bands, how much lower the logarithm of their misfit is with the second placement.</summary>
    private void MeasureLeanings(Worker worker, ReadOnlySpan<int> bands, Span<double> leanings)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Span<bool> members = arena.Take<bool>(First.Lanes.LaneOfBand.Length);
        foreach (int band in bands)
        {
            members[band] = true;
        }

        SiteSet single = First.With(worker, BandLanes.Of(arena, First.Images.Moments.Covariance, members));
        foreach (int sign in (ReadOnlySpan<int>)[1, -1])
        {
            (single with { Placement = sign > 0 ? First.Placement : Second.Placement }).Compare(worker);
            NormalEquations sums = single.PooledSums(arena, out double pixels);
            Matrix weights = SiteComparison.Regression(worker, sums, pixels).Transposed(arena);
            for (int lane = 0; lane < bands.Length; lane++)
            {
                leanings[lane] += sign * Math.Log((Math.Max(sums.Targets[lane, lane] - sums.Explained(weights, lane), 0) / pixels) + 1e-30);
            }
        }
    }
}
