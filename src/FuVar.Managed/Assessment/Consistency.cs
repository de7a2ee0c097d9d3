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
            Stack(Enlarged), Stack(place => Seen(place, place.Fused)),
            .. others.Select(method => Stack(place => Fused(place, method))),
        ];
        return Mosaic.Score(estimates, Stack(place => place.Sample.Values)!, pair.Ratio, (_, _) => true, pair.Cancellation);

        Cube? Stack(Func<CloseUp, Cube?> of) =>
            places.Select(of).OfType<Cube>().ToArray() is var parts && parts.Length == places.Count ? Mosaic.Stack(parts, rows, columns) : null;
    }

    private Cube Seen(CloseUp place, Cube result) => pair.See(result, place.Window, place.Sample);

    // The PSF's shift is undone, because it would only move the enlargement there and back.
    private Cube Enlarged(CloseUp place)
    {
        Arena arena = pair.Arena;
        using var scope = arena.Scope();
        (int rows, int columns, _) = place.Sample.Values.Shape;
        var grid = new GridGeometry(new(pair.Footprint.RatioY, -pair.Centroid.Y), new(pair.Footprint.RatioX, -pair.Centroid.X));
        var sensor = new SpatialOperator(
            arena, pair.Footprint.Blur, grid, rows, columns, (int)Math.Ceiling(rows * grid.Y.Ratio), (int)Math.Ceiling(columns * grid.X.Ratio));
        Image enlarged = Bicubic.Enlarge(arena, sensor.Cubic, place.Sample.Values.ToImage(arena));
        return AroundGaps.Resample(arena, enlarged, FittedPair.LeastSeen, image => sensor.Down(arena, image)).ToCube();
    }

    /// <summary>Fuses one place alone, which the methods that cannot work in tiles can afford too.</summary>
    private Cube? Fused(CloseUp place, FusionMethod method)
    {
        (RasterWindow window, Place[] centres, Cube values) = place.Surroundings;
        float[] positions =
            [.. centres.Select(centre => (float)(centre.Y - place.Window.Row)), .. centres.Select(centre => (float)(centre.X - place.Window.Column))];
        var problem = new FusionProblem(values, place.Fine) { Positions = new Cube(positions, window.Rows, window.Columns, 2), PointSpread = pair.Spread };
        return trial.Run(method, problem) is { } fused ? Seen(place, fused) : null;
    }
}
