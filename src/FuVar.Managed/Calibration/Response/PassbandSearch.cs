using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Calibration.Response;

/// <summary>Places each multispectral band on the run of hyperspectral bands whose sum is most like it.</summary>
internal static class PassbandSearch
{
    // Of the spectrum: about 200 nm of a full one, which holds the widest band of the common sensors.
    private const double WidestShare = 0.1;

    // A smaller misfit is the rounding of float32 sums.
    private const double LeastMisfit = 1e-6;

    // Bands nearly always come in order of wavelength: stepping back must cut the misfit e^BackwardCost times.
    private const double BackwardCost = 1.5;

    // Bands that are free to move also fit the change between the dates, so they must beat a common layout by this much each.
    private const double FreedomCost = 1.3;

    /// <param name="arena">Scratch memory.</param>
    /// <param name="gram">Sums of products of the hyperspectral bands.</param>
    /// <param name="cross">Their sums of products with each multispectral band, scaled to unit energy.</param>
    /// <param name="positions">The bands' places along the spectrum, from 0 to 1.</param>
    /// <param name="wavelengths">Rising, or empty.</param>
    /// <param name="passbands">Gets one per multispectral band.</param>
    /// <returns>Which of the <see cref="BandLayouts"/> the bands follow, if any.</returns>
    public static int? Locate(
        Arena arena, Matrix gram, Matrix cross, ReadOnlySpan<double> positions, ReadOnlySpan<double> wavelengths, Span<Passband> passbands)
    {
        using var scope = arena.Scope();
        Slab<Passband> centred = BestAtEachCentre(arena, gram, cross, positions);
        PlaceFreely(arena, centred, cross.Columns, passbands);
        double least = Cost(centred, passbands) + (FreedomCost * passbands.Length);
        Span<Passband> guess = arena.Take<Passband>(passbands.Length);
        int? best = null;
        for (int layout = 0; layout < BandLayouts.Count; layout++)
        {
            bool applies = BandLayouts.TryPlace(layout, wavelengths, cross.Columns, guess);
            double cost = applies ? Cost(centred, guess) + (BandLayouts.Rarity(layout) * guess.Length) : double.PositiveInfinity;
            if (cost < least)
            {
                (least, best) = (cost, layout);
                guess.CopyTo(passbands);
            }
        }

        return best;
    }

    // By the centres alone: noise makes a wide run fit better than the true one.
    private static double Cost(Slab<Passband> centred, ReadOnlySpan<Passband> passbands)
    {
        double cost = 0;
        for (int band = 0, bands = centred.Length / passbands.Length; band < passbands.Length; band++)
        {
            cost += Math.Log(centred[(band * bands) + passbands[band].Centre].Misfit);
        }

        return cost;
    }

    private static void PlaceFreely(Arena arena, Slab<Passband> centred, int bands, Span<Passband> passbands)
    {
        int fineBands = passbands.Length;

        // The least total cost of the bands so far, if the last is centred at each place.
        Matrix costs = arena.Matrix(fineBands, bands);
        Slab<int> previous = arena.Take<int>(fineBands * bands);
        for (int band = 0; band < fineBands; band++)
        {
            ReadOnlySpan<double> before = costs.Row(Math.Max(band - 1, 0));
            int anywhere = IndexOfLeast(before);
            for (int centre = 0, below = 0; centre < bands; centre++)
            {
                below = centre > 0 && before[centre - 1] < before[below] ? centre - 1 : below;
                bool inOrder = centre > 0 && before[below] <= before[anywhere] + BackwardCost;
                previous[(band * bands) + centre] = inOrder ? below : anywhere;
                costs[band, centre] = Math.Log(centred[(band * bands) + centre].Misfit)
                    + (band == 0 ? 0 : inOrder ? before[below] : before[anywhere] + BackwardCost);
            }
        }

        for (int band = fineBands - 1, centre = IndexOfLeast(costs.Row(band)); band >= 0; band--)
        {
            passbands[band] = centred[(band * bands) + centre];
            centre = previous[(band * bands) + centre];
        }
    }

    [MethodImpl(Simd.Hot)]
    private static Slab<Passband> BestAtEachCentre(Arena arena, Matrix gram, Matrix cross, ReadOnlySpan<double> positions)
    {
        (int fineBands, int bands) = (cross.Rows, cross.Columns);
        Slab<Passband> best = arena.Take<Passband>(fineBands * bands);
        Span<double> sums = arena.Take<double>(fineBands);
        for (int i = 0; i < best.Length; i++)
        {
            best[i] = new Passband(i % bands, 1);
        }

        for (int first = 0; first < bands; first++)
        {
            double energy = 0;
            sums.Clear();
            for (int last = first; last < bands && positions[last] - positions[first] <= WidestShare; last++)
            {
                energy += (2 * TensorPrimitives.Sum<double>(gram.Row(last)[first..last])) + gram[last, last];
                for (int band = 0; band < fineBands; band++)
                {
                    double sum = sums[band] += cross[band, last], misfit = Math.Max(1 - (sum * sum / energy), LeastMisfit);
                    ref Passband held = ref best[(band * bands) + ((first + last) / 2)];
                    held = sum > 0 && misfit < held.Misfit ? new Passband(first, last - first + 1, misfit) : held;
                }
            }
        }

        return best;
    }

    private static int IndexOfLeast(ReadOnlySpan<double> values) => TensorPrimitives.IndexOfMin(values);
}
