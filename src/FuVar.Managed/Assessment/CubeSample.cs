using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>The cube's pixels that lie in one window of the result.</summary>
/// <param name="Window">In the cube.</param>
/// <param name="Centres">Where each pixel lies, row by row. The corners of a turned cube fall outside, and are NaN here and in the values.</param>
/// <param name="Values">Band-sequential.</param>
internal sealed record CubeSample(RasterWindow Window, Place[] Centres, Cube Values)
{
    /// <summary>Null if no pixel's centre lies inside the margin.</summary>
    public static CubeSample? Take(FittedPair pair, RasterWindow place, double margin)
    {
        RasterWindow near = pair.CubeAround(place);
        Place[] inside = [.. pair.Locate(near).Index().Where(pixel => IsInside(pixel.Item)).Select(pixel => Place.Of(near, pixel.Index))];
        if (inside.Length == 0)
        {
            return null;
        }

        RasterWindow window = Windows.Around(inside, 0);
        Place[] centres = [.. pair.Locate(window).Select(centre => IsInside(centre) ? centre : new Place(double.NaN, double.NaN))];
        float[] values = pair.Cube.ValuesIn(window);
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = centres[i % centres.Length].IsFinite ? values[i] : float.NaN;
        }

        return new CubeSample(window, centres, new Cube(values, window.Rows, window.Columns, pair.Cube.Shape.Bands));

        bool IsInside(Place centre) => centre.IsInside(place) && (centre + pair.Centroid).IsInside(place, margin);
    }
}
