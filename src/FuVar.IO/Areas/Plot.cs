using FuVar.IO.Grids;

namespace FuVar.IO.Areas;

/// <summary>The pixels of a point or plot.</summary>
/// <param name="Name">The user's.</param>
/// <param name="X">The middle of its outline, on the image's map; NaN if it has no place there.</param>
/// <param name="Y">Likewise.</param>
/// <param name="Runs">Windows of one row each.</param>
internal sealed record Plot(string Name, double X, double Y, IReadOnlyList<RasterWindow> Runs)
{
    private const int CircleVertices = 90;

    /// <summary>A polygon takes the pixels whose centres it holds. One that is too small to hold any takes the pixel under its middle.</summary>
    /// <param name="feature">With its outlines on the image's map.</param>
    /// <param name="grid">The image's.</param>
    /// <param name="covered">The pixels that may be taken.</param>
    public static Plot Of(Feature feature, GeoTransform grid, RasterWindow covered)
    {
        Outline[] outlines = [.. feature.Outlines.Select(outline => feature.Radius > 0 ? Circle(outline, feature.Radius) : outline)];
        (double X, double Y)[] corners = [.. outlines.SelectMany(outline => outline.X.Zip(outline.Y))];
        if (corners.Length == 0 || !corners.All(corner => double.IsFinite(corner.X + corner.Y)))
        {
            return new Plot(feature.Name, double.NaN, double.NaN, []);
        }

        double x = (corners.Min(corner => corner.X) + corners.Max(corner => corner.X)) / 2;
        double y = (corners.Min(corner => corner.Y) + corners.Max(corner => corner.Y)) / 2;
        ILookup<OutlineKind, (double Column, double Row)[]> onGrid =
            outlines.ToLookup(outline => outline.Kind, outline => outline.X.Zip(outline.Y, grid.ToPixel).ToArray());
        RasterWindow[] runs =
            [.. Fill([.. onGrid[OutlineKind.Ring]], covered), .. onGrid[OutlineKind.Point].Select(point => PixelAt(point[0])).Distinct()];
        bool isSmall = runs.Length == 0 && onGrid[OutlineKind.Ring].Any();
        IEnumerable<RasterWindow> taken = isSmall ? [PixelAt(grid.ToPixel(x, y))] : runs;
        return new Plot(feature.Name, x, y, [.. taken.Select(covered.Intersect).Where(run => !run.IsEmpty)]);
    }

    private static Outline Circle(Outline centre, double radius)
    {
        double[] angles = [.. Enumerable.Range(0, CircleVertices).Select(vertex => Math.Tau * vertex / CircleVertices)];
        return new Outline(
            OutlineKind.Ring,
            [.. angles.Select(angle => centre.X[0] + (radius * Math.Cos(angle)))],
            [.. angles.Select(angle => centre.Y[0] + (radius * Math.Sin(angle)))]);
    }

    // A point on the line between two pixels takes the later one, as in GDAL, however the line's position was rounded.
    private static RasterWindow PixelAt((double Column, double Row) place) =>
        new(Index(Math.Floor(place.Row + 1e-6)), Index(Math.Floor(place.Column + 1e-6)), 1, 1);

    private static int Index(double position) => (int)Math.Clamp(position, -1, RasterLimits.Side);

    /// <summary>Along each row's centres, the inside starts and ends at every other crossing of a ring. That leaves holes out.</summary>
    private static IEnumerable<RasterWindow> Fill((double Column, double Row)[][] rings, RasterWindow covered)
    {
        var box = new Box();
        foreach ((double column, double row) in rings.SelectMany(ring => ring))
        {
            box.Add(column, row);
        }

        RasterWindow rows = Windows.Around(box.Edges, 0, new RasterShape(covered.EndRow, covered.EndColumn, 1)).Intersect(covered);
        for (int row = rows.Row; row < rows.EndRow; row++)
        {
            double centre = row + 0.5;
            IEnumerable<double> crossings = rings.SelectMany(ring => ring.Zip([.. ring.Skip(1), ring[0]], (from, to) => (From: from, To: to)))
                .Where(edge => (edge.From.Row <= centre) != (edge.To.Row <= centre))
                .Select(edge => double.Lerp(edge.From.Column, edge.To.Column, (centre - edge.From.Row) / (edge.To.Row - edge.From.Row)));
            foreach (int[] ends in crossings.Select(column => Index(Math.Ceiling(column - 0.5))).Order().Chunk(2).Where(ends => ends[1] > ends[0]))
            {
                yield return new RasterWindow(row, ends[0], 1, ends[1] - ends[0]);
            }
        }
    }
}
