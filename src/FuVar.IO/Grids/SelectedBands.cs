namespace FuVar.IO.Grids;

/// <summary>Some bands of an image, in a given order.</summary>
internal sealed class SelectedBands(IRasterSource source, int[] bands) : IRasterSource, IDecodesAhead
{
    public RasterShape Shape { get; } = source.Shape with { Bands = bands.Length };

    public void Announce(RasterWindow window, Reads reads) => source.Announce(window, reads);

    public void Read(RasterWindow window, Span<float> destination)
    {
        using var rows = new RowReader(source, window);
        while (rows.MoveNext())
        {
            for (int band = 0; band < bands.Length; band++)
            {
                rows.Band(bands[band]).CopyTo(rows.Within(destination, band));
            }
        }
    }
}
