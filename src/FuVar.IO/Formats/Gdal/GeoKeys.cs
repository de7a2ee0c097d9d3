using System.Xml.Linq;
using FuVar.IO.Files;
using FuVar.IO.Grids;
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
        if (place is not null && CoordinateSystems.Resolve(place) is { } crs)
        {
            new SpatialReference(crs).Dispose();
        }
    }

    /// <returns>The tags, and the text of an .aux.xml file if they cannot hold the coordinate system. GDAL and QGIS look for it there.</returns>
    public static (KeyValuePair<TiffTag, TiffField>[] Tags, string? Sidecar) Of(string path, Georeference? place)
    {
        if (place is null)
        {
            return ([], null);
        }

        using GdalScope scope = GdalScope.Enter($"Writing {path}", ("GDAL_PAM_ENABLED", "NO"));
        string? crs = CoordinateSystems.Resolve(place);
        using SpatialReference reference = crs is null ? default : new SpatialReference(crs);
        string name = $"/vsimem/fuvar-{Guid.NewGuid():N}.tif";
        if (GDALCreate(GDALGetDriverByName("GTiff"), name, 1, 1, 1, GdalTypes.Byte, ["ENDIANNESS=LITTLE", null]) is not 0 and nint dataset)
        {
            GdalGeoreference.SetTransform(dataset, place.Transform);
            _ = crs is null ? 0 : GDALSetSpatialRef(dataset, reference.Handle);
            GDALClose(dataset);
        }

        byte* bytes = VSIGetMemFileBuffer(name, out ulong length, 0);
        using var file = new ScratchStore(bytes is null ? 0 : (long)length);
        file.Write(0, new ReadOnlySpan<byte>(bytes, (int)file.Length));
        bool hasFailed = GdalScope.HasFailed;
        bool isLost = !hasFailed && crs is not null && !(CoordinateSystems.EpsgCode(crs) <= short.MaxValue) && !Holds(name, crs);
        string? sidecar = isLost ? new XElement("PAMDataset", new XElement("SRS", crs)) + "\n" : null;
        _ = VSIUnlink(name);
        return !hasFailed && TiffDirectory.Read(file) is { } directory
            ? ([.. directory.Fields.Where(field => Tags.Contains((int)field.Key))], sidecar)
            : throw new IOException($"The georeferencing of {path} could not be written. GDAL says: {GdalScope.LastError}.");
    }

    private static bool Holds(string name, string crs)
    {
        nint dataset = GDALOpenEx(name, Raster, ["GTiff", null], 0, 0);
        string? kept = dataset == 0 ? null : SpatialReference.Describe(GDALGetSpatialRef(dataset));
        GDALClose(dataset);
        return kept is not null && SpatialReference.AreSame(kept, crs);
    }
}
