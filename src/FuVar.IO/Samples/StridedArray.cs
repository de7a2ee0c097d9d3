namespace FuVar.IO.Samples;

/// <summary>Stored numbers in native memory, in any order of axes. Strides count numbers, and the row stride may be negative.</summary>
internal readonly unsafe record struct StridedArray(nint Origin, SampleType Type, long BandStride, long RowStride, long ColumnStride)
{
    // Going down a narrow run of columns reuses the cache lines of a column-major array.
    private const int RunColumns = 256;

    /// <summary>Decodes a window of the first bands, one for each coding.</summary>
    public void Decode(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination)
    {
        var planes = new Planes(window, destination);
        Span<byte> packed = stackalloc byte[RunColumns * Type.Size()];
        for (int band = 0; band < codings.Length; band++)
        {
            for (int column = window.Column; column < window.EndColumn; column += RunColumns)
            {
                int count = Math.Min(RunColumns, window.EndColumn - column);
                for (int row = window.Row; row < window.EndRow; row++)
                {
                    Gather(band, row, column, packed[..(count * Type.Size())]);
                    SampleDecoder.Decode(Type, packed, codings[band], planes.Run(band, row, column, count));
                }
            }
        }
    }

    /// <summary>Fills the destination with successive numbers of one row of one band.</summary>
    public void Gather(int band, int row, int column, Span<byte> destination)
    {
        long first = (band * BandStride) + (row * RowStride) + (column * ColumnStride);
        switch (Type.Size())
        {
            case 1: Gather<byte>(first, destination); break;
            case 2: Gather<ushort>(first, destination); break;
            case 4: Gather<uint>(first, destination); break;
            default: Gather<ulong>(first, destination); break;
        }
    }

    private void Gather<T>(long first, Span<byte> destination)
        where T : unmanaged
    {
        T* from = (T*)Origin + first;
        Span<T> to = System.Runtime.InteropServices.MemoryMarshal.Cast<byte, T>(destination);
        if (ColumnStride == 1)
        {
            new ReadOnlySpan<T>(from, to.Length).CopyTo(to);
            return;
        }

        for (int index = 0; index < to.Length; index++, from += ColumnStride)
        {
            to[index] = *from;
        }
    }
}
