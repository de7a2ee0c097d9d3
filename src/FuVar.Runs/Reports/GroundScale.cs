using FuVar.IO;
using FuVar.IO.Gdal;
using FuVar.IO.Grids;

namespace FuVar.Runs.Reports;

/// <summary>Metres east and north for a step of one column and of one row, to within a percent.</summary>
internal readonly record struct GroundScale(double EastPerColumn, double NorthPerColumn, double EastPerRow, double NorthPerRow)
{
    private const int LongitudeLatitude = 4326;
    private const double MetresPerDegree = 111_195;

    public double PixelWidth => double.Hypot(EastPerColumn, NorthPerColumn);

    public double PixelHeight => double.Hypot(EastPerRow, NorthPerRow);

    /// <summary>At an image's first pixel. Null if nothing ties the image to the Earth.</summary>
    public static GroundScale? Of(Georeference? place)
    {
        if (place?.Crs is not { } crs)
        {
            return null;
        }

        // UTM is in true metres, and spares loading GDAL. Other maps may be in feet or degrees, or be stretched as Mercator is.
        GeoTransform map = place.Transform;
        int? code = CoordinateSystems.EpsgCode(crs);
        if (code is (>= 32601 and <= 32660) or (>= 32701 and <= 32760))
        {
            return new GroundScale(map.XPerColumn, map.YPerColumn, map.XPerRow, map.YPerRow);
        }

        double[] x = [map.X, map.X + map.XPerColumn, map.X + map.XPerRow], y = [map.Y, map.Y + map.YPerColumn, map.Y + map.YPerRow];
        if (code != LongitudeLatitude && !TryToDegrees(crs, x, y))
        {
            return null;
        }

        double East(int point) => Math.IEEERemainder(x[point] - x[0], 360) * MetresPerDegree * Math.Cos(double.DegreesToRadians(y[0]));
        double North(int point) => (y[point] - y[0]) * MetresPerDegree;
        var scale = new GroundScale(East(1), North(1), East(2), North(2));
        return Math.Abs(y[0]) <= 90 && scale is { PixelWidth: > 0, PixelHeight: > 0 } ? scale : null;
    }

    public (double East, double North) ToMetres(double rows, double columns) =>
        ((columns * EastPerColumn) + (rows * EastPerRow), (columns * NorthPerColumn) + (rows * NorthPerRow));

    private static bool TryToDegrees(string crs, double[] x, double[] y)
    {
        try
        {
            using var reprojection = new Reprojection(crs, $"EPSG:{LongitudeLatitude}");
            reprojection.Apply(x, y);
            return true;
        }
        catch (FusionInputException)
        {
            // There is no GDAL, or the map is of another planet.
            return false;
        }
    }
}
