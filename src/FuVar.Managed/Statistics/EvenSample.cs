using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Statistics;

/// <summary>Picks about so many of a run of items, in even steps that are jittered so that they cannot fall into line with an image's rows.</summary>
internal struct EvenSample(long total, int most)
{
    private long _seen, _next;

    public int Count { get; private set; }

    /// <summary>A number from 0 to 1 for each index, spread evenly whichever run of them is taken.</summary>
    public static double Fraction(long index) => index * 0.6180339887498949 % 1;

    /// <summary>Measured fine pixels from all over some patches.</summary>
    public static Image OfFine(Arena arena, Slab<Patch> patches, int most)
    {
        long total = 0;
        foreach (ref Patch patch in patches.Span)
        {
            total += Masks.Count(patch.FineValid);
        }

        Image points = arena.ImageUncleared(1, (int)Math.Min(total, most), patches[0].Fine.Channels);
        var sample = new EvenSample(total, points.Columns);
        foreach (ref Patch patch in patches.Span)
        {
            ReadOnlySpan<bool> valid = patch.FineValid;
            for (int i = 0; i < valid.Length; i++)
            {
                if (valid[i] && sample.TakesNext())
                {
                    patch.Fine.Pixel(i).CopyTo(points.Pixel(sample.Count - 1));
                }
            }
        }

        return points.SlicePixels(0, sample.Count);
    }

    public bool TakesNext()
    {
        if (_seen++ < _next || Count == most)
        {
            return false;
        }

        Count++;
        _next = (long)((Count + Fraction(Count)) * total / most);
        return true;
    }
}
