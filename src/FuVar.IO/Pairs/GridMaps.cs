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

    private sealed class ThroughGdal(Reprojection reprojection) : PixelMap.ISystemChange
    {
        public void Apply(Span<double> x, Span<double> y) => reprojection.Apply(x, y);

        public void Dispose() => reprojection.Dispose();
    }
}
