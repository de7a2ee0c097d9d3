using System.Buffers;

namespace FuVar.IO.Grids;

/// <summary>Reads a window a few rows at a time into a borrowed buffer, so that a layer over an image needs little memory of its own.</summary>
internal ref struct RowReader(IRasterSource source, RasterWindow whole)
{
    // A megabyte, which stays in the cache between being read and being used.
    private const int Capacity = 1 << 18;

    private float[]? _buffer;

    /// <summary>The rows that were read last.</summary>
    public RasterWindow Window { get; private set; } = whole with { Rows = 0 };

    public readonly ReadOnlySpan<float> Band(int band) => _buffer.AsSpan(band * (int)Window.PixelCount, (int)Window.PixelCount);

    /// <summary>Where these rows of a band lie among the values of the whole window.</summary>
    public readonly Span<float> Within(Span<float> values, int band) =>
        values.Slice(((band * whole.Rows) + Window.Row - whole.Row) * whole.Columns, (int)Window.PixelCount);

    public bool MoveNext()
    {
        if (Window.EndRow >= whole.EndRow || whole.Columns == 0)
        {
            return false;
        }

        int perRow = checked(whole.Columns * source.Shape.Bands);
        Window = whole with { Row = Window.EndRow, Rows = Math.Clamp(Capacity / perRow, 1, whole.EndRow - Window.EndRow) };
        _buffer ??= ArrayPool<float>.Shared.Rent(Window.Rows * perRow);
        source.Read(Window, _buffer.AsSpan(0, Window.Rows * perRow));
        return true;
    }

    public readonly void Dispose()
    {
        if (_buffer is not null)
        {
            ArrayPool<float>.Shared.Return(_buffer);
        }
    }
}
