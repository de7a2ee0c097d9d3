namespace FuVar.Pictures;

/// <summary>A few bands of an image, averaged down to the size of a picture.</summary>
/// <param name="Planes">Row-major, with NaN where a block holds no measured value.</param>
/// <param name="Rows">The height of a plane.</param>
/// <param name="Columns">The width of a plane.</param>
internal sealed record Overview(float[][] Planes, int Rows, int Columns)
{
    /// <summary>Streams the image, averaging the smallest whole blocks that bring both sides within the limit.</summary>
    public static Overview Read(IRasterSource image, IReadOnlyList<int> bands, int longestSide, CancellationToken cancellation)
    {
        (int height, int width, int depth) = image.Shape;
        int block = ((Math.Max(height, width) - 1) / longestSide) + 1, rows = ((height - 1) / block) + 1, columns = ((width - 1) / block) + 1;
        float[][] means = [.. bands.Select(_ => Enumerable.Repeat(float.NaN, rows * columns).ToArray())];
        int[][] counts = [.. bands.Select(_ => new int[rows * columns])];
        foreach ((RasterWindow window, float[] values) in Pieces(image, Math.Max(1, (4 << 20) / depth), cancellation))
        {
            for (int k = 0; k < bands.Count; k++)
            {
                for (int row = 0; row < window.Rows; row++)
                {
                    int first = (window.Row + row) / block * columns;
                    ReadOnlySpan<float> line = values.AsSpan(((bands[k] * window.Rows) + row) * window.Columns, window.Columns);
                    AddLine(line, window.Column, block, means[k].AsSpan(first, columns), counts[k].AsSpan(first, columns));
                }
            }
        }

        return new Overview(means, rows, columns);
    }

    /// <summary>The measured value at a quantile, from an even sample if there are many; zero if there is none.</summary>
    public static float Quantile(IEnumerable<float> values, double quantile)
    {
        const int SampleSize = 50_000;
        float[] measured = [.. values.Where(float.IsFinite)];
        int count = Math.Min(measured.Length, SampleSize);
        float[] sorted = [.. Enumerable.Range(0, count).Select(i => measured[(int)((long)i * measured.Length / count)]).Order()];
        return sorted.ElementAtOrDefault((int)Math.Round(quantile * (sorted.Length - 1)));
    }

    /// <summary>Each plane's 2nd and 98th percentiles.</summary>
    public (float Low, float High)[] Stretch() => [.. Planes.Select(plane => (Quantile(plane, 0.02), Quantile(plane, 0.98)))];

    private static void AddLine(ReadOnlySpan<float> line, int column, int block, Span<float> means, Span<int> counts)
    {
        (int cell, int inside) = Math.DivRem(column, block);
        foreach (float value in line)
        {
            if (float.IsFinite(value))
            {
                means[cell] = counts[cell]++ == 0 ? value : float.Lerp(means[cell], value, 1f / counts[cell]);
            }

            (cell, inside) = inside + 1 == block ? (cell + 1, 0) : (cell, inside + 1);
        }
    }

    private static IEnumerable<(RasterWindow, float[])> Pieces(IRasterSource image, int pixels, CancellationToken cancellation)
    {
        int height = image.Shape.Rows, columns = Math.Min(image.Shape.Columns, pixels), rows = Math.Min(height, pixels / columns);
        var values = new float[rows * columns * image.Shape.Bands];
        for (int row = 0; row < height; row += rows)
        {
            for (int column = 0; column < image.Shape.Columns; column += columns)
            {
                cancellation.ThrowIfCancellationRequested();
                var window = new RasterWindow(row, column, Math.Min(rows, height - row), Math.Min(columns, image.Shape.Columns - column));
                image.Read(window, values);
                yield return (window, values);
            }
        }
    }
}
