using System.Buffers;
using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.IO.Samples;
using Microsoft.Win32.SafeHandles;

namespace FuVar.IO.Envi;

/// <summary>Reads windows of an ENVI data file by position, so that any number of threads can share it.</summary>
internal sealed class EnviData : IDisposable
{
    // A piece that stays in the L2 cache between the system call and its decoding.
    private const int PieceBytes = 256 << 10;

    // Copying a gap of up to this size costs less than another system call.
    private const int LargestGapBytes = 4096;

    private readonly SafeFileHandle _file;
    private readonly EnviLayout _layout;
    private readonly int _size;

    public EnviData(string path, EnviLayout layout, List<string> notes)
    {
        long length = InputFile.Length(path);
        if (length < layout.FileBytes)
        {
            throw new FusionInputException(
                $"{path} is truncated: it holds {length} bytes, but its header describes {layout.FileBytes} ({layout.Shape} of {layout.Type.Name()}).");
        }

        if (length > layout.FileBytes)
        {
            notes.Add($"The data file holds {length} bytes but its header describes {layout.FileBytes}; the rest was ignored. Check the header's sizes, data type and offset.");
        }

        (Path, _layout, _size, _file) = (path, layout, layout.Type.Size(), InputFile.Open(path));
    }

    public string Path { get; }

    private RasterShape Shape => _layout.Shape;

    public void Read(RasterWindow window, IReadOnlyList<BandCoding> codings, Span<float> destination)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(Math.Max(PieceBytes, window.Columns * _size));
        try
        {
            switch (_layout.BandAxis)
            {
                case BandAxis.First: ReadBands(window, codings, buffer, destination); break;
                case BandAxis.Middle: ReadLines(window, codings, buffer, destination); break;
                default: ReadPixels(window, codings, buffer, destination); break;
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    public void Dispose() => _file.Dispose();

    private void ReadBands(RasterWindow window, IReadOnlyList<BandCoding> codings, Span<byte> buffer, Span<float> destination)
    {
        int step = LinesPerRead(window, buffer.Length), pixels = (int)window.PixelCount;
        for (int band = 0; band < Shape.Bands; band++)
        {
            for (int row = 0; row < window.Rows; row += step)
            {
                int count = Math.Min(step, window.Rows - row);
                long line = ((long)band * Shape.Rows) + window.Row + row;
                Span<float> values = destination.Slice((band * pixels) + (row * window.Columns), count * window.Columns);
                if (window.Columns == Shape.Columns)
                {
                    Span<byte> into = _layout.Type == SampleType.Float32 ? MemoryMarshal.AsBytes(values) : buffer;
                    SampleDecoder.Decode(_layout.Type, FetchLines(window, line, count, into), codings[band], values);
                    continue;
                }

                ReadOnlySpan<byte> stored = FetchLines(window, line, count, buffer);
                for (int index = 0; index < count; index++)
                {
                    SampleDecoder.Decode(_layout.Type, stored[(index * Shape.Columns * _size)..], codings[band], values.Slice(index * window.Columns, window.Columns));
                }
            }
        }
    }

    private void ReadLines(RasterWindow window, IReadOnlyList<BandCoding> codings, Span<byte> buffer, Span<float> destination)
    {
        int step = LinesPerRead(window, buffer.Length), lines = window.Rows * Shape.Bands;
        for (int first = 0; first < lines; first += step)
        {
            int count = Math.Min(step, lines - first);
            ReadOnlySpan<byte> stored = FetchLines(window, ((long)window.Row * Shape.Bands) + first, count, buffer);
            for (int index = 0; index < count; index++)
            {
                (int row, int band) = Math.DivRem(first + index, Shape.Bands);
                Span<float> values = destination.Slice(((band * window.Rows) + row) * window.Columns, window.Columns);
                SampleDecoder.Decode(_layout.Type, stored[(index * Shape.Columns * _size)..], codings[band], values);
            }
        }
    }

    private void ReadPixels(RasterWindow window, IReadOnlyList<BandCoding> codings, Span<byte> buffer, Span<float> destination)
    {
        int step = PieceBytes / (Shape.Bands * _size);
        for (int row = 0; row < window.Rows; row++)
        {
            for (int column = 0; column < window.Columns; column += step)
            {
                int count = Math.Min(step, window.Columns - column);
                long pixel = ((long)(window.Row + row) * Shape.Columns) + window.Column + column;
                ReadOnlySpan<byte> stored = Fetch(pixel * Shape.Bands, count * Shape.Bands, buffer);
                for (int band = 0; band < Shape.Bands; band++)
                {
                    Span<float> values = destination.Slice((((band * window.Rows) + row) * window.Columns) + column, count);
                    SampleDecoder.DecodeStrided(_layout.Type, stored[(band * _size)..], Shape.Bands, codings[band], values);
                }
            }
        }
    }

    private int LinesPerRead(RasterWindow window, int bufferBytes) =>
        (Shape.Columns - window.Columns) * _size > LargestGapBytes ? 1 : Math.Max(1, bufferBytes / (Shape.Columns * _size));

    /// <summary>Reads the window's columns of successive lines, and the gaps between them.</summary>
    private Span<byte> FetchLines(RasterWindow window, long line, int count, Span<byte> buffer) =>
        Fetch((line * Shape.Columns) + window.Column, ((count - 1) * Shape.Columns) + window.Columns, buffer);

    private Span<byte> Fetch(long first, int count, Span<byte> buffer)
    {
        Span<byte> stored = buffer[..(count * _size)];
        InputFile.ReadExactly(_file, Path, _layout.Offset + (first * _size), stored);
        if (_layout.BigEndian == BitConverter.IsLittleEndian)
        {
            SampleDecoder.ReverseByteOrder(stored, _size);
        }

        return stored;
    }
}
