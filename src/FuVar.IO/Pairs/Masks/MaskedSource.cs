using System.Runtime.InteropServices;
using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>An image with NaN where a mask on its grid is 1. The mask has one band, or one for each of the image's.</summary>
internal sealed class MaskedSource(IRasterSource source, IRasterSource mask) : IRasterSource, IDecodesAhead
{
    public RasterShape Shape => source.Shape;

    public void Announce(RasterWindow window, Reads reads)
    {
        source.Announce(window, reads);
        mask.Announce(window, reads);
    }

    public void Read(RasterWindow window, Span<float> destination)
    {
        Announce(window, Reads.Next);
        source.Read(window, destination);
        int one = BitConverter.SingleToInt32Bits(1), share = Shape.Bands / mask.Shape.Bands;
        using var rows = new RowReader(mask, window);
        while (rows.MoveNext())
        {
            for (int layer = 0; layer < mask.Shape.Bands; layer++)
            {
                ReadOnlySpan<int> marks = MemoryMarshal.Cast<float, int>(rows.Band(layer));
                for (int start = 0, length; marks[start..].IndexOf(one) is >= 0 and int skip; start += length)
                {
                    start += skip;
                    length = marks[start..].IndexOfAnyExcept(one) is >= 0 and int run ? run : marks.Length - start;
                    for (int band = layer * share; band < (layer + 1) * share; band++)
                    {
                        rows.Within(destination, band).Slice(start, length).Fill(float.NaN);
                    }
                }
            }
        }
    }
}
