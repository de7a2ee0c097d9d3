namespace FuVar.Assessment;

/// <summary>Samples stacked into one image, so that they are fitted and scored together.</summary>
internal static class Mosaic
{
    /// <summary>One below the other, each cut or padded with NaN to the cell's size.</summary>
    public static Cube Stack(IReadOnlyList<Cube> parts, int rows, int columns)
    {
        int bands = parts[0].Shape.Bands;
        var values = new float[parts.Count * rows * columns * bands];
        Array.Fill(values, float.NaN);
        foreach ((int index, Cube part) in parts.Index())
        {
            (int height, int width, _) = part.Shape;
            for (int line = 0; line < bands * height; line++)
            {
                (int band, int row) = Math.DivRem(line, height);
                if (row < rows)
                {
                    part.Values.Span.Slice(line * width, Math.Min(width, columns))
                        .CopyTo(values.AsSpan(((((band * parts.Count) + index) * rows) + row) * columns));
                }
            }
        }

        return new Cube(values, parts.Count * rows, columns, bands);
    }

    /// <summary>Scores each estimate on the values that all of them have, so that a gap favours none. Null where there is nothing to score.</summary>
    public static QualityScores?[] Score(
        IReadOnlyList<Cube?> estimates, Cube truth, double ratio, Func<int, int, bool> isScored, CancellationToken cancellation)
    {
        (int rows, int columns, int bands) = truth.Shape;
        float[] scored = truth.Values.ToArray();
        foreach (Cube estimate in estimates.OfType<Cube>())
        {
            ReadOnlySpan<float> values = estimate.Values.Span;
            for (int i = 0; i < scored.Length; i++)
            {
                scored[i] = float.IsNaN(values[i]) ? float.NaN : scored[i];
            }
        }

        foreach (int pixel in Enumerable.Range(0, rows * columns).Where(pixel => !isScored(pixel / columns, pixel % columns)))
        {
            for (int band = 0; band < bands; band++)
            {
                scored[(band * rows * columns) + pixel] = float.NaN;
            }
        }

        bool any = scored.Any(float.IsFinite);
        return [.. estimates.Select(estimate =>
            estimate is not null && any ? ImageQuality.Measure(estimate, new Cube(scored, rows, columns, bands), ratio, cancellation) : (QualityScores?)null)];
    }
}
