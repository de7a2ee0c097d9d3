using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Calibration.Noise;

/// <summary>
/// Estimates the noise of each of a few bands from the finest checkerboard detail. Signal is kept out twice: by
/// taking what the other bands do not explain, and by measuring that in the quietest blocks of the image.
/// </summary>
internal static class QuietGround
{
    // The side of a block: small enough to fit between edges, with enough pixels for a steady energy.
    private const int Block = 6;

    // The quantile of the blocks' energies that is taken, and its value for unit white noise.
    private const double Quantile = 0.15, QuantileOfNoise = 0.6;

    // Second differences correlate neighbouring pixels. With hardly more pixels than bands, no correction can be trusted.
    private const double IndependentShare = 0.26, LargestAspect = 0.5;

    // Bounds on the noise as a share of a band's variance.
    private const double LeastShare = 1e-6, MostShare = 0.9;

    // A multispectral band that was enlarged unnoticed has no finest detail. It would seem free of noise, and outweigh all others.
    private const double TypicalQuantile = 0.7, LargestAdvantage = 6;

    // The quantile of so many blocks is steady. Of more, rows are left out.
    private const int EnoughBlocks = 2000;

    /// <summary>Of the samples' hyperspectral bands.</summary>
    public static Slab<double> OfCoarse(Worker worker, Slab<Patch> samples, Matrix covariance)
    {
        Slab<double> noise = worker.Arena.Take<double>(covariance.Rows);
        using var scope = worker.Arena.Scope();
        Measure(worker, CheckerboardBlocks(worker.Arena, Images(worker.Arena, samples, coarse: true)), coarse: true, covariance, default, noise);
        return noise;
    }

    /// <summary>
    /// Of the samples' multispectral bands. <paramref name="sharpened"/> marks those that came at a coarser resolution, or is empty.
    /// Their finest detail is a copy of the finest bands', noise included, which would pass for signal: they are left out of the measuring.
    /// </summary>
    public static FineNoise OfFine(Worker worker, Slab<Patch> samples, ReadOnlySpan<bool> sharpened)
    {
        // Enough for a dozen channels.
        const int Pixels = 8192;
        Arena arena = worker.Arena;
        int bands = samples[0].Fine.Channels;
        var found = new FineNoise(arena.Take<double>(bands), arena.Matrix(bands, bands), arena.Take<double>(bands), arena.Identity(bands));
        using var scope = arena.Scope();
        Robust.Covariance(arena, EvenSample.OfFine(arena, samples, Pixels), found.Mean).Values.Span.CopyTo(found.Covariance.Values);
        Span<bool> copies = arena.Take<bool>(bands);
        for (int band = 0; band < bands; band++)
        {
            copies[band] = (!sharpened.IsEmpty && sharpened[band]) || RepeatsEarlier(found.Covariance, band);
        }

        Image detail = CheckerboardBlocks(arena, Images(arena, samples, coarse: false));
        if (copies.Contains(true) && copies.Contains(false))
        {
            SubtractCopies(worker, detail, copies, found.Whitening);
        }

        Measure(worker, detail, coarse: false, found.Covariance, copies, found.Deviations);
        for (int band = 0; band < bands; band++)
        {
            TensorPrimitives.Divide<double>(found.Whitening.Row(band), found.Deviations, found.Whitening.Row(band));
        }

        return found;
    }

    private static bool RepeatsEarlier(Matrix covariance, int band)
    {
        bool repeats = false;
        for (int other = 0; other < band; other++)
        {
            repeats |= covariance[band, other] * covariance[band, other] > (1 - LeastShare) * covariance[band, band] * covariance[other, other];
        }

        return repeats;
    }

    /// <summary>Regresses each sharpened band's finest detail on that of the finest bands, and subtracts the weights from its column.</summary>
    private static void SubtractCopies(Worker worker, Image detail, ReadOnlySpan<bool> sharpened, Matrix whitening)
    {
        int bands = detail.Channels;
        Matrix products = worker.Arena.Matrix(bands, bands), finest = worker.Arena.Matrix(bands, bands), cross = worker.Arena.Matrix(bands, bands);
        ChannelMap.AddProducts(worker.Arena, detail, detail, products);
        for (int i = 0; i < bands; i++)
        {
            for (int j = 0; j < bands && !sharpened[i]; j++)
            {
                (sharpened[j] ? cross : finest)[i, j] = products[i, j];
            }
        }

        TensorPrimitives.Subtract<double>(whitening.Values, worker.Algebra.Product(Covariances.Precision(worker, finest), cross).Values, whitening.Values);
    }

    private static Span<MaskedImage> Images(Arena arena, Slab<Patch> samples, bool coarse)
    {
        Span<MaskedImage> images = arena.Take<MaskedImage>(samples.Length);
        for (int i = 0; i < images.Length; i++)
        {
            images[i] = coarse ? new MaskedImage(samples[i].Coarse, samples[i].CoarseValid) : new MaskedImage(samples[i].Fine, samples[i].FineValid);
        }

        return images;
    }

    /// <summary>Writes each band's deviation. It uses up the detail.</summary>
    private static void Measure(Worker worker, Image detail, bool coarse, Matrix covariance, ReadOnlySpan<bool> sharpened, Slab<double> noise)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Span<int> measured = arena.Take<int>(noise.Length);
        Span<double> variances = arena.Take<double>(noise.Length);
        int count = 0;
        for (int band = 0; band < noise.Length; band++)
        {
            (measured[count], variances[count]) = (band, covariance[band, band]);
            count += sharpened.Contains(false) && sharpened[band] ? 0 : 1;
        }

        Span<double> shares = Shares(worker, Channels(detail, measured[..count]), variances[..count]);
        double typical = Quantiles.Of<double>(arena, shares, TypicalQuantile * (count - 1) / count);

        // A sharpened band is taken to be as noisy as a typical one, but over larger pixels, which average out less.
        const double SharpenedHandicap = 2;
        noise.Span.Fill(Math.Min(SharpenedHandicap * typical, MostShare));
        for (int i = 0; i < count; i++)
        {
            noise[measured[i]] = coarse ? shares[i] : shares[i] > LeastShare ? Math.Max(shares[i], typical / LargestAdvantage) : typical;
        }

        for (int band = 0; band < noise.Length; band++)
        {
            noise[band] = Math.Sqrt((noise[band] * covariance[band, band]) + Covariances.Negligible);
        }
    }

    /// <summary>Some of an image's channels, in rising order, packed into its own memory.</summary>
    private static Image Channels(Image image, ReadOnlySpan<int> channels)
    {
        var kept = new Image(image.Values.Slice(0, image.PixelCount * Image.StrideOf(channels.Length)), image.Rows, image.Columns, channels.Length);
        for (int i = 0; i < image.PixelCount && channels.Length < image.Channels; i++)
        {
            Span<float> from = image.Pixel(i), to = kept.Pixel(i);
            for (int channel = 0; channel < channels.Length; channel++)
            {
                to[channel] = from[channels[channel]];
            }

            to[channels.Length..].Clear();
        }

        return kept;
    }

    /// <summary>Each band's noise as a share of its variance.</summary>
    private static Span<double> Shares(Worker worker, Image detail, ReadOnlySpan<double> variances)
    {
        Arena arena = worker.Arena;
        int bands = variances.Length;
        Matrix probes = Probes(worker, detail);
        Span<double> energies = QuietEnergies(arena, detail, probes);

        // Regressions on few blocks fit a part of the noise, and the weakest direction lies at the Marchenko-Pastur edge below it.
        double aspect = Math.Min(bands / Math.Max(IndependentShare * detail.PixelCount, 1), LargestAspect);
        TensorPrimitives.Divide(energies[..bands], 1 - aspect, energies[..bands]);
        energies[bands] /= Math.Pow(1 - Math.Sqrt(aspect), 2);

        // Each band's residual holds the noise of its predictors too. The weakest direction tells by how much.
        // A band that repeats others makes that direction empty, and then it tells nothing.
        double expected = 0, empty = Covariances.Negligible;
        for (int band = 0; band < bands; band++)
        {
            double weight = probes[band, bands] * probes[band, bands];
            expected += weight * energies[band];
            empty += weight * LeastShare * variances[band];
        }

        double level = Math.Min(1, (energies[bands] + empty) / (expected + empty));
        Span<double> shares = arena.Take<double>(bands);
        for (int band = 0; band < bands; band++)
        {
            shares[band] = Math.Clamp(level * energies[band] / (variances[band] + Covariances.Negligible), LeastShare, MostShare);
        }

        return shares;
    }

    /// <summary>
    /// The second difference down of the second difference across, in every block that has no gap, one block per row.
    /// It passes little but the checkerboard itself, where a sensor's blur leaves least signal.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static Image CheckerboardBlocks(Arena arena, ReadOnlySpan<MaskedImage> images)
    {
        // The differences reach two pixels past a block, and multiply the deviation of white noise by six.
        const int Reach = Block + 2;
        const float NoiseGain = 6;
        int most = 0, measured = 0, count = 0;
        foreach ((Image image, Slab<bool> valid) in images)
        {
            most += (image.Rows - 2) / Block * ((image.Columns - 2) / Block);
            measured += Masks.Count(valid) / (Block * Block);
        }

        int step = Block * Math.Max(measured / EnoughBlocks, 1);
        Image blocks = arena.ImageUncleared(most, Block * Block, images[0].Image.Channels);
        int stride = blocks.Stride, length = Block * stride;
        Span<float> down = arena.Take<float>(Reach * stride);
        foreach ((Image image, Slab<bool> valid) in images)
        {
            for (int top = 0; top + Reach <= image.Rows; top += step)
            {
                for (int left = 0; left + Reach <= image.Columns; left += Block)
                {
                    bool whole = true;
                    for (int row = 0, at = (top * image.Columns) + left; row < Reach; row++, at += image.Columns)
                    {
                        whole &= Masks.Count(valid.Slice(at, Reach)) == Reach;
                        if (row < Block)
                        {
                            SecondDifference(image.Values.Span[(at * stride)..], image.RowLength, down);
                            SecondDifference(down, stride, blocks.Row(count).Slice(row * length, length));
                        }
                    }

                    // A flat block is saturated or painted in, and says nothing about noise.
                    count += whole && TensorPrimitives.SumOfMagnitudes<float>(blocks.Row(count)) > 0 ? 1 : 0;
                }
            }
        }

        blocks = blocks.SliceRows(0, count);
        TensorPrimitives.Multiply<float>(blocks.Values, 1 / NoiseGain, blocks.Values);
        return blocks;
    }

    private static void SecondDifference(ReadOnlySpan<float> values, int step, Span<float> difference)
    {
        TensorPrimitives.Add(values[..difference.Length], values.Slice(2 * step, difference.Length), difference);
        TensorPrimitives.MultiplyAdd(values.Slice(step, difference.Length), -2, difference, difference);
    }

    /// <summary>One column per band that gives its residual on the other bands, and a last one for the weakest direction.</summary>
    private static Matrix Probes(Worker worker, Image detail)
    {
        Arena arena = worker.Arena;
        int bands = detail.Channels;
        Matrix probes = arena.Matrix(bands, bands + 1), products = arena.Matrix(bands, bands), directions = arena.Matrix(bands, bands);
        ChannelMap.AddProducts(arena, detail, detail, products);
        Matrix precision = Covariances.Precision(worker, products);
        Span<double> units = arena.Take<double>(bands);
        for (int band = 0; band < bands; band++)
        {
            units[band] = 1 / Math.Sqrt(precision[band, band]);
        }

        worker.Algebra.SymmetricEigen(Covariances.Standardised(arena, products, units), arena.Take<double>(bands), directions);
        for (int band = 0; band < bands; band++)
        {
            for (int other = 0; other < bands; other++)
            {
                probes[other, band] = precision[other, band] / precision[band, band];
            }

            probes[band, bands] = directions[bands - 1, band] / units[band];
        }

        return probes;
    }

    private static Span<double> QuietEnergies(Arena arena, Image detail, Matrix probes)
    {
        Span<double> energies = arena.Take<double>(probes.Columns);
        var map = new ChannelMap(arena, probes);
        Image probed = arena.ImageUncleared(1, detail.Columns, probes.Columns), blocks = arena.Image(1, detail.Rows, probes.Columns);
        Span<float> share = arena.Take<float>(detail.Columns), ofProbe = arena.Take<float>(detail.Rows);
        share.Fill(1f / share.Length);
        for (int block = 0; block < detail.Rows; block++)
        {
            map.Apply(detail.SliceRows(block, 1), probed);
            TensorPrimitives.Multiply<float>(probed.Values, probed.Values, probed.Values);
            MatrixProduct.Multiply(1, probed.Stride, share.Length, share, 0, 1, probed.Values, probed.Stride, blocks.Pixel(block), 0);
        }

        for (int probe = 0; probe < energies.Length && !ofProbe.IsEmpty; probe++)
        {
            for (int block = 0; block < ofProbe.Length; block++)
            {
                ofProbe[block] = blocks[0, block, probe];
            }

            energies[probe] = Quantiles.Of<float>(arena, ofProbe, Quantile) / QuantileOfNoise;
        }

        return energies;
    }
}
