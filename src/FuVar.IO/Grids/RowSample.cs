namespace FuVar.IO.Grids;

/// <summary>Evenly spaced rows of a window, for measuring a share without reading a large image through.</summary>
internal static class RowSample
{
    private const long MostValues = 2 << 20;

    /// <summary>Each row with all its bands, in the same buffer.</summary>
    public static IEnumerable<float[]> Of(IRasterSource source, RasterWindow window)
    {
        float[] values = new float[checked(window.Columns * source.Shape.Bands)];
        long count = values.Length == 0 ? 0 : Math.Min(Math.Max(1, MostValues / values.Length), window.Rows);
        for (long index = 0; index < count; index++)
        {
            source.Read(window with { Row = window.Row + (int)((index + 0.5) * window.Rows / count), Rows = 1 }, values);
            yield return values;
        }
    }

    /// <summary>For each pixel of those rows, whether any band has a value.</summary>
    public static IEnumerable<bool> HasValues(IRasterSource source, RasterWindow window) => Of(source, window).SelectMany(row =>
        Enumerable.Range(0, window.Columns).Select(column => HasValue(row, column, window.Columns)));

    private static bool HasValue(float[] row, int column, int columns)
    {
        while (column < row.Length && float.IsNaN(row[column]))
        {
            column += columns;
        }

        return column < row.Length;
    }
}
