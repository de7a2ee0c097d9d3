namespace FuVar.Assessment;

/// <summary>The cube's pixels that lie in one window of the result.</summary>
/// <param name="Window">In the cube.</param>
/// <param name="Centres">Where each pixel lies, row by row. The corners of a turned cube fall outside, and are NaN here and in the values.</param>
/// <param name="Values">Band-sequential.</param>
internal sealed record CubeSample(RasterWindow Window, FinePoint[] Centres, Cube Values)
{
    /// <summary>Null if no pixel's centre lies inside the margin.</summary>
    public static CubeSample? Take(FittedPair pair, SceneGlance glance, RasterWindow place, double margin)
    {
        FinePoint centroid = pair.Centroid;
        RasterWindow near = glance.CubeAround(place);
        FinePoint[] inside = [.. pair.Locate(near).Index().Where(pixel => IsInside(pixel.Item.Found))
            .Select(pixel => new FinePoint(near.Row + (pixel.Index / near.Columns), near.Column + (pixel.Index % near.Columns)))];
        if (inside.Length == 0)
        {
            return null;
        }

        RasterWindow window = Windows.Around(inside, 0);
        FinePoint[] centres = [.. pair.Locate(window).Select(pixel => IsInside(pixel.Found) ? pixel.Found : new FinePoint(double.NaN, double.NaN))];
        float[] values = pair.Cube.ValuesIn(window);
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = double.IsNaN(centres[i % centres.Length].Y) ? float.NaN : values[i];
        }

        return new CubeSample(window, centres, new Cube(values, window.Rows, window.Columns, pair.Cube.Shape.Bands));

        bool IsInside(FinePoint centre) => centre.IsInside(place) && new FinePoint(centre.Y + centroid.Y, centre.X + centroid.X).IsInside(place, margin);
    }
}
