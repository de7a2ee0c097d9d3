using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.Guided;

/// <summary>Finds typical pixels of the guide by a few rounds of k-means on an even sample.</summary>
internal static class Clusters
{
    // 32 points to a centre. The centres need only be spread over the data, not converged.
    private const int MostPoints = 2048;
    private const int Rounds = 4;

    [MethodImpl(Simd.Hot)]
    public static void FindCentres(Arena arena, in Guide guide, Slab<Patch> samples, Matrix centres)
    {
        using var scope = arena.Scope();
        Image points = guide.Whitened(arena, EvenSample(arena, samples));
        Image distances = arena.ImageUncleared(1, points.Columns, centres.Rows);
        Span<int> members = arena.Take<int>(centres.Rows);
        for (int centre = 0; centre < centres.Rows && points.Columns > 0; centre++)
        {
            int point = (int)((centre + 0.5) / centres.Rows * points.Columns);
            TensorPrimitives.ConvertTruncating<float, double>(points.Pixel(point)[..Guide.Channels], centres.Row(centre));
        }

        for (int round = 0; round < Rounds; round++)
        {
            new Features(arena, guide, centres).Distances(points, distances);
            members.Clear();
            for (int point = 0; point < points.Columns; point++)
            {
                // A running mean, so that a centre without members stays where it is.
                int nearest = TensorPrimitives.IndexOfMin<float>(distances.Pixel(point));
                double share = 1.0 / ++members[nearest];
                Span<double> centre = centres.Row(nearest);
                ReadOnlySpan<float> pixel = points.Pixel(point);
                for (int channel = 0; channel < centre.Length; channel++)
                {
                    centre[channel] += share * (pixel[channel] - centre[channel]);
                }
            }
        }
    }

    /// <summary>The first valid pixel after each of many even steps, jittered so that they cannot fall into line with the rows.</summary>
    private static Image EvenSample(Arena arena, Slab<Patch> samples)
    {
        const double Golden = 0.6180339887498949;
        long total = 0, seen = 0, next = 0;
        foreach (ref Patch sample in samples.Span)
        {
            total += sample.Fine.PixelCount;
        }

        Image points = arena.ImageUncleared(1, (int)Math.Min(total, MostPoints), samples[0].Fine.Channels);
        int count = 0;
        foreach (ref Patch sample in samples.Span)
        {
            ReadOnlySpan<bool> valid = sample.FineValid;
            for (int i = 0; i < valid.Length && count < points.Columns; i++)
            {
                if (seen++ >= next && valid[i])
                {
                    sample.Fine.Pixel(i).CopyTo(points.Pixel(count++));
                    next = (long)((count + (count * Golden % 1)) * total / points.Columns);
                }
            }
        }

        return points.SlicePixels(0, count);
    }
}
