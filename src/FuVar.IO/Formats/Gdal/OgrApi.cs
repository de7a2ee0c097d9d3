using System.Runtime.InteropServices;

namespace FuVar.IO.Gdal;

/// <summary>The part of GDAL's C API that reads vector files. Call it only inside a <see cref="GdalScope"/>. GDAL owns all but features and copies.</summary>
internal static partial class OgrApi
{
    public const uint Vector = 0x04;

    [LibraryImport(GdalApi.Library)]
    public static partial int GDALDatasetGetLayerCount(nint dataset);

    [LibraryImport(GdalApi.Library)]
    public static partial nint GDALDatasetGetLayer(nint dataset, int index);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_L_GetName(nint layer);

    [LibraryImport(GdalApi.Library)]
    public static partial int OGR_L_GetGeomType(nint layer);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_L_GetSpatialRef(nint layer);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_L_GetNextFeature(nint layer);

    [LibraryImport(GdalApi.Library)]
    public static partial void OGR_F_Destroy(nint feature);

    [LibraryImport(GdalApi.Library)]
    public static partial int OGR_F_GetFieldCount(nint feature);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_F_GetFieldDefnRef(nint feature, int index);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_Fld_GetNameRef(nint field);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_F_GetFieldAsString(nint feature, int index);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_F_GetGeometryRef(nint feature);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_G_GetLinearGeometry(nint geometry, double largestStepInDegrees, nint options);

    [LibraryImport(GdalApi.Library)]
    public static partial void OGR_G_DestroyGeometry(nint geometry);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_G_GetGeometryName(nint geometry);

    [LibraryImport(GdalApi.Library)]
    public static partial int OGR_G_GetGeometryCount(nint geometry);

    [LibraryImport(GdalApi.Library)]
    public static partial nint OGR_G_GetGeometryRef(nint geometry, int index);

    [LibraryImport(GdalApi.Library)]
    public static partial int OGR_G_GetPointCount(nint geometry);

    [LibraryImport(GdalApi.Library)]
    public static partial double OGR_G_GetX(nint geometry, int index);

    [LibraryImport(GdalApi.Library)]
    public static partial double OGR_G_GetY(nint geometry, int index);
}
