using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Sensors;

/// <summary>
/// Estimates the noise of each of a few bands from the finest checkerboard detail. Signal is kept out twice: by
/// taking what the other bands do not explain, and by measuring that in the quietest blocks of the image.
/// </summary>
internal static class GuideNoise
{
    // The side of a block: small enough to fit between edges, with enough pixels for a steady energy.
    private const int Block = 6;

    // The quantile of the blocks' energies that is taken, and its value for unit white noise.
    private const double Quantile = 0.15, QuantileOfNoise = 0.6;

    // Bounds on the noise as a share of a band's variance.
    private const double LeastShare = 1e-6, MostShare = 0.9;

    // A band that was enlarged from a coarser grid has no finest detail. It would seem free of noise, and outweigh all others.
    private const double TypicalQuantile = 0.7, LargestAdvantage = 6;

    /// <summary>Of the samples' multispectral bands.</summary>
    public static Slab<double> Deviations(Worker worker, Slab<Patch> samples, Matrix covariance) => Deviations(worker, samples, coarse: false, covariance);

    /// <summary>Of the bands of the samples' coarse images, or else of their fine ones.</summary>
    public static Slab<double> Deviations(Worker worker, Slab<Patch> samples, bool coarse, Matrix covariance)
    {
        Arena arena = worker.Arena;
        int bands = covariance.Rows;
        Slab<double> noise = arena.Take<double>(bands);
        using var scope = arena.Scope();
        Span<MaskedImage> images = arena.Take<MaskedImage>(samples.Length);
        for (int i = 0; i < images.Length; i++)
        {
            images[i] = coarse ? new MaskedImage(samples[i].Coarse, samples[i].CoarseValid) : new MaskedImage(samples[i].Fine, samples[i].FineValid);
        }

        Image detail = CheckerboardBlocks(arena, images);
        Matrix probes = Probes(worker, detail);
        Span<double> energies = QuietEnergies(arena, detail, probes);

        // Each band's residual holds the noise of its predictors too. The weakest direction tells by how much.
        // A band that repeats others makes that direction empty, and then it tells nothing.
        double expected = 0, empty = Covariances.Negligible;
        for (int band = 0; band < bands; band++)
        {
            double weight = probes[band, bands] * probes[band, bands];
            expected += weight * energies[band];
            empty += weight * LeastShare * covariance[band, band];
        }

        double level = Math.Min(1, (energies[bands] + empty) / (expected + empty));
        Span<double> shares = arena.Take<double>(bands);
        for (int band = 0; band < bands; band++)
        {
            shares[band] = Math.Clamp(level * energies[band] / (covariance[band, band] + Covariances.Negligible), LeastShare, MostShare);
        }

        Span<double> sorted = arena.Copy<double>(shares);
        sorted.Sort();
        double typical = sorted[(int)(TypicalQuantile * (bands - 1))];
        for (int band = 0; band < bands; band++)
        {
            double share = shares[band] > LeastShare ? Math.Max(shares[band], typical / LargestAdvantage) : typical;
            noise[band] = Math.Sqrt((share * covariance[band, band]) + Covariances.Negligible);
        }

        return noise;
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
        int most = 0, count = 0;
        foreach ((Image image, _) in images)
        {
            most += (image.Rows - 2) / Block * ((image.Columns - 2) / Block);
        }

        Image blocks = arena.ImageUncleared(most, Block * Block, images[0].Image.Channels);
        int stride = blocks.Stride, length = Block * stride;
        Span<float> down = arena.Take<float>(Reach * stride);
        foreach ((Image image, Slab<bool> valid) in images)
        {
            for (int top = 0; top + Reach <= image.Rows; top += Block)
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
        Span<float> share = arena.Take<float>(detail.Columns), sorted = arena.Take<float>(detail.Rows);
        share.Fill(1f / share.Length);
        for (int block = 0; block < detail.Rows; block++)
        {
            map.Apply(detail.SliceRows(block, 1), probed);
            TensorPrimitives.Multiply<float>(probed.Values, probed.Values, probed.Values);
            MatrixProduct.Multiply(1, probed.Stride, share.Length, share, 0, 1, probed.Values, probed.Stride, blocks.Pixel(block), 0);
        }

        for (int probe = 0; probe < energies.Length && !sorted.IsEmpty; probe++)
        {
            for (int block = 0; block < sorted.Length; block++)
            {
                sorted[block] = blocks[0, block, probe];
            }

            sorted.Sort();
            energies[probe] = sorted[(int)(Quantile * sorted.Length)] / QuantileOfNoise;
        }

        return energies;
    }
}
