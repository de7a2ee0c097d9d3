namespace FuVar.Inputs.Reading;

/// <summary>Cuts a window into the fewest blocks of about equal size that are no larger than asked, counted row after row.</summary>
internal readonly struct Blocks(RasterWindow window, int mostRows, int mostColumns)
{
    private readonly int _down = ((window.Rows - 1) / Math.Max(mostRows, 1)) + 1, _across = ((window.Columns - 1) / Math.Max(mostColumns, 1)) + 1;

    public int Count => window.PixelCount == 0 ? 0 : _down * _across;

    public RasterWindow this[int index]
    {
        get
        {
            (int y, int x) = Math.DivRem(index, _across);
            (int top, int left) = (Edge(y, window.Rows, _down), Edge(x, window.Columns, _across));
            (int bottom, int right) = (Edge(y + 1, window.Rows, _down), Edge(x + 1, window.Columns, _across));
            return new RasterWindow(window.Row + top, window.Column + left, bottom - top, right - left);
        }
    }

    /// <summary>The pixels of the blocks before one.</summary>
    public int PixelsBefore(RasterWindow block) => ((block.Row - window.Row) * window.Columns) + ((block.Column - window.Column) * block.Rows);

    private static int Edge(long index, int size, int count) => (int)(index * size / count);
}
