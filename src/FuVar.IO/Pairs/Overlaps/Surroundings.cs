using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>Narrows a pair to the ground on which a part of it is fitted, so that no more is read.</summary>
internal static class Surroundings
{
    // A scene's model is fitted on sixteen windows. A square of this many fine pixels a side, within these coarse ones, holds them well apart.
    private const double FineSide = 960, LeastSide = 96, MostSide = 320;

    // In coarse pixels: more than a tile's halo, so that the part is solved as in a whole run.
    private const int Border = 16;

    /// <param name="whole">All that the images share.</param>
    /// <param name="wanted">In the whole fine image.</param>
    /// <param name="searchMargin">The coarse pixels by which the cube may be out of place.</param>
    public static Overlap Of(Overlap whole, RasterWindow wanted, int searchMargin)
    {
        Cube? positions = whole.Positions is null ? null : Cube.Load(whole.Positions);
        double ratio = whole.Geometry is { } grid ? Math.Sqrt(grid.Y.Ratio * grid.X.Ratio) : Spacing(positions!);
        RasterWindow all = whole.FineWindow;
        double side = ratio * Math.Clamp(FineSide / ratio, LeastSide, MostSide);

        // A narrow scene makes up in length what it lacks in width.
        (int row, int rows) = Grow(wanted.Row - all.Row, wanted.Rows, ratio, side * side / Math.Min(side, all.Columns), all.Rows);
        (int column, int columns) = Grow(wanted.Column - all.Column, wanted.Columns, ratio, side * side / Math.Min(side, all.Rows), all.Columns);
        var fine = new RasterWindow(row, column, rows, columns);
        if (fine.PixelCount == all.PixelCount)
        {
            return whole;
        }

        int margin = whole.IsCutLater ? searchMargin : 0;
        Overlap part = positions is null ? Upright(whole, fine, margin) : Placed(whole, positions, fine, (margin + 1) * ratio);
        return part.CoarseWindow.IsEmpty || part.FineWindow.IsEmpty
            ? throw Uncovered()
            : part with
            {
                CoarseWindow = whole.IsReindexed ? whole.CoarseWindow : part.CoarseWindow.From(whole.CoarseWindow),
                FineWindow = part.FineWindow.From(fine).From(all),
                IsCutLater = whole.IsCutLater,
                MemoryBytes = whole.MemoryBytes + part.MemoryBytes,
            };
    }

    public static FusionInputException Uncovered() => new("The hyperspectral image does not cover the area or the points that were asked for.");

    /// <summary>The start moves by whole coarse pixels, so that a cube that must be regridded gets the grid that it has in a whole run.</summary>
    private static (int First, int Count) Grow(int first, int count, double ratio, double least, int length)
    {
        int start = (int)Math.Max(first - (Border * ratio), 0), end = (int)Math.Min(first + count + (Border * ratio), length);
        int grown = (int)Math.Clamp(least, end - start, length);
        start = Math.Clamp(start - ((grown - (end - start)) / 2), 0, length - grown);
        int spare = start % Math.Max((int)Math.Round(ratio), 1);
        return (start - spare, grown + spare);
    }

    private static Overlap Upright(Overlap whole, RasterWindow fine, int margin)
    {
        (AxisGeometry y, AxisGeometry x) = whole.Geometry!.Value;
        var geometry = new GridGeometry(y with { Offset = y.Offset - fine.Row }, x with { Offset = x.Offset - fine.Column });
        return Overlap.OfUpright(whole.Coarse, new RasterShape(fine.Rows, fine.Columns, 1), geometry, margin);
    }

    private static Overlap Placed(Overlap whole, Cube positions, RasterWindow fine, double reach)
    {
        int width = positions.Shape.Columns, pixels = (int)positions.Shape.Extent.PixelCount;
        ReadOnlySpan<float> values = positions.Values.Span;
        var box = new Box();
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            (float row, float column) = (values[pixel], values[pixels + pixel]);
            if (row > fine.Row - reach && row < fine.EndRow + reach && column > fine.Column - reach && column < fine.EndColumn + reach)
            {
                box.Add((pixel % width) + 0.5, (pixel / width) + 0.5);
            }
        }

        RasterWindow cut = Windows.Around(box.Edges, 0, positions.Shape);
        float[] moved = new float[2 * cut.PixelCount];
        positions.Read(cut, moved);
        for (int at = 0; at < moved.Length; at++)
        {
            moved[at] -= at < cut.PixelCount ? fine.Row : fine.Column;
        }

        return new Overlap(CroppedSource.Of(whole.Coarse, cut), cut, fine with { Row = 0, Column = 0 })
        {
            Positions = cut.IsEmpty ? null : new Cube(moved, cut.Rows, cut.Columns, 2),
            MemoryBytes = (long)moved.Length * sizeof(float),
        };
    }

    /// <summary>The mean distance between neighbours in a row, in fine pixels.</summary>
    private static double Spacing(Cube positions)
    {
        int width = positions.Shape.Columns, pixels = (int)positions.Shape.Extent.PixelCount;
        ReadOnlyMemory<float> values = positions.Values;
        float Step(int at) => values.Span[at + 1] - values.Span[at];
        return Enumerable.Range(0, pixels).Where(pixel => (pixel + 1) % width != 0)
            .Select(pixel => (double)float.Hypot(Step(pixel), Step(pixels + pixel))).Where(length => length > 0).DefaultIfEmpty(1).Average();
    }
}
