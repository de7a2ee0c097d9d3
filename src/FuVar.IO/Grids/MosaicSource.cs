namespace FuVar.IO.Grids;

/// <summary>Images on one grid, as one. Each value comes from the first that has it.</summary>
/// <param name="tiles">The images, each with the window outside which it has no value.</param>
internal sealed class MosaicSource((IRasterSource Image, RasterWindow Extent)[] tiles) : IRasterSource, IDecodesAhead
{
    public RasterShape Shape => tiles[0].Image.Shape;

    public void Announce(RasterWindow window, Reads reads)
    {
        foreach ((IRasterSource image, RasterWindow extent) in tiles)
        {
            if (window.Intersect(extent) is { PixelCount: > 0 } inside)
            {
                image.Announce(inside, reads);
            }
        }
    }

    public void Read(RasterWindow window, Span<float> destination)
    {
        bool started = false;
        foreach ((IRasterSource image, RasterWindow extent) in tiles)
        {
            if (window.Intersect(extent).PixelCount == 0)
            {
                continue;
            }

            if (started)
            {
                FillGaps(image, window, destination);
            }
            else
            {
                image.Read(window, destination);
                started = true;
            }
        }

        if (!started)
        {
            destination[..((int)window.PixelCount * Shape.Bands)].Fill(float.NaN);
        }
    }

    private void FillGaps(IRasterSource image, RasterWindow window, Span<float> destination)
    {
        using var rows = new RowReader(image, window);
        while (rows.MoveNext())
        {
            for (int band = 0; band < Shape.Bands; band++)
            {
                ReadOnlySpan<float> offered = rows.Band(band);
                Span<float> values = rows.Within(destination, band);
                for (int pixel = 0; pixel < values.Length; pixel++)
                {
                    values[pixel] = float.IsNaN(values[pixel]) ? offered[pixel] : values[pixel];
                }
            }
        }
    }
}
