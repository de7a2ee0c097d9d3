using FuVar.Memory;

namespace FuVar.Calibration.Response;

/// <summary>Checks that each multispectral band is the one that its row of a given response describes.</summary>
internal static class BandOrder
{
    /// <summary>The search takes the fourth power of the bands, and larger stacks are not put together by hand.</summary>
    public const int MostBands = 40;

    // With fewer pixels, a correlation is mostly chance.
    private const int FewestPixels = 36;

    // Neighbouring bands are near twins, and a change between the dates can make any of them fit best. So each band
    // that moves has a price, and so has each break in the order, of which a real mistake makes few.
    private const double MovePrice = 0.1, BreakPrice = 0.3;

    // The misfit must fall by this much per band that moves. A strong change between few materials can do that too,
    // but it hardly ever makes the change along the spectrum twice as smooth, let alone by this factor.
    private const double ClearGain = 0.35, ClearSmoothing = 5;

    /// <summary>Whether another order fits clearly better. Band b is then the one that row <c>order[b]</c> describes.</summary>
    public static bool TryCorrect(Arena arena, in BandFit fit, Span<int> order)
    {
        using var scope = arena.Scope();
        for (int band = 0; band < order.Length; band++)
        {
            order[band] = band;
        }

        if (fit.Pixels < FewestPixels)
        {
            return false;
        }

        // The roughness is a witness that the search has not heard. Afterwards it helps to tell twins apart.
        (double misfit, double roughness) = (fit.Misfit(order), fit.Roughness(order));
        Search(arena, new Objective(fit, Prices: 1, Smoothness: 0), order);
        if (!(misfit - fit.Misfit(order) > ClearGain * Moved(order) && roughness - fit.Roughness(order) > Math.Log(ClearSmoothing)))
        {
            return false;
        }

        Search(arena, new Objective(fit, Prices: 1, Smoothness: 1), order);
        return Moved(order) > 0;
    }

    /// <summary>Climbs from the order, and again after a climb without prices, which can pass through orders that are half put right.</summary>
    private static void Search(Arena arena, in Objective objective, Span<int> order)
    {
        Span<int> other = arena.Copy<int>(order);
        Climb(arena, objective with { Prices = 0 }, other);
        if (Climb(arena, objective, other) < Climb(arena, objective, order))
        {
            other.CopyTo(order);
        }
    }

    /// <summary>Takes the best rearrangement of one run of bands, as long as any helps. Returns the cost.</summary>
    private static double Climb(Arena arena, in Objective objective, Span<int> order)
    {
        Span<int> trial = arena.Take<int>(order.Length), start = arena.Take<int>(order.Length);
        double least = objective.Of(order);
        do
        {
            order.CopyTo(start);
            for (int first = 0; first < order.Length; first++)
            {
                for (int end = first + 2; end <= order.Length; end++)
                {
                    for (Rearrangement kind = Rearrangement.SwapEnds; kind <= Rearrangement.Reverse; kind++)
                    {
                        start.CopyTo(trial);
                        Rearrange(kind, start[first..end], trial[first..end]);
                        double cost = objective.Of(trial);
                        if (cost < least)
                        {
                            least = cost;
                            trial.CopyTo(order);
                        }
                    }
                }
            }
        }
        while (!start.SequenceEqual(order));
        return least;
    }

    /// <summary>The destination starts as a copy of the run.</summary>
    private static void Rearrange(Rearrangement kind, ReadOnlySpan<int> run, Span<int> destination)
    {
        switch (kind)
        {
            case Rearrangement.SwapEnds:
                (destination[0], destination[^1]) = (run[^1], run[0]);
                break;
            case Rearrangement.FirstToLast:
                run[1..].CopyTo(destination);
                destination[^1] = run[0];
                break;
            case Rearrangement.LastToFirst:
                run[..^1].CopyTo(destination[1..]);
                destination[0] = run[^1];
                break;
            default:
                destination.Reverse();
                break;
        }
    }

    private static double Price(ReadOnlySpan<int> order)
    {
        int breaks = 0;
        for (int band = 1; band < order.Length; band++)
        {
            breaks += Math.Abs(order[band] - order[band - 1]) == 1 ? 0 : 1;
        }

        return (MovePrice * Moved(order)) + (BreakPrice * breaks);
    }

    private static int Moved(ReadOnlySpan<int> order)
    {
        int moved = 0;
        for (int band = 0; band < order.Length; band++)
        {
            moved += order[band] == band ? 0 : 1;
        }

        return moved;
    }

    /// <summary>The misfit, and so many times the order's price and its roughness.</summary>
    private readonly record struct Objective(BandFit Fit, double Prices, double Smoothness)
    {
        public double Of(ReadOnlySpan<int> order) => Fit.Misfit(order) + (Prices * Price(order)) + (Smoothness > 0 ? Smoothness * Fit.Roughness(order) : 0);
    }

    private enum Rearrangement
    {
        SwapEnds,
        FirstToLast,
        LastToFirst,
        Reverse,
    }
}
