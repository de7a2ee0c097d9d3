using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Sensors;

/// <summary>Checks that each multispectral band is the one that its row of a given response describes.</summary>
internal static class BandOrder
{
    // The search takes the fourth power of the bands, and larger stacks are not put together by hand.
    private const int MostBands = 40;

    // With fewer pixels, a correlation is mostly chance.
    private const int FewestPixels = 36;

    // Costs are logarithms of misfits. Neighbouring bands are near twins, and a change between the dates can make any of them
    // fit best. So each band that moves has a price, and so has each break in the order, of which a real mistake makes few.
    private const double MovePrice = 0.1, BreakPrice = 0.3;

    // Per band that moves: more than a change between the dates gains, and less than a B8A among the short-wave bands.
    private const double ClearGain = 0.35;

    // Misfits below the first are within what a change between the dates does, and cannot show that the order is wrong.
    // Once it is known to be, they still tell twins apart, down to the second, and prices count less.
    private const double ChangeMisfit = 0.02, TwinMisfit = 1e-3, PriceOnceWrong = 0.25;

    // Sentinel-2's 10 m bands before its 20 m ones: so common that it wins where it differs from the best order only by twins.
    private static ReadOnlySpan<int> FinestFirst => [0, 1, 2, 6, 3, 4, 5, 7, 8, 9];

    /// <summary>Whether another order fits clearly better. Band b is then the one that row <c>order[b]</c> describes.</summary>
    /// <param name="arena">Scratch memory.</param>
    /// <param name="samples">Seen through the PSF.</param>
    /// <param name="response">Fine bands × coarse bands, in the samples' scale but for a factor on each row.</param>
    /// <param name="order">One for each fine band.</param>
    public static bool TryCorrect(Arena arena, Slab<Patch> samples, Matrix response, Span<int> order)
    {
        using var scope = arena.Scope();
        for (int band = 0; band < order.Length; band++)
        {
            order[band] = band;
        }

        if (order.Length > MostBands || Sums(arena, samples, response) is not { } sums)
        {
            return false;
        }

        Matrix costs = Costs(arena, sums, ChangeMisfit);
        double asGiven = Misfit(costs, order);
        Search(arena, costs, order, 1);
        if (!(asGiven - Misfit(costs, order) > ClearGain * Moved(order)))
        {
            return false;
        }

        costs = Costs(arena, sums, TwinMisfit);
        for (int first = 0; order[first] == first; first++)
        {
            Pin(costs, first);
        }

        for (int last = order.Length - 1; order[last] == last; last--)
        {
            Pin(costs, last);
        }

        Search(arena, costs, order, PriceOnceWrong);
        if (order.Length == FinestFirst.Length && Misfit(costs, FinestFirst) < Misfit(costs, order) + (MovePrice * order.Length))
        {
            FinestFirst.CopyTo(order);
        }

        return Moved(order) > 0;
    }

    /// <summary>Sums of products of the fine bands, the rows' predictions and a one. Null if too few pixels can be compared.</summary>
    private static Matrix? Sums(Arena arena, Slab<Patch> samples, Matrix response)
    {
        int bands = response.Rows, both = 2 * bands;
        Matrix sums = arena.Matrix(both + 1, both + 1), rows = arena.Copy(response);
        for (int row = 0; row < bands; row++)
        {
            TensorPrimitives.Divide(rows.Row(row), TensorPrimitives.SumOfMagnitudes<double>(rows.Row(row)), rows.Row(row));
        }

        var predict = new ChannelMap(arena, rows.Transposed(arena));
        foreach (ref readonly Patch patch in PatchChoice.Choose(arena, samples, out _).Span)
        {
            using var scope = arena.Scope();
            Image fine = patch.Operator.Down(arena, patch.Fine), predicted = predict.Apply(arena, patch.Coarse);
            Image joint = arena.Image(fine.Rows, fine.Columns, both + 1);
            for (int i = 0; i < joint.PixelCount; i++)
            {
                fine.Pixel(i)[..bands].CopyTo(joint.Pixel(i));
                predicted.Pixel(i)[..bands].CopyTo(joint.Pixel(i)[bands..]);
                joint.Pixel(i)[both] = 1;
            }

            Masks.AddProducts(arena, joint, joint, patch.Comparable, sums);
        }

        return sums[both, both] >= FewestPixels ? sums : null;
    }

    /// <summary>
    /// Fine bands × rows: how badly a band follows a row's prediction. Half is measured about zero, where a spectrum's shape
    /// shows best, and half about the means, where haze and offsets do not show.
    /// </summary>
    private static Matrix Costs(Arena arena, Matrix sums, double floor)
    {
        int both = sums.Rows - 1, bands = both / 2;
        Matrix costs = arena.Matrix(bands, bands);
        for (int band = 0; band < bands; band++)
        {
            for (int row = bands; row < both; row++)
            {
                double aboutZero = LogMisfit(sums[band, row], sums[band, band], sums[row, row]);
                costs[band, row - bands] = (aboutZero + LogMisfit(Centred(band, row), Centred(band, band), Centred(row, row))) / 2;
            }
        }

        return costs;

        double Centred(int i, int j) => sums[i, j] - (sums[i, both] * sums[j, both] / sums[both, both]);

        double LogMisfit(double shared, double first, double second) =>
            Math.Log(floor + (shared > 0 && first > 0 && second > 0 ? Math.Max(1 - (shared * shared / (first * second)), 0) : 1));
    }

    /// <summary>Keeps a band that lies before or after all misplaced ones where it is.</summary>
    private static void Pin(Matrix costs, int band)
    {
        costs.Row(band).Fill(double.PositiveInfinity);
        costs[band, band] = 0;
    }

    /// <summary>Climbs from the order, and again after a climb without prices, which can pass through orders that are half put right.</summary>
    private static void Search(Arena arena, Matrix costs, Span<int> order, double prices)
    {
        Span<int> other = arena.Copy<int>(order);
        Climb(arena, costs, other, prices: 0);
        if (Climb(arena, costs, other, prices) < Climb(arena, costs, order, prices))
        {
            other.CopyTo(order);
        }
    }

    /// <summary>Takes the best rearrangement of one run of bands, as long as any helps. Returns the cost.</summary>
    private static double Climb(Arena arena, Matrix costs, Span<int> order, double prices)
    {
        Span<int> trial = arena.Take<int>(order.Length), start = arena.Take<int>(order.Length);
        double least = Misfit(costs, order) + (prices * Price(order));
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
                        double cost = Misfit(costs, trial) + (prices * Price(trial));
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

    private static double Misfit(Matrix costs, ReadOnlySpan<int> order)
    {
        double sum = 0;
        for (int band = 0; band < order.Length; band++)
        {
            sum += costs[band, order[band]];
        }

        return sum;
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

    private enum Rearrangement
    {
        SwapEnds,
        FirstToLast,
        LastToFirst,
        Reverse,
    }
}
