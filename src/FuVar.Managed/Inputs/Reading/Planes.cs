using FuVar.Compute;

namespace FuVar.Inputs.Reading;

/// <summary>A window as it is read: band after band, and row after row. Rows and columns are the image's.</summary>
internal readonly ref struct Planes(RasterWindow window, Span<float> values)
{
    public RasterWindow Window { get; } = window;

    public Span<float> Values { get; } = values;

    /// <summary>The values from one band to the next.</summary>
    public int Step => Window.Rows * Window.Columns;

    /// <summary>Reads a window into the worker's arena.</summary>
    public static Planes Read(Worker worker, RasterStage stage, RasterWindow window)
    {
        Span<float> values = worker.Arena.TakeUncleared<float>(checked((int)(window.PixelCount * stage.Shape.Bands)));
        stage.Read(worker, window, values);
        return new Planes(window, values);
    }

    public Span<float> Plane(int band) => Values.Slice(band * Step, Step);

    public Span<float> Line(int band, int row, int column, int count) => Values.Slice((band * Step) + Window.IndexOf(row, column), count);

    /// <summary>The values from a pixel's first band on.</summary>
    public Span<float> From(int row, int column) => Values[Window.IndexOf(row, column)..];

    /// <summary>Copies a part that both windows hold.</summary>
    public void CopyTo(in Planes other, RasterWindow part, int bands)
    {
        for (int band = 0; band < bands; band++)
        {
            for (int row = part.Row; row < part.EndRow; row++)
            {
                Line(band, row, part.Column, part.Columns).CopyTo(other.Line(band, row, part.Column, part.Columns));
            }
        }
    }
}
