using System.Text;
using FuVar.IO.Envi;
using FuVar.IO.Text;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>Translates between ENVI's projection names and standard ones, by showing GDAL's ENVI driver a tiny image in memory.</summary>
internal static unsafe class EnviTranslation
{
    private static readonly GeoTransform AnyGrid = new(10, 2, 0, 10, 0, -2);

    public static string? ToCrs(EnviProjection projection)
    {
        using GdalScope scope = GdalScope.Enter($"Understanding the ENVI projection \"{Excerpt.Of(projection.Name)}\"");
        string stem = NewStem();
        Store(stem + ".hdr", "ENVI\nsamples = 2\nlines = 2\nbands = 1\ndata type = 1\ninterleave = bsq\n" + EnviMapInfo.Format(AnyGrid, projection));
        Store(stem + ".img", "0000");
        nint dataset = GDALOpenEx(stem + ".img", Raster, ["ENVI", null], 0, 0);
        string? crs = dataset == 0 ? null : SpatialReference.Describe(GDALGetSpatialRef(dataset));
        GDALClose(dataset);
        Remove(stem);
        return crs;
    }

    public static EnviProjection FromCrs(string crs)
    {
        using GdalScope scope = GdalScope.Enter("Writing this coordinate system to an ENVI header");
        using var reference = new SpatialReference(crs);
        string stem = NewStem();
        nint dataset = GDALCreate(GDALGetDriverByName("ENVI"), stem + ".img", 2, 2, 1, GdalTypes.Byte, [null]);
        if (dataset == 0)
        {
            throw new IOException($"GDAL could not word a coordinate system for ENVI: {GdalScope.LastError}.");
        }

        GdalGeoreference.SetTransform(dataset, AnyGrid);
        _ = GDALSetSpatialRef(dataset, reference.Handle);
        GDALClose(dataset);
        byte* header = VSIGetMemFileBuffer(stem + ".hdr", out ulong length, 0);
        string text = TextFile.Decode(new ReadOnlySpan<byte>(header, (int)length));
        Remove(stem);
        return EnviMapInfo.Read(EnviHeader.Parse(stem, text), [])?.EnviProjection ?? EnviProjection.Arbitrary with { Wkt = crs };
    }

    private static string NewStem() => $"/vsimem/fuvar-{Guid.NewGuid():N}";

    private static void Store(string path, string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        nint file = VSIFOpenL(path, "wb");
        VSIFWriteL(bytes, 1, (nuint)bytes.Length, file);
        _ = VSIFCloseL(file);
    }

    private static void Remove(string stem) => Array.ForEach([".hdr", ".img", ".img.aux.xml"], extension => _ = VSIUnlink(stem + extension));
}
