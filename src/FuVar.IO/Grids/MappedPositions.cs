namespace FuVar.IO.Grids;

/// <summary>
/// The row and the column at which each pixel's centre lies on another grid, as two bands. A change of coordinate system is
/// slow and takes one thread at a time, so it is made once on a lattice, between whose nodes positions are interpolated.
/// </summary>
internal sealed class MappedPositions : IRasterSource
{
    // A projection bends a line of length L by about L² / (8 × the Earth's radius): a millimetre for 8 pixels of 30 m.
    private const int Step = 8;

    private readonly double[] _rows, _columns;
    private readonly int _across;

    public MappedPositions(RasterShape shape, PixelMap map)
    {
        Shape = shape with { Bands = 2 };
        _across = (shape.Columns / Step) + 2;
        int nodes = _across * ((shape.Rows / Step) + 2);
        (_rows, _columns) = (new double[nodes], new double[nodes]);
        for (int node = 0; node < nodes; node++)
        {
            (_rows[node], _columns[node]) = ((node / _across * Step) + 0.5, (node % _across * Step) + 0.5);
        }

        map.Apply(_columns, _rows);
    }

    public RasterShape Shape { get; }

    public long MemoryBytes => 2L * sizeof(double) * _rows.Length;

    public void Read(RasterWindow window, Span<float> destination)
    {
        window.RequireInside(Shape, destination.Length);
        Interpolate(_rows, window, destination);
        Interpolate(_columns, window, destination[(int)window.PixelCount..]);
    }

    private void Interpolate(double[] nodes, RasterWindow window, Span<float> band)
    {
        for (int row = window.Row, at = 0; row < window.EndRow; row++)
        {
            for (int column = window.Column; column < window.EndColumn; column++)
            {
                int node = (row / Step * _across) + (column / Step);
                (double down, double across) = ((double)(row % Step) / Step, (double)(column % Step) / Step);
                double above = nodes[node] + (across * (nodes[node + 1] - nodes[node]));
                double below = nodes[node + _across] + (across * (nodes[node + _across + 1] - nodes[node + _across]));
                band[at++] = (float)(above + (down * (below - above)));
            }
        }
    }
}
