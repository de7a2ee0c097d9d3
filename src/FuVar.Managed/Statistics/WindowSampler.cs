using System.Runtime.CompilerServices;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Statistics;

/// <summary>
/// Cuts a region into cells and picks some of them: far apart, on measured ground, and where the contrast is. Sea and sand
/// show neither a place nor a PSF.
/// </summary>
internal readonly struct WindowSampler
{
    // Cells with this share of the greatest contrast are all as good.
    private const double AmpleContrast = 0.25;

    private readonly RasterWindow _region;
    private readonly int _down, _across;
    private readonly Slab<Cell> _cells;

    public WindowSampler(Arena arena, RasterWindow region, int down, int across)
    {
        (_region, _down, _across) = (region, down, across);
        _cells = arena.Take<Cell>(down * across);
        foreach (ref Cell cell in _cells.Span)
        {
            cell.Apart = double.MaxValue;
        }
    }

    public static long Bytes(long cells) => (cells * Unsafe.SizeOf<Cell>()) + 64;

    /// <summary>Notes a point of a lattice: from 0 to 1 how far it is usable, and how much it differs from its neighbours.</summary>
    public void Add(int row, int column, double usable, double contrast)
    {
        if (_region.Contains(row, column))
        {
            ref Cell cell = ref _cells[IndexOf(row, column)];
            cell.Points++;
            cell.Usable += usable;
            cell.Contrast += usable * contrast;
        }
    }

    /// <summary>Takes the best cell that is left, at first one near the middle. Null if no usable one is.</summary>
    public RasterWindow? Next()
    {
        double greatest = 0;
        foreach (Cell cell in _cells.Span)
        {
            greatest = Math.Max(greatest, cell.MeanContrast);
        }

        (int best, double highest) = (-1, 0);
        for (int i = 0; i < _cells.Length; i++)
        {
            Cell cell = _cells[i];
            double interest = cell.Usable / Math.Max(cell.Points, 1) * (greatest > 0 ? Math.Clamp(cell.MeanContrast / (AmpleContrast * greatest), 0.01, 1) : 1);
            double distance = cell.Apart < double.MaxValue ? cell.Apart : _region.Rows + _region.Columns - Distance(WindowOf(i), _region);
            if (interest * interest * distance > highest)
            {
                (best, highest) = (i, interest * interest * distance);
            }
        }

        return best < 0 ? null : Take(WindowOf(best).Row, WindowOf(best).Column);
    }

    /// <summary>Takes the cell that holds a pixel.</summary>
    public RasterWindow Take(int row, int column)
    {
        RasterWindow taken = WindowOf(IndexOf(row, column));
        for (int i = 0; i < _cells.Length; i++)
        {
            _cells[i].Apart = Math.Min(_cells[i].Apart, Distance(WindowOf(i), taken));
        }

        return taken;
    }

    private static double Distance(RasterWindow first, RasterWindow second) => (Place.CentreOf(first) - Place.CentreOf(second)).Length;

    private static int CellOf(long place, long size, long cells) => (int)((((place + 1) * cells) - 1) / size);

    private static int Edge(long cell, long size, long cells) => (int)(cell * size / cells);

    private int IndexOf(int row, int column) =>
        (CellOf(row - _region.Row, _region.Rows, _down) * _across) + CellOf(column - _region.Column, _region.Columns, _across);

    private RasterWindow WindowOf(int index)
    {
        (int y, int x) = Math.DivRem(index, _across);
        int top = Edge(y, _region.Rows, _down), left = Edge(x, _region.Columns, _across);
        return new RasterWindow(
            _region.Row + top, _region.Column + left, Edge(y + 1, _region.Rows, _down) - top, Edge(x + 1, _region.Columns, _across) - left);
    }

    private record struct Cell(int Points, double Usable, double Contrast, double Apart)
    {
        public readonly double MeanContrast => Usable > 0 ? Contrast / Usable : 0;
    }
}
