using FuVar.IO.Files;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>The drivers that a GDAL may lack, and where to get them. conda packages several apart from the library.</summary>
internal static class GdalDrivers
{
    private static readonly (string Driver, string Format, string? Package)[] Optional =
    [
        ("JP2OpenJPEG", "JPEG 2000", "libgdal-jp2openjpeg"), ("netCDF", "netCDF", "libgdal-netcdf"), ("HDF5", "HDF5", "libgdal-hdf5"),
        ("GTiff", "GeoTIFF", null), ("JPEG", "JPEG", null), ("PNG", "PNG", null), ("Zarr", "Zarr", null),
    ];

    /// <summary>A sentence for each driver that the installed GDAL lacks.</summary>
    public static string[] DescribeMissing()
    {
        using GdalScope scope = GdalScope.Enter("Listing drivers");
        return [.. Optional.Select(entry => Absence(entry.Driver)).OfType<string>()];
    }

    public static void Require(string path, string driver)
    {
        if (Absence(driver) is { } absence)
        {
            throw new FusionInputException($"{path} cannot be read. {absence}");
        }
    }

    /// <summary>Refuses a file whose first bytes call for a driver that is missing.</summary>
    public static void RequireFor(string path)
    {
        using InputBytes bytes = InputBytes.Open(path);
        Require(path, bytes.ReadStart(stackalloc byte[8]) switch
        {
            [0, 0, 0, 12, (byte)'j', (byte)'P', ..] or [0xFF, 0x4F, 0xFF, 0x51, ..] => "JP2OpenJPEG",
            [(byte)'C', (byte)'D', (byte)'F', ..] => "netCDF",
            [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => "HDF5",
            [(byte)'I', (byte)'I', ..] or [(byte)'M', (byte)'M', ..] => "GTiff",
            [0xFF, 0xD8, ..] => "JPEG",
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => "PNG",
            _ => "",
        });
    }

    private static string? Absence(string driver) =>
        Array.Find(Optional, entry => entry.Driver == driver) is (not null, string format, var package) && GDALGetDriverByName(driver) == 0
            ? $"This GDAL lacks the {driver} driver, which reads {format}. "
                + (package is null ? "Install a complete GDAL." : $"With conda: conda install -c conda-forge {package}.")
            : null;
}
