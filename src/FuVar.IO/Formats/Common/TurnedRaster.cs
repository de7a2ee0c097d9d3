using System.Buffers;

namespace FuVar.IO.Formats;

/// <summary>A photograph that is stored turned or mirrored, set upright by its EXIF orientation, a code from 1 to 8.</summary>
internal sealed class TurnedRaster(ImageReader stored, int orientation) : ImageReader(
    [stored],
    orientation >= FirstTransposed ? stored.Shape with { Rows = stored.Shape.Columns, Columns = stored.Shape.Rows } : stored.Shape,
    "It is stored turned or mirrored, and is read upright, as its orientation tag says.")
{
    private const int FirstTransposed = 5;

    private readonly bool _isTransposed = orientation >= FirstTransposed;
    private readonly bool _reversesStoredRows = orientation is 3 or 4 or 6 or 7, _reversesStoredColumns = orientation is 2 or 3 or 7 or 8;

    public static ImageReader Of(ImageReader stored, int orientation) => orientation is >= 2 and <= 8 ? new TurnedRaster(stored, orientation) : stored;

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination)
    {
        RasterWindow from = StoredWindow(window);
        int pixels = (int)window.PixelCount;
        float[] values = ArrayPool<float>.Shared.Rent(pixels * Shape.Bands);
        stored.Read(from, codings, values);
        int corner = (_reversesStoredRows ? pixels - from.Columns : 0) + (_reversesStoredColumns ? from.Columns - 1 : 0);
        int perStoredRow = _reversesStoredRows ? -from.Columns : from.Columns, perStoredColumn = _reversesStoredColumns ? -1 : 1;
        (int down, int across) = _isTransposed ? (perStoredColumn, perStoredRow) : (perStoredRow, perStoredColumn);
        for (int band = 0, to = 0; band < Shape.Bands; band++)
        {
            for (int row = 0; row < window.Rows; row++)
            {
                for (int column = 0; column < window.Columns; column++)
                {
                    destination[to++] = values[(band * pixels) + corner + (row * down) + (column * across)];
                }
            }
        }

        ArrayPool<float>.Shared.Return(values);
    }

    public override void Announce(RasterWindow window, Reads reads) => stored.Announce(StoredWindow(window), reads);

    public override void Dispose() => stored.Dispose();

    private RasterWindow StoredWindow(RasterWindow upright)
    {
        RasterWindow window = _isTransposed ? new(upright.Column, upright.Row, upright.Columns, upright.Rows) : upright;
        return window with
        {
            Row = _reversesStoredRows ? stored.Shape.Rows - window.EndRow : window.Row,
            Column = _reversesStoredColumns ? stored.Shape.Columns - window.EndColumn : window.Column,
        };
    }
}
