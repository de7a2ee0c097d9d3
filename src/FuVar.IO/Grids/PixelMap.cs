namespace FuVar.IO.Grids;

/// <summary>Takes positions on one pixel grid to another. Positions count from the outer corner, so a first pixel's centre is 0.5.</summary>
internal sealed class PixelMap(GeoTransform from, GeoTransform to, PixelMap.ISystemChange? reprojection = null) : IDisposable
{
    /// <summary>Takes map coordinates to another system in place, with NaN for those that fail. One thread at a time.</summary>
    public interface ISystemChange : IDisposable
    {
        void Apply(Span<double> x, Span<double> y);
    }

    public static GeoTransform UnitGrid { get; } = new(0, 1, 0, 0, 0, 1);

    public bool Reprojects => reprojection is not null;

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
    public IEnumerable<(double Column, double Row, double ToColumn, double ToRow)> Lattice(RasterShape shape)
    {
        const int Steps = 16;
        for (int index = 0; index < (Steps + 1) * (Steps + 1); index++)
        {
            double column = (double)shape.Columns * (index % (Steps + 1)) / Steps, row = (double)shape.Rows * (index / (Steps + 1)) / Steps;
            (double toColumn, double toRow) = Apply(column, row);
            yield return (column, row, toColumn, toRow);
        }
    }

    /// <summary>The box around a grid's image on the other grid; all NaN if it has no place there.</summary>
    public (double Left, double Top, double Right, double Bottom) Bounds(RasterShape shape)
    {
        (double left, double top, double right, double bottom) = (double.NaN, double.NaN, double.NaN, double.NaN);
        foreach ((_, _, double column, double row) in Lattice(shape))
        {
            (left, right) = (double.MinNumber(left, column), double.MaxNumber(right, column));
            (top, bottom) = (double.MinNumber(top, row), double.MaxNumber(bottom, row));
        }

        return (left, top, right, bottom);
    }

    public void Dispose() => reprojection?.Dispose();
}
