using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace FuVar.IO.Grids;

/// <summary>An image on a grid in which its own nests: each pixel is repeated, and what it does not cover is missing.</summary>
/// <param name="source">The image.</param>
/// <param name="grid">The grid's size.</param>
/// <param name="factor">Grid pixels along one of the image's; 1 only moves it.</param>
/// <param name="top">The grid's row at which the image starts.</param>
/// <param name="left">The grid's column at which it starts.</param>
internal sealed class RepeatedSource(IRasterSource source, RasterShape grid, int factor, int top, int left) : IRasterSource, IDecodesAhead
{
    private readonly RasterWindow _covered = new(top, left, source.Shape.Rows * factor, source.Shape.Columns * factor);

    public RasterShape Shape { get; } = grid with { Bands = source.Shape.Bands };

    /// <summary>Null unless every pixel of the image is a square of whole grid pixels.</summary>
    public static RepeatedSource? Nested(IRasterSource source, RasterShape grid, PixelMap toGrid)
    {
        (double left, double top) = toGrid.Apply(0, 0);
        (left, top, double factor) = (Math.Round(left), Math.Round(top), Math.Round(toGrid.Apply(1, 0).Column - left));
        bool nests = factor >= 1 && Math.Abs(left) + Math.Abs(top) + (factor * (source.Shape.Rows + source.Shape.Columns)) < int.MaxValue
            && toGrid.Lattice(source.Shape).All(point =>
                double.Hypot(left + (factor * point.Column) - point.ToColumn, top + (factor * point.Row) - point.ToRow) < PixelMap.Slack);
        return nests ? new RepeatedSource(source, grid, (int)factor, (int)top, (int)left) : null;
    }

    public void Announce(RasterWindow window, Reads reads)
    {
        if (window.Intersect(_covered) is { PixelCount: > 0 } inside)
        {
            source.Announce(Under(inside), reads);
        }
    }

    public void Read(RasterWindow window, Span<float> destination)
    {
        RasterWindow inside = window.Intersect(_covered);
        if (inside != window)
        {
            destination[..((int)window.PixelCount * Shape.Bands)].Fill(float.NaN);
        }

        if (inside.PixelCount == 0)
        {
            return;
        }

        if (factor == 1 && inside == window)
        {
            source.Read(Under(inside), destination);
            return;
        }

        using var rows = new RowReader(source, Under(inside));
        while (rows.MoveNext())
        {
            for (int band = 0; band < Shape.Bands; band++)
            {
                Repeat(rows.Band(band), rows.Window, inside, window, destination[(band * (int)window.PixelCount)..]);
            }
        }
    }

    private RasterWindow Under(RasterWindow inside)
    {
        (int row, int column) = ((inside.Row - top) / factor, (inside.Column - left) / factor);
        return new RasterWindow(row, column, ((inside.EndRow - 1 - top) / factor) + 1 - row, ((inside.EndColumn - 1 - left) / factor) + 1 - column);
    }

    private void Repeat(ReadOnlySpan<float> values, RasterWindow patch, RasterWindow inside, RasterWindow window, Span<float> band)
    {
        for (int row = 0; row < patch.Rows; row++)
        {
            int start = top + ((patch.Row + row) * factor), first = Math.Max(start, inside.Row), end = Math.Min(start + factor, inside.EndRow);
            Span<float> line = band.Slice(window.IndexOf(first, inside.Column), inside.Columns);
            Stretch(values.Slice(row * patch.Columns, patch.Columns), (inside.Column - left) % factor, line);
            for (int copy = first + 1; copy < end; copy++)
            {
                line.CopyTo(band[window.IndexOf(copy, inside.Column)..]);
            }
        }
    }

    private void Stretch(ReadOnlySpan<float> values, int phase, Span<float> line)
    {
        // Sentinel-2's 20 m bands. A 32-bit number times 2³² + 1 is that number twice.
        int step = factor, paired = step == 2 ? (line.Length - phase) / 2 : 0;
        if (paired > 0)
        {
            Span<ulong> pairs = MemoryMarshal.Cast<float, ulong>(line[phase..]);
            TensorPrimitives.ConvertTruncating(MemoryMarshal.Cast<float, uint>(values.Slice(phase, paired)), pairs);
            TensorPrimitives.Multiply(pairs, 0x1_0000_0001ul, pairs);
            (line[0], line[^1]) = (values[0], values[(line.Length - 1 + phase) / 2]);
            return;
        }

        for (int start = 0; start < step; start++)
        {
            for (int to = start, from = (start + phase) / step; to < line.Length; to += step, from++)
            {
                line[to] = values[from];
            }
        }
    }
}
