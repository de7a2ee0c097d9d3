using System.Buffers;
using System.Runtime.InteropServices;
using FuVar.IO.Files;

namespace FuVar.IO.Samples;

/// <summary>Uncompressed numbers that lie together: a whole ENVI image, a TIFF tile, or a decoded block.</summary>
/// <param name="Bytes">What holds them.</param>
/// <param name="Offset">Of the first number.</param>
/// <param name="Area">The pixels of the image that they cover, padding included.</param>
/// <param name="Bands">How many bands they hold.</param>
/// <param name="Type">The kind of number.</param>
/// <param name="BandAxis">Their interleave.</param>
internal readonly record struct RawBlock(InputBytes Bytes, long Offset, RasterWindow Area, int Bands, SampleType Type, BandAxis BandAxis)
{
    // A piece that stays in the L2 cache between the system call and its decoding.
    private const int PieceBytes = 256 << 10;

    // Copying a gap of up to this size costs less than another system call.
    private const int LargestGapBytes = 4096;

    /// <summary>The image's band that is this block's first.</summary>
    public int FirstBand { get; init; }

    /// <summary>Whether the byte order is the opposite of this machine's.</summary>
    public bool IsSwapped { get; init; }

    private int Size => Type.Size();

    /// <summary>Decodes the part of the destination's window that this block covers. The codings are those of all the image's bands.</summary>
    public void Read(ReadOnlySpan<BandCoding> codings, Planes destination)
    {
        RasterWindow all = destination.Window;
        (int top, int left) = (Math.Max(all.Row, Area.Row), Math.Max(all.Column, Area.Column));
        var part = new RasterWindow(top, left, Math.Min(all.EndRow, Area.EndRow) - top, Math.Min(all.EndColumn, Area.EndColumn) - left);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(Math.Max(PieceBytes, part.Columns * Size));
        try
        {
            switch (Bands == 1 ? BandAxis.First : BandAxis)
            {
                case BandAxis.First: ReadBands(part, codings, buffer, destination); break;
                case BandAxis.Middle: ReadLines(part, codings, buffer, destination); break;
                default: ReadPixels(part, codings, buffer, destination); break;
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private void ReadBands(RasterWindow part, ReadOnlySpan<BandCoding> codings, Span<byte> buffer, Planes destination)
    {
        int step = LinesPerRead(part, buffer.Length), lineBytes = Area.Columns * Size;
        bool isOneRun = part.Columns == Area.Columns && part.Columns == destination.Window.Columns;
        for (int band = FirstBand; band < FirstBand + Bands; band++)
        {
            for (int row = part.Row; row < part.EndRow; row += step)
            {
                int count = Math.Min(step, part.EndRow - row);
                long line = ((long)(band - FirstBand) * Area.Rows) + row - Area.Row;
                if (isOneRun)
                {
                    Span<float> values = destination.Run(band, row, part.Column, count * part.Columns);
                    Span<byte> into = Type == SampleType.Float32 ? MemoryMarshal.AsBytes(values) : buffer;
                    SampleDecoder.Decode(Type, FetchLines(part, line, count, into), codings[band], values);
                    continue;
                }

                ReadOnlySpan<byte> stored = FetchLines(part, line, count, buffer);
                for (int index = 0; index < count; index++)
                {
                    SampleDecoder.Decode(Type, stored[(index * lineBytes)..], codings[band], destination.Run(band, row + index, part.Column, part.Columns));
                }
            }
        }
    }

    private void ReadLines(RasterWindow part, ReadOnlySpan<BandCoding> codings, Span<byte> buffer, Planes destination)
    {
        int step = LinesPerRead(part, buffer.Length), lines = part.Rows * Bands, lineBytes = Area.Columns * Size;
        for (int first = 0; first < lines; first += step)
        {
            int count = Math.Min(step, lines - first);
            ReadOnlySpan<byte> stored = FetchLines(part, ((long)(part.Row - Area.Row) * Bands) + first, count, buffer);
            for (int index = 0; index < count; index++)
            {
                (int row, int band) = (part.Row + ((first + index) / Bands), FirstBand + ((first + index) % Bands));
                SampleDecoder.Decode(Type, stored[(index * lineBytes)..], codings[band], destination.Run(band, row, part.Column, part.Columns));
            }
        }
    }

    private void ReadPixels(RasterWindow part, ReadOnlySpan<BandCoding> codings, Span<byte> buffer, Planes destination)
    {
        const int Half = PieceBytes / 2;
        int step = Half / (Bands * Size);
        Span<byte> lines = buffer[Half..];
        for (int row = part.Row; row < part.EndRow; row++)
        {
            for (int column = part.Column; column < part.EndColumn; column += step)
            {
                int count = Math.Min(step, part.EndColumn - column), lineBytes = count * Size;
                long pixel = ((long)(row - Area.Row) * Area.Columns) + column - Area.Column;
                Transposition.Apply(Fetch(pixel * Bands, count * Bands, buffer), count, Bands, Size, lines);
                for (int band = 0; band < Bands; band++)
                {
                    SampleDecoder.Decode(Type, lines[(band * lineBytes)..], codings[FirstBand + band], destination.Run(FirstBand + band, row, column, count));
                }
            }
        }
    }

    private int LinesPerRead(RasterWindow part, int bufferBytes) =>
        (Area.Columns - part.Columns) * Size > LargestGapBytes ? 1 : Math.Max(1, bufferBytes / (Area.Columns * Size));

    /// <summary>Reads the part's columns of successive lines, and the gaps between them.</summary>
    private Span<byte> FetchLines(RasterWindow part, long line, int count, Span<byte> buffer) =>
        Fetch((line * Area.Columns) + part.Column - Area.Column, ((count - 1) * Area.Columns) + part.Columns, buffer);

    private Span<byte> Fetch(long first, int count, Span<byte> buffer)
    {
        Span<byte> stored = buffer[..(count * Size)];
        Bytes.Read(Offset + (first * Size), stored);
        if (IsSwapped)
        {
            SampleDecoder.ReverseByteOrder(stored, Size);
        }

        return stored;
    }
}
