namespace FuVar.IO.Grids;

/// <summary>Takes positions on one pixel grid to another. Positions count from the outer corner, so a first pixel's centre is 0.5.</summary>
internal sealed class PixelMap(GeoTransform from, GeoTransform to, PixelMap.ISystemChange? reprojection = null) : IDisposable
{
    /// <summary>In pixels. Headers round their coordinates, and a thousandth of a pixel is below anything that can be seen.</summary>
    public const double Slack = 1e-3;

    /// <summary>Takes map coordinates to another system in place, with NaN for those that fail. One thread at a time.</summary>
    public interface ISystemChange : IDisposable
    {
        void Apply(Span<double> x, Span<double> y);
    }

    public static GeoTransform UnitGrid { get; } = new(0, 1, 0, 0, 0, 1);

    public bool Reprojects => reprojection is not null;

    /// <summary>One affine map after another.</summary>
    public static GeoTransform Chain(GeoTransform first, GeoTransform then)
    {
        GeoTransform linear = then with { X = 0, Y = 0 };
        var (corner, across, down) =
            (then.ToMap(first.X, first.Y), linear.ToMap(first.XPerColumn, first.YPerColumn), linear.ToMap(first.XPerRow, first.YPerRow));
        return new GeoTransform(corner.X, across.X, down.X, corner.Y, across.Y, down.Y);
    }

    /// <summary>Between two grids that cover the same ground.</summary>
    public static PixelMap BetweenSizes(RasterShape from, RasterShape to) =>
        new(new GeoTransform(0, (double)to.Columns / from.Columns, 0, 0, 0, (double)to.Rows / from.Rows), UnitGrid);

    /// <summary>Maps positions in place. Those that have no place on the other grid become NaN.</summary>
    public void Apply(Span<double> columns, Span<double> rows)
    {
        for (int index = 0; index < columns.Length; index++)
        {
            (columns[index], rows[index]) = from.ToMap(columns[index], rows[index]);
        }

        reprojection?.Apply(columns, rows);
        for (int index = 0; index < columns.Length; index++)
        {
            (columns[index], rows[index]) = to.ToPixel(columns[index], rows[index]);
        }
    }

    public (double Column, double Row) Apply(double column, double row)
    {
        Apply(new Span<double>(ref column), new Span<double>(ref row));
        return (column, row);
    }

    /// <summary>Maps an even lattice over a grid, its edges included.</summary>
    public IEnumerable<(double Column, double Row, double ToColumn, double ToRow)> Lattice(RasterShape shape) => Lattice(shape.Extent);

    /// <summary>The box around a grid's image on the other grid; all NaN if it has no place there.</summary>
    public (double Left, double Top, double Right, double Bottom) Bounds(RasterShape shape) => Bounds(shape.Extent);

    public (double Left, double Top, double Right, double Bottom) Bounds(RasterWindow window)
    {
        var box = new Box();
        foreach ((_, _, double column, double row) in Lattice(window))
        {
            box.Add(column, row);
        }

        return box.Edges;
    }

    /// <summary>The side, on the other grid, of a square as large as the pixel in the middle of a window.</summary>
    public double PixelSize(RasterWindow window)
    {
        (double column, double row) = (window.Column + (window.Columns / 2.0), window.Row + (window.Rows / 2.0));
        var (middle, across, down) = (Apply(column, row), Apply(column + 1, row), Apply(column, row + 1));
        return Math.Sqrt(Math.Abs(((across.Column - middle.Column) * (down.Row - middle.Row)) - ((across.Row - middle.Row) * (down.Column - middle.Column))));
    }

    public void Dispose() => reprojection?.Dispose();

    private IEnumerable<(double Column, double Row, double ToColumn, double ToRow)> Lattice(RasterWindow window)
    {
        const int Steps = 16, Nodes = Steps + 1;
        double[] columns = [.. Enumerable.Range(0, Nodes * Nodes).Select(node => window.Column + ((double)window.Columns * (node % Nodes) / Steps))];
        double[] rows = [.. Enumerable.Range(0, Nodes * Nodes).Select(node => window.Row + ((double)window.Rows * (node / Nodes) / Steps))];
        double[] toColumns = [.. columns], toRows = [.. rows];
        Apply(toColumns, toRows);
        return columns.Select((column, node) => (column, rows[node], toColumns[node], toRows[node]));
    }
}
