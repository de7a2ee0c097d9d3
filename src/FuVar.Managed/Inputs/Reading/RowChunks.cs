namespace FuVar.Inputs.Reading;

/// <summary>Cuts a window into runs of whole rows: long enough for efficient reads, short enough to stay in the cache.</summary>
internal readonly struct RowChunks(RasterWindow window, int bands)
{
    // 4 MiB: a thread's share of the last-level cache.
    private const int Values = 1 << 20;

    private readonly int _rows = (int)Math.Clamp(Values / ((long)window.Columns * bands), 1, window.Rows);

    public int Count => (window.Rows + _rows - 1) / _rows;

    public RasterWindow this[int index] =>
        window with { Row = window.Row + (index * _rows), Rows = Math.Min(_rows, window.Rows - (index * _rows)) };

    /// <summary>A bound on the pixels in a chunk of any window inside this one.</summary>
    public static long MostPixels(RasterWindow window, int bands) => Math.Min(window.PixelCount, Math.Max(Values / bands, window.Columns));
}
