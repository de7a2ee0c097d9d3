using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>A dataset's place on the map.</summary>
internal static class GdalGeoreference
{
    public static Georeference? Read(nint dataset)
    {
        Span<double> terms = stackalloc double[6];
        bool known = GDALGetGeoTransform(dataset, terms) == 0;
        var transform = new GeoTransform(terms[0], terms[1], terms[2], terms[3], terms[4], terms[5]);

        // Drivers and the programs that copy them give the identity where they know nothing.
        return known && transform.IsUsable && transform != new GeoTransform(0, 1, 0, 0, 0, 1)
            ? new Georeference(transform, SpatialReference.Describe(GDALGetSpatialRef(dataset)))
            : null;
    }

    public static bool HasSwathLocation(nint dataset) =>
        GDALGetGCPCount(dataset) > 0 || GDALGetMetadata(dataset, "RPC") != 0 || GDALGetMetadata(dataset, "GEOLOCATION") != 0;

    public static void SetTransform(nint dataset, GeoTransform transform) =>
        _ = GDALSetGeoTransform(dataset, [transform.X, transform.XPerColumn, transform.XPerRow, transform.Y, transform.YPerColumn, transform.YPerRow]);
}
