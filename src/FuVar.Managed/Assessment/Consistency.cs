using FuVar.Alignment;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Quality;
using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>Wald's first property: a result, seen through the cube's PSF, should give the cube back.</summary>
internal sealed class Consistency(FittedPair pair, TrialFusion trial)
{
    /// <summary>The scores of bicubic, of the result, and of the other methods on the same places.</summary>
    public QualityScores?[] Score(IReadOnlyList<CloseUp> places, IReadOnlyList<FusionMethod> others)
    {
        if (places.Count == 0)
        {
            return new QualityScores?[2 + others.Count];
        }

        int rows = places.Max(place => place.Sample.Window.Rows), columns = places.Max(place => place.Sample.Window.Columns);
        Cube?[] estimates =
        [
            Stack(Enlarged), Stack(place => pair.See(place.Fused, place.Window, place.Sample)),
            .. others.Select(method => Stack(place => Fused(place, method))),
        ];
        return Mosaic.Score(estimates, Stack(place => place.Sample.Values)!, pair.Ratio, (_, _) => true, pair.Cancellation);

        Cube? Stack(Func<CloseUp, Cube?> of) =>
            places.Select(of).OfType<Cube>().ToArray() is var parts && parts.Length == places.Count ? Mosaic.Stack(parts, rows, columns) : null;
    }

    // The PSF's shift is undone, because it would only move the enlargement there and back.
    private Cube Enlarged(CloseUp place)
    {
        using var scope = pair.Arena.Scope();
        RasterWindow window = place.Sample.Window;
        var grid = new GridGeometry(new(pair.Footprint.RatioY, -pair.Centroid.Y), new(pair.Footprint.RatioX, -pair.Centroid.X));
        SpatialOperator sensor = Sensor(grid, window, (int)Math.Ceiling(window.Rows * grid.Y.Ratio), (int)Math.Ceiling(window.Columns * grid.X.Ratio));
        return Seen(sensor, Bicubic.Enlarge(pair.Arena, sensor.Cubic, place.Sample.Values.ToImage(pair.Arena)));
    }

    /// <summary>Fuses one place alone, which the methods that cannot work in tiles can afford too. Null unless the cube is upright there.</summary>
    private Cube? Fused(CloseUp place, FusionMethod method)
    {
        (double ratioY, double ratioX) = (pair.Footprint.RatioY, pair.Footprint.RatioX);
        RasterWindow coarse = place.Sample.Window;
        Place[] corners = [.. pair.Locate(coarse).Select((centre, i) =>
            centre - new Place(((i / coarse.Columns) + 0.5) * ratioY, ((i % coarse.Columns) + 0.5) * ratioX))];
        var corner = new Place(corners.Average(point => point.Y), corners.Average(point => point.X));
        if (!corners.All(point => (point - corner).Length < pair.Ratio))
        {
            return null;
        }

        (int top, int left) = ((int)Math.Round(corner.Y), (int)Math.Round(corner.X));
        RasterWindow fine = new RasterWindow(top, left, (int)(coarse.Rows * ratioY), (int)(coarse.Columns * ratioX)).Intersect(pair.Fine.Shape.Extent);
        var grid = new GridGeometry(new(ratioY, corner.Y - fine.Row), new(ratioX, corner.X - fine.Column));
        if (trial.Run(method, pair.Cube.Crop(coarse), pair.Fine.Crop(fine), grid, pair.Spread) is not { } fused)
        {
            return null;
        }

        using var scope = pair.Arena.Scope();
        return Seen(Sensor(grid, coarse, fine.Rows, fine.Columns), fused.ToImage(pair.Arena));
    }

    private Cube Seen(SpatialOperator sensor, Image result) =>
        AroundGaps.Resample(pair.Arena, result, FittedPair.LeastSeen, image => sensor.Down(pair.Arena, image)).ToCube();

    private SpatialOperator Sensor(GridGeometry grid, RasterWindow coarse, int fineRows, int fineColumns) =>
        new(pair.Arena, pair.Footprint.Blur, grid, coarse.Rows, coarse.Columns, fineRows, fineColumns);
}
