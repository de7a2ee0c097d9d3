using FuVar.IO.Files;
using FuVar.IO.Grids;
using FuVar.IO.Text;
using FuVar.IO.Tiff;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>The GeoTIFF tags for a place on the map, which GDAL words by writing an image of one pixel in memory.</summary>
internal static unsafe class GeoKeys
{
    // Pixel scale, tie points, transformation, and the key directory with its numbers and texts.
    private static readonly int[] Tags = [33550, 33922, 34264, 34735, 34736, 34737];

    /// <summary>Refuses a place that could not be worded.</summary>
    public static void Require(string path, Georeference? place)
    {
        using GdalScope scope = GdalScope.Enter($"Writing {path}");
        _ = Of(path, place);
    }

    public static KeyValuePair<TiffTag, TiffField>[] Of(string path, Georeference? place)
    {
        if (place is null)
        {
            return [];
        }

        using GdalScope scope = GdalScope.Enter($"Writing {path}", ("GDAL_PAM_ENABLED", "NO"));
        string? crs = CoordinateSystems.Resolve(place);
        string name = $"/vsimem/fuvar-{Guid.NewGuid():N}.tif";

        // Where the standard keys lack a projection, the citation can hold all of it in Esri's words, which GDAL, QGIS and ArcGIS read.
        if (!TryWrite(name, place.Transform, crs, "STANDARD") && !TryWrite(name, place.Transform, crs, "ESRI_PE"))
        {
            _ = VSIUnlink(name);
            throw new FusionInputException(
                $"{path}: a GeoTIFF cannot hold the coordinate system \"{Excerpt.Of(crs!)}\". Write ENVI (.img), or reproject the fine image first.");
        }

        byte* bytes = VSIGetMemFileBuffer(name, out ulong length, 0);
        using var file = new ScratchStore(bytes is null ? 0 : (long)length);
        file.Write(0, new ReadOnlySpan<byte>(bytes, (int)file.Length));
        _ = VSIUnlink(name);
        return !GdalScope.HasFailed && TiffDirectory.Read(file) is { } directory
            ? [.. directory.Fields.Where(field => Tags.Contains((int)field.Key))]
            : throw new IOException($"The georeferencing of {path} could not be written. GDAL says: {GdalScope.LastError}.");
    }

    /// <summary>False if the coordinate system is gone when the file is read again.</summary>
    private static bool TryWrite(string name, GeoTransform transform, string? crs, string flavour)
    {
        using SpatialReference reference = crs is null ? default : new SpatialReference(crs);
        CPLErrorReset();
        string?[] options = ["ENDIANNESS=LITTLE", $"GEOTIFF_KEYS_FLAVOR={flavour}", null];
        if (GDALCreate(GDALGetDriverByName("GTiff"), name, 1, 1, 1, GdalTypes.Byte, options) is not (not 0 and nint dataset))
        {
            return true;
        }

        GdalGeoreference.SetTransform(dataset, transform);
        _ = crs is null ? 0 : GDALSetSpatialRef(dataset, reference.Handle);
        GDALClose(dataset);
        if (crs is null || CoordinateSystems.EpsgCode(crs) <= short.MaxValue || OSRIsLocal(reference.Handle) != 0)
        {
            return true;
        }

        nint written = GDALOpenEx(name, Raster, ["GTiff", null], 0, 0);
        bool isKept = written != 0 && SpatialReference.Describe(GDALGetSpatialRef(written)) is not null;
        GDALClose(written);
        return isKept;
    }
}
