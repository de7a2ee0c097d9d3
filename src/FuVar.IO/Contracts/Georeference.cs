using FuVar.IO.Envi;

namespace FuVar.IO;

/// <summary>Where an image lies on the map.</summary>
/// <param name="Transform">From pixels to map coordinates.</param>
/// <param name="Crs">The coordinate system, as <c>EPSG:32633</c> or as WKT; null if it is not known.</param>
public sealed record Georeference(GeoTransform Transform, string? Crs = null)
{
    /// <summary>The system in an ENVI header's own words, which pass to ENVI outputs without GDAL.</summary>
    internal EnviProjection? EnviProjection { get; init; }

    internal Georeference Crop(RasterWindow window) => this with { Transform = Transform.Crop(window) };
}

/// <summary>An affine map from pixel edges to map coordinates, with its terms in GDAL's order.</summary>
/// <param name="X">The x of the image's top left corner.</param>
/// <param name="XPerColumn">The pixel's width, on a north-up grid.</param>
/// <param name="XPerRow">Zero on a north-up grid.</param>
/// <param name="Y">The y of the image's top left corner.</param>
/// <param name="YPerColumn">Zero on a north-up grid.</param>
/// <param name="YPerRow">Minus the pixel's height, on a north-up grid.</param>
public readonly record struct GeoTransform(double X, double XPerColumn, double XPerRow, double Y, double YPerColumn, double YPerRow)
{
    internal double PixelArea => Math.Abs(Determinant);

    internal bool IsUsable => double.IsNormal(Determinant) && double.IsFinite(X) && double.IsFinite(Y);

    private double Determinant => (XPerColumn * YPerRow) - (XPerRow * YPerColumn);

    /// <summary>The transform of the same grid cut to a window.</summary>
    public GeoTransform Crop(RasterWindow window)
    {
        (double x, double y) = ToMap(window.Column, window.Row);
        return this with { X = x, Y = y };
    }

    /// <summary>The grid with the same corner whose pixels are so many times as wide and as high.</summary>
    internal GeoTransform Rescale(double across, double down) => new(X, XPerColumn * across, XPerRow * down, Y, YPerColumn * across, YPerRow * down);

    internal (double X, double Y) ToMap(double column, double row) =>
        (X + (column * XPerColumn) + (row * XPerRow), Y + (column * YPerColumn) + (row * YPerRow));

    internal (double Column, double Row) ToPixel(double x, double y) =>
        ((((x - X) * YPerRow) - ((y - Y) * XPerRow)) / Determinant, (((y - Y) * XPerColumn) - ((x - X) * YPerColumn)) / Determinant);
}
