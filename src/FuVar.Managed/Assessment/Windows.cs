using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>Choosing and reading windows.</summary>
internal static class Windows
{
    /// <summary>The smallest window that holds the points with a margin round each.</summary>
    public static RasterWindow Around(IEnumerable<Place> points, double margin) =>
        points.Aggregate(Bounds.Empty, (bounds, point) => bounds.With(point)).Pixels((int)Math.Ceiling(margin), (int)Math.Ceiling(margin));

    /// <summary>An unknown place is inside nothing.</summary>
    public static bool IsInside(this Place place, RasterWindow window, double margin = 0) =>
        place.Y >= window.Row + margin && place.Y < window.EndRow - margin && place.X >= window.Column + margin && place.X < window.EndColumn - margin;

    /// <summary>A square round a point, moved and if need be cut to lie inside the extent.</summary>
    public static RasterWindow Centred(Place centre, int side, RasterWindow extent)
    {
        (int rows, int columns) = (Math.Min(side, extent.Rows), Math.Min(side, extent.Columns));
        return new RasterWindow(
            Math.Clamp((int)centre.Y - (rows / 2), extent.Row, extent.EndRow - rows),
            Math.Clamp((int)centre.X - (columns / 2), extent.Column, extent.EndColumn - columns), rows, columns);
    }

    public static float[] ValuesIn(this IRasterSource image, RasterWindow window)
    {
        var values = new float[window.PixelCount * image.Shape.Bands];
        image.Read(window, values);
        return values;
    }

    public static Cube Crop(this IRasterSource image, RasterWindow window) => new(image.ValuesIn(window), window.Rows, window.Columns, image.Shape.Bands);
}
