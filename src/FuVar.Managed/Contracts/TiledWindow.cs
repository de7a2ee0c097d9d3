namespace FuVar;

/// <summary>The parts of a window that lie in each of an image's tiles, counted row after row. The first tile starts at the image's corner.</summary>
internal readonly struct TiledWindow(RasterWindow window, (int Rows, int Columns) tile)
{
    private readonly int _across = ((window.EndColumn - 1) / tile.Columns) - (window.Column / tile.Columns) + 1;

    public int Count => window.IsEmpty ? 0 : (((window.EndRow - 1) / tile.Rows) - (window.Row / tile.Rows) + 1) * _across;

    public RasterWindow this[int index] => window.Intersect(new RasterWindow(
        ((window.Row / tile.Rows) + (index / _across)) * tile.Rows, ((window.Column / tile.Columns) + (index % _across)) * tile.Columns,
        tile.Rows, tile.Columns));
}
