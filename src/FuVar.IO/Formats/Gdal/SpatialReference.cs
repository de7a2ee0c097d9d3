using FuVar.IO.Grids;
using FuVar.IO.Text;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>A coordinate system inside GDAL, with x as easting or longitude.</summary>
internal readonly ref struct SpatialReference
{
    private const int TraditionalAxisOrder = 0;

    // Only a code or WKT is parsed: GDAL's general parser would also take a URL or a file name.
    public SpatialReference(string crs)
    {
        int? code = CoordinateSystems.EpsgCode(crs);
        Handle = OSRNewSpatialReference(code is null ? crs : null);
        if (Handle == 0 || (code is not null && OSRImportFromEPSG(Handle, code.Value) != 0))
        {
            Dispose();
            throw new FusionInputException($"The coordinate system \"{Excerpt.Of(crs)}\" is not one that GDAL understands.");
        }

        OSRSetAxisMappingStrategy(Handle, TraditionalAxisOrder);
    }

    public nint Handle { get; }

    public static bool AreSame(string one, string other)
    {
        using GdalScope scope = GdalScope.Enter("Relating two coordinate systems");
        using SpatialReference first = new(one), second = new(other);
        return OSRIsSameEx(
            first.Handle, second.Handle, ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS", null]) != 0;
    }

    /// <summary>Whether a system counts in degrees; null if GDAL does not understand it.</summary>
    public static bool? IsGeographic(string crs)
    {
        try
        {
            using var reference = new SpatialReference(crs);
            return OSRIsGeographic(reference.Handle) != 0;
        }
        catch (FusionInputException)
        {
            CPLErrorReset();
            return null;
        }
    }

    /// <summary>A system as an EPSG name or WKT; null if there is none that is tied to the Earth.</summary>
    public static string? Describe(nint reference)
    {
        if (reference == 0 || OSRIsLocal(reference) != 0)
        {
            return null;
        }

        string? wkt = OSRExportToWktEx(reference, out nint text, ["FORMAT=WKT2", "MULTILINE=NO", null]) == 0 ? GdalScope.Text(text) : null;
        VSIFree(text);

        // UTM zones that came through ENVI have lost their code; a guessed one counts only if it is the same system.
        nint copy = OSRClone(reference);
        _ = OSRAutoIdentifyEPSG(copy);
        string? guessed = EpsgName(copy);
        OSRRelease(copy);
        CPLErrorReset();
        return EpsgName(reference) ?? (guessed is not null && wkt is not null && AreSame(guessed, wkt) ? guessed : wkt);
    }

    public void Dispose()
    {
        if (Handle != 0)
        {
            OSRRelease(Handle);
        }
    }

    private static string? EpsgName(nint reference) =>
        GdalScope.Text(OSRGetAuthorityName(reference, null)) == "EPSG" && GdalScope.Text(OSRGetAuthorityCode(reference, null)) is { } code
            ? $"EPSG:{code}"
            : null;
}
