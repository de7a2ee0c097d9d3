using FuVar.IO.Gdal;
using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>Relates grids on the map, through GDAL where their coordinate systems differ.</summary>
internal static class GridMaps
{
    public static PixelMap Between(Georeference from, Georeference to) => new(
        from.Transform,
        to.Transform,
        CoordinateSystems.AreSame(from, to) ? null : new ThroughGdal(new Reprojection(CoordinateSystems.Resolve(from)!, CoordinateSystems.Resolve(to)!)));

    /// <summary>Images that are not both georeferenced are taken to cover the same ground, if their sizes allow it.</summary>
    public static PixelMap Between(PlacedImage from, PlacedImage to) =>
        from.Place is not null && to.Place is not null ? Between(from.Place, to.Place)
        : (long)from.Shape.Rows * to.Shape.Columns == (long)from.Shape.Columns * to.Shape.Rows ? PixelMap.BetweenSizes(from.Shape, to.Shape)
        : throw new FusionInputException(
            $"{to.Name} has {to.Shape.Rows} × {to.Shape.Columns} pixels, and without georeferencing on both it cannot be laid on {from.Name}, "
            + $"which has {from.Shape.Rows} × {from.Shape.Columns}.");

    /// <summary>The box of a grid's pixels that an image touches.</summary>
    public static RasterWindow Extent(PlacedImage image, PlacedImage grid)
    {
        using PixelMap map = Between(image, grid);
        return Windows.Around(map.Bounds(image.Shape), 0, grid.Shape);
    }

    private sealed class ThroughGdal(Reprojection reprojection) : PixelMap.ISystemChange
    {
        public void Apply(Span<double> x, Span<double> y) => reprojection.Apply(x, y);

        public void Dispose() => reprojection.Dispose();
    }
}
