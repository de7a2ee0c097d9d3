namespace FuVar;

/// <summary>A rectangle of pixels, from its top left corner.</summary>
public readonly record struct RasterWindow(int Row, int Column, int Rows, int Columns)
{
    /// <summary>Rows × columns.</summary>
    public long PixelCount => (long)Rows * Columns;

    internal int EndRow => Row + Rows;

    internal int EndColumn => Column + Columns;

    internal bool IsEmpty => Rows <= 0 || Columns <= 0;

    internal bool Contains(int row, int column) => row >= Row && row < EndRow && column >= Column && column < EndColumn;

    /// <summary>The pixels in both windows; no rows and no columns if there are none.</summary>
    internal RasterWindow Intersect(RasterWindow other)
    {
        (int row, int column) = (Math.Max(Row, other.Row), Math.Max(Column, other.Column));
        var both = new RasterWindow(row, column, Math.Min(EndRow, other.EndRow) - row, Math.Min(EndColumn, other.EndColumn) - column);
        return both.IsEmpty ? new RasterWindow(row, column, 0, 0) : both;
    }

    /// <summary>This window, which is counted from another's corner, in the coordinates of that other.</summary>
    internal RasterWindow From(RasterWindow outer) => this with { Row = outer.Row + Row, Column = outer.Column + Column };

    /// <summary>This window, counted from another's corner.</summary>
    internal RasterWindow Within(RasterWindow outer) => this with { Row = Row - outer.Row, Column = Column - outer.Column };

    /// <summary>The row-major index, in this window, of one of the scene's pixels.</summary>
    internal int IndexOf(int row, int column) => ((row - Row) * Columns) + column - Column;

    /// <summary>Checks a caller's window, and that a buffer of <paramref name="length"/> values holds its bands.</summary>
    internal void RequireInside(RasterShape shape, int length)
    {
        if (Row < 0 || Column < 0 || Rows < 0 || Columns < 0 || Rows > shape.Rows - Row || Columns > shape.Columns - Column)
        {
            throw new ArgumentException(
                $"The window of {Rows} × {Columns} pixels at row {Row}, column {Column} is not inside the {shape.Rows} × {shape.Columns} image.");
        }

        if (length < PixelCount * shape.Bands)
        {
            throw new ArgumentException($"A window of {Rows} × {Columns} × {shape.Bands} needs {PixelCount * shape.Bands} values; the buffer holds {length}.");
        }
    }
}
