using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>Spreads the samples evenly over the ground that both images show.</summary>
internal static class SamplePlaces
{
    public const int MostPerAxis = 3;

    /// <summary>Fine pixels along a window of the full result: a dozen coarse pixels, yet small enough to show unreduced.</summary>
    public static int CloseUpSide(double ratio) => (int)Math.Clamp(12 * ratio, 96, 256);

    /// <summary>Squares in up to three rows. Each row is centred on a strip, so that few strips have to be solved.</summary>
    public static RasterWindow[] Choose(Place[] ground, SceneModel model, int side)
    {
        RasterWindow extent = model.ShapeOf(FusionProduct.Fused).Extent;
        RasterWindow[] strips = [.. Enumerable.Range(0, model.StripCount).Select(model.GetStrip)];
        List<RasterWindow> places = [];
        foreach (double y in Spread([.. ground.Select(point => point.Y)], side))
        {
            RasterWindow strip = strips.First(strip => y < strip.EndRow);
            RasterWindow rows = Windows.Centred(new Place(y, 0), side, strip.Rows >= side ? strip : extent);
            foreach (double x in Spread([.. ground.Where(point => point.Y >= rows.Row && point.Y < rows.EndRow).Select(point => point.X)], side))
            {
                RasterWindow place = Windows.Centred(new Place(y, x), side, extent) with { Row = rows.Row };
                if (places.All(other => 2 * place.Intersect(other).PixelCount < place.PixelCount))
                {
                    places.Add(place);
                }
            }
        }

        return [.. places];
    }

    private static IEnumerable<double> Spread(double[] coordinates, int side)
    {
        Array.Sort(coordinates);
        int count = coordinates.Length == 0 ? 0 : Math.Clamp((int)Math.Round((coordinates[^1] - coordinates[0]) / side), 1, MostPerAxis);
        return Enumerable.Range(0, count).Select(i => coordinates[(int)((i + 0.5) * coordinates.Length / count)]);
    }
}
