using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;
using FuVar.Unmixing;

namespace FuVar.Calibration.Response;

/// <summary>
/// Estimates the spectral response from the pair: it locates each multispectral band and, unless they lie as a common
/// sensor's do, fits smooth non-negative weights around that place.
/// </summary>
internal static class ResponseEstimator
{
    // How far past its passband a response may reach, as a share of the spectrum.
    private const double Reach = 0.05;

    // The prior's weights on size and roughness, against a misfit of one for the bare passband.
    private const double SizeCost = 0.1, RoughnessCost = 0.5;

    /// <summary>
    /// Fills fine bands × coarse bands with non-negative weights, every row with a positive sum, in the samples' scale.
    /// Wavelengths rise, or are empty; the scales took the cube to the samples' scale. Returns whether the bands follow a known layout.
    /// </summary>
    public static bool Estimate(Worker worker, Slab<Patch> samples, ReadOnlySpan<double> wavelengths, ReadOnlySpan<float> scales, Matrix response)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        (int fineBands, int bands) = (response.Rows, response.Columns);
        Matrix gram = arena.Matrix(bands, bands), cross = arena.Matrix(fineBands, bands), own = arena.Matrix(fineBands, fineBands);
        SumProducts(worker, samples, gram, cross, own);
        for (int band = 0; band < fineBands; band++)
        {
            TensorPrimitives.Multiply(cross.Row(band), own[band, band] > 0 ? 1 / Math.Sqrt(own[band, band]) : 0, cross.Row(band));
        }

        Slab<double> positions = Positions(arena, wavelengths, bands);
        Span<Passband> passbands = arena.Take<Passband>(fineBands);
        int? layout = PassbandSearch.Locate(arena, gram, cross, positions, wavelengths, passbands);
        response.Values.Span.Clear();
        for (int band = 0; band < fineBands; band++)
        {
            Span<double> row = response.Row(band);
            Passband passband = passbands[band];
            double gain = Gain(gram, cross.Row(band), passband), scale = Math.Sqrt(own[band, band]);
            if (!(gain > 0))
            {
                // The pair says nothing of this band, which still needs a row.
                (passband, gain, scale) = (layout is not null ? passband : BandLayouts.EvenShare(band, fineBands, bands), 1, 1);
            }

            if (layout is { } known)
            {
                // A sensor's weights are on the cube's own units.
                BandLayouts.Weigh(known, band, passband, wavelengths, row);
                for (int i = 0; i < bands; i++)
                {
                    row[i] /= scales[i];
                }

                TensorPrimitives.Multiply(row, gain / TensorPrimitives.Sum<double>(row), row);
            }
            else if (passband.Misfit == 1 || !TryFit(arena, gram, cross.Row(band), passband, gain, positions, row))
            {
                row[passband.First..passband.End].Fill(gain / passband.Count);
            }

            TensorPrimitives.Multiply(row, scale, row);
        }

        return layout is not null;
    }

    // The least-squares factor on the passband's average.
    private static double Gain(Matrix gram, ReadOnlySpan<double> cross, Passband passband)
    {
        double energy = 0;
        for (int band = passband.First; band < passband.End; band++)
        {
            energy += TensorPrimitives.Sum<double>(gram.Row(band)[passband.First..passband.End]);
        }

        return passband.Count * TensorPrimitives.Sum(cross[passband.First..passband.End]) / energy;
    }

    // The images' levels place a band far better than their detail does, so the detail only sets the pixels' weights.
    private static void SumProducts(Worker worker, Slab<Patch> samples, Matrix gram, Matrix cross, Matrix own)
    {
        using var scope = worker.Arena.Scope();
        Slab<Patch> chosen = PatchChoice.Choose(worker.Arena, samples, out _);
        new NormalEquations(gram, cross, own).AddParts(worker, chosen.Length, new Products(chosen));
    }

    /// <summary>
    /// Lower where the cube's detail does not explain the fine image's. The first round finds the clouds, and the second the change that they hid.
    /// </summary>
    private static Span<float> Weights(Worker worker, in Patch patch, Image fine)
    {
        // In coarse pixels; and the misfit, in medians, at which a pixel counts a quarter.
        const double DetailSigma = 0.7, Tolerance = 4;
        Arena arena = worker.Arena;
        Span<float> weights = arena.Take<float>(patch.Comparable.Length);
        TensorPrimitives.ConvertTruncating<byte, float>(MemoryMarshal.AsBytes(patch.Comparable.Span), weights);

        // Averages of neighbouring bands hold what principal components would, for a fraction of the work.
        int bands = patch.Coarse.Channels, lanes = Math.Clamp(Masks.Count(patch.Comparable) / 12, 1, Math.Min(bands, Image.StrideUnit));
        Matrix averages = arena.Matrix(bands, lanes);
        for (int band = 0; band < bands; band++)
        {
            averages[band, band * lanes / bands] = 1;
        }

        Image inputs = new ChannelMap(arena, averages).Apply(arena, patch.Coarse), targets = arena.Copy(fine);
        var window = new GaussianWindow(arena, fine, DetailSigma, patch.Comparable);
        window.KeepDetail(arena, inputs);
        window.KeepDetail(arena, targets);
        for (int round = 0; round < 2; round++)
        {
            using var scope = arena.Scope();
            var sums = NormalEquations.Take(arena, lanes, fine.Channels);
            sums.Add(arena, inputs, targets, weights);
            Image residual = arena.Copy(targets);
            new ChannelMap(arena, sums.Solve(worker, ridge: 1e-6).Transposed(arena), -1).Apply(inputs, residual, accumulate: true);
            var white = new ChannelMap(arena, PrincipalAxes.Of(worker, NormalEquations.Weighted(arena, residual, weights)).Whitening(arena, floor: 1e-5));
            Span<float> misfit = Robust.LocalEnergy(arena, white.Apply(arena, residual), patch.Comparable, DetailSigma);
            double scale = (Tolerance * Robust.MedianOfValid(arena, misfit, patch.Comparable)) + 1e-30;
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] = patch.Comparable[i] ? (float)Math.Pow(Robust.Weight(misfit[i], scale), 2) : 0;
            }
        }

        return weights;
    }

    private static Slab<double> Positions(Arena arena, ReadOnlySpan<double> wavelengths, int bands)
    {
        Slab<double> positions = arena.Take<double>(bands);
        bool known = !wavelengths.IsEmpty && wavelengths[^1] > wavelengths[0];
        for (int band = 1; band < bands; band++)
        {
            positions[band] = known ? (wavelengths[band] - wavelengths[0]) / (wavelengths[^1] - wavelengths[0]) : band / (bands - 1.0);
        }

        return positions;
    }

    private static bool TryFit(
        Arena arena, Matrix gram, ReadOnlySpan<double> cross, Passband passband, double gain, ReadOnlySpan<double> positions, Span<double> row)
    {
        using var scope = arena.Scope();
        int first = passband.First, end = passband.End;
        (double low, double high) = (positions[first], positions[end - 1]);
        while (first > 0 && low - positions[first - 1] < Reach)
        {
            first--;
        }

        while (end < row.Length && positions[end] - high < Reach)
        {
            end++;
        }

        // Measured in the passband's gain, the prior is free of scale.
        double unit = passband.Misfit * Math.Max(passband.Count, 3) / (gain * gain), step = 1.0 / row.Length;
        Matrix system = arena.Matrix(end - first, end - first);
        for (int i = 0; i < system.Rows; i++)
        {
            gram.Row(first + i)[first..end].CopyTo(system.Row(i));
            double outside = Math.Max(Math.Max(low - positions[first + i], positions[first + i] - high), 0) / Reach;
            system[i, i] += unit * SizeCost / ((1 - outside) * (1 - outside));
        }

        for (int i = 1; i < system.Rows; i++)
        {
            // Neighbours across a gap in the spectrum are barely tied.
            double tie = unit * RoughnessCost * step / Math.Max(positions[first + i] - positions[first + i - 1], step);
            system[i, i] += tie;
            system[i - 1, i - 1] += tie;
            system[i, i - 1] -= tie;
            system[i - 1, i] -= tie;
        }

        NonNegativeSolver.Solve(arena, system, cross[first..end], row[first..end]);
        return TensorPrimitives.Sum<double>(row[first..end]) > 0;
    }

    private readonly struct Products(Slab<Patch> patches) : IPartialSums
    {
        public void Add(int part, Worker worker, NormalEquations sums)
        {
            Patch patch = patches[part];
            Image fine = patch.Operator.Down(worker.Arena, patch.Fine);
            sums.Add(worker.Arena, patch.Coarse, fine, Weights(worker, patch, fine));
        }
    }
}
