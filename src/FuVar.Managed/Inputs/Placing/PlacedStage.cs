using FuVar.Compute;
using FuVar.Inputs.Reading;

namespace FuVar.Inputs.Placing;

/// <summary>A window of another stage. It may reach past that stage's edges, and so may what is read of it: there is NaN.</summary>
internal sealed class PlacedStage : RasterStage
{
    private RasterStage _source = null!;
    private RasterWindow _window;

    public override RasterShape Shape => new(_window.Rows, _window.Columns, _source.Shape.Bands);

    public PlacedStage Bind(RasterStage source, RasterWindow window)
    {
        (_source, _window) = (source, window);
        return this;
    }

    public override void Read(Worker worker, RasterWindow window, Span<float> destination)
    {
        RasterWindow wanted = window with { Row = window.Row + _window.Row, Column = window.Column + _window.Column },
            inside = wanted.Intersect(_source.Shape.Extent);
        (int bands, int pixels, int known) = (_source.Shape.Bands, (int)wanted.PixelCount, (int)inside.PixelCount);
        if (known > 0)
        {
            _source.Read(worker, inside, destination[..(known * bands)]);
        }

        // Each row moves to its place, the last first, so that none is overwritten before it has moved.
        int end = pixels * bands;
        for (int line = (bands * inside.Rows) - 1; line >= 0 && known < pixels; line--)
        {
            int start = (line / inside.Rows * pixels) + wanted.IndexOf(inside.Row + (line % inside.Rows), inside.Column);
            destination.Slice(line * inside.Columns, inside.Columns).CopyTo(destination[start..]);
            destination[(start + inside.Columns)..end].Fill(float.NaN);
            end = start;
        }

        destination[..(known < pixels ? end : 0)].Fill(float.NaN);
    }
}
