using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.Guided;

/// <summary>Measured fine pixels from all over the samples.</summary>
internal static class EvenSample
{
    /// <summary>The first valid pixel after each of many even steps, jittered so that they cannot fall into line with the rows.</summary>
    public static Image Of(Arena arena, Slab<Patch> samples, int most)
    {
        const double Golden = 0.6180339887498949;
        long total = 0, seen = 0, next = 0;
        foreach (ref Patch sample in samples.Span)
        {
            total += sample.Fine.PixelCount;
        }

        Image points = arena.ImageUncleared(1, (int)Math.Min(total, most), samples[0].Fine.Channels);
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
