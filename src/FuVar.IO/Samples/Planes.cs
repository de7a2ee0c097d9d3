namespace FuVar.IO.Samples;

/// <summary>Where the values of a window go: band after band, and row after row.</summary>
internal readonly ref struct Planes(RasterWindow window, Span<float> values)
{
    private readonly Span<float> _values = values;

    public RasterWindow Window => window;

    /// <summary>Successive values of one band, from a row and column of the image.</summary>
    public Span<float> Run(int band, int row, int column, int count) =>
        _values.Slice((((band * window.Rows) + row - window.Row) * window.Columns) + column - window.Column, count);
}
