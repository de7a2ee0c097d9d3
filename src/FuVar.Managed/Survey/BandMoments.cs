using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Survey;

/// <summary>The mean and covariance (divided by the count) of every measured hyperspectral pixel, in a sample's bands and scale.</summary>
internal readonly record struct BandMoments(long Count, Slab<double> Mean, Matrix Covariance)
{
    /// <summary>The parts that are summed apart: fewer where each part's sums are large.</summary>
    public static int MostParts(int bands) => Math.Clamp((2 << 20) / bands / bands, 2, 16);

    /// <summary>
    /// Streams the whole window, so that a material in one corner counts too. Pixels are taken about
    /// <paramref name="centre"/>, a padded pixel near their mean, which keeps float32 products accurate.
    /// </summary>
    public static BandMoments Measure(Worker worker, PixelReader reader, RasterWindow window, Slab<float> centre)
    {
        int bands = reader.Channels, parts = Math.Min(reader.Chunks(window).Count, MostParts(bands));
        Slab<double> mean = worker.Arena.Take<double>(bands);
        Matrix covariance = worker.Arena.Matrix(bands, bands);
        using var scope = worker.Arena.Scope();

        // Per part: the products, then a row of plain sums.
        Matrix sums = worker.Arena.Matrix(parts * (bands + 1), bands), total = sums.SliceRows(0, bands + 1);
        Slab<long> counts = worker.Arena.Take<long>(parts);
        worker.For(parts, new Part(reader, window, centre, sums, counts));
        for (int part = 1; part < parts; part++)
        {
            TensorPrimitives.Add<double>(total.Values, sums.SliceRows(part * (bands + 1), bands + 1).Values, total.Values);
        }

        long count = TensorPrimitives.Sum<long>(counts);
        TensorPrimitives.Divide<double>(total.Values, count, total.Values);
        Span<double> shift = total.Row(bands);
        for (int i = 0; i < bands; i++)
        {
            mean[i] = centre[i] + shift[i];
            TensorPrimitives.MultiplyAdd(shift, -shift[i], total.Row(i), covariance.Row(i));
        }

        return new BandMoments(count, mean, covariance);
    }

    private readonly struct Part(PixelReader reader, RasterWindow window, Slab<float> centre, Matrix sums, Slab<long> counts) : IJob
    {
        public void Run(int item, Worker worker)
        {
            int bands = reader.Channels;
            RowChunks chunks = reader.Chunks(window);
            MaskedImage memory = MaskedImage.Take(worker.Arena, chunks[0], bands);
            Image ones = worker.Arena.ImageUncleared(1, memory.Valid.Length, 1);
            ones.Values.Span.Fill(1);
            for (long index = (long)chunks.Count * item / counts.Length; index < (long)chunks.Count * (item + 1) / counts.Length; index++)
            {
                worker.ThrowIfCancelled();
                MaskedImage chunk = memory.Reshaped(chunks[(int)index]);
                reader.Read(worker, chunks[(int)index], chunk);
                PixelSums.Subtract(chunk.Image, centre);
                Masks.FillInvalid(chunk.Image, chunk.Valid, 0);
                ChannelMap.AddProducts(worker.Arena, chunk.Image, chunk.Image, sums.SliceRows(item * (bands + 1), bands));
                ChannelMap.AddProducts(worker.Arena, ones.SlicePixels(0, chunk.Valid.Length), chunk.Image, sums.SliceRows((item * (bands + 1)) + bands, 1));
                counts[item] += Masks.Count(chunk.Valid);
            }
        }
    }
}
