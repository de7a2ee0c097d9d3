namespace FuVar.Assessment;

/// <summary>Choosing and reading windows.</summary>
internal static class Windows
{
    /// <summary>The smallest window that holds the points with a margin round each.</summary>
    public static RasterWindow Around(IEnumerable<FinePoint> points, double margin)
    {
        FinePoint[] all = [.. points];
        (int row, int column) = ((int)Math.Floor(all.Min(point => point.Y) - margin), (int)Math.Floor(all.Min(point => point.X) - margin));
        return new RasterWindow(
            row, column, (int)Math.Floor(all.Max(point => point.Y) + margin) + 1 - row, (int)Math.Floor(all.Max(point => point.X) + margin) + 1 - column);
    }

    /// <summary>A square round a point, moved and if need be cut to lie inside the extent.</summary>
    public static RasterWindow Centred(FinePoint centre, int side, RasterWindow extent)
    {
        (int rows, int columns) = (Math.Min(side, extent.Rows), Math.Min(side, extent.Columns));
        return new RasterWindow(
            Math.Clamp((int)centre.Y - (rows / 2), extent.Row, extent.EndRow - rows),
            Math.Clamp((int)centre.X - (columns / 2), extent.Column, extent.EndColumn - columns), rows, columns);
    }

    /// <summary>The part that lies in the other window, which may have no pixels.</summary>
    public static RasterWindow Within(this RasterWindow window, RasterWindow other)
    {
        (int row, int column) = (Math.Max(window.Row, other.Row), Math.Max(window.Column, other.Column));
        return new RasterWindow(
            row, column, Math.Max(0, Math.Min(window.EndRow, other.EndRow) - row), Math.Max(0, Math.Min(window.EndColumn, other.EndColumn) - column));
    }

    /// <summary>The same window, counted from the other's corner.</summary>
    public static RasterWindow From(this RasterWindow window, RasterWindow other) =>
        window with { Row = window.Row - other.Row, Column = window.Column - other.Column };

    public static float[] ValuesIn(this IRasterSource image, RasterWindow window)
    {
        var values = new float[window.PixelCount * image.Shape.Bands];
        image.Read(window, values);
        return values;
    }

    public static Cube Crop(this IRasterSource image, RasterWindow window) => new(image.ValuesIn(window), window.Rows, window.Columns, image.Shape.Bands);
}
