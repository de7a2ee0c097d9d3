using System.Text;
using FuVar.IO.Files;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>Opens a netCDF, HDF5 or Zarr file in GDAL's multidimensional API, by a driver that can survive it.</summary>
internal static class ArrayDataset
{
    private const int PieceBytes = 256 << 10;

    // A product opens one file several times. ArrayFile admits one thread at a time.
    private static (string Version, bool Found) _searched;

    private static ReadOnlySpan<byte> Labels => "DIMENSION_LABELS\0"u8;

    private static ReadOnlySpan<byte> Scales => "DIMENSION_LIST\0"u8;

    /// <returns>The dataset, and a copy of the file to delete once that is closed, if there is one.</returns>
    public static (nint Dataset, string? Copy) Open(string path)
    {
        if (InputFile.IsZarr(path))
        {
            Bundle.Open(path).RequireNoLinkOutside();
            return (OpenWith(path, Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)), "Zarr"), null);
        }

        using InputBytes bytes = InputBytes.Open(path);
        bool isClassic = bytes.ReadStart(stackalloc byte[3]).SequenceEqual("CDF"u8);
        bool isNetCdf = isClassic || Path.GetExtension(path).ToLowerInvariant() is ".nc" or ".nc4" or ".cdf";

        // netCDF-4 is HDF5, so that driver can stand in.
        bool hasStandIn = !isClassic && GDALGetDriverByName("netCDF") == 0 && GDALGetDriverByName("HDF5") != 0;
        if ((!isNetCdf || hasStandIn) && !WouldAbort(bytes))
        {
            return (OpenWith(path, GdalFiles.NameOf(path), "HDF5"), null);
        }

        GdalDrivers.Require(path, "netCDF");

        // The netCDF library reads only real files. Where the system allows it, the copy loses its name as soon as it is open.
        string? copy = File.Exists(path) ? null : Copy(bytes);
        nint dataset = 0;
        try
        {
            string real = copy ?? Path.GetFullPath(path);
            dataset = OpenWith(path, isNetCdf && copy is null ? real : $"NETCDF:\"{real}\"", "netCDF");
            return (dataset, OperatingSystem.IsWindows() ? copy : null);
        }
        catch (FusionInputException error) when (!isNetCdf)
        {
            throw new FusionInputException(
                $"{path} has an attribute such as Dimension_Labels, which GDAL's HDF5 driver cannot survive, and the netCDF library cannot read it either. "
                + "It may be truncated; if not, delete that attribute with h5py.",
                error);
        }
        finally
        {
            if (copy is not null && !(dataset != 0 && OperatingSystem.IsWindows()))
            {
                File.Delete(copy);
            }
        }
    }

    /// <summary>
    /// GDAL 3.6's netCDF driver returns stray bytes for a scalar string, such as NEON's map position. The HDF5 driver reads it, and
    /// survives the file as long as no variable with a misspelt attribute is opened. Empty if this is such a variable.
    /// </summary>
    public static string[] ReadScalarText(string path, GdalArray variable)
    {
        if (variable.AttributeNames().Any(name => HasOddCase(Encoding.UTF8.GetBytes(name + '\0'))))
        {
            return [];
        }

        nint dataset = OpenWith(path, GdalFiles.NameOf(path), "HDF5");
        List<nint> groups = [GDALDatasetGetRootGroup(dataset)];
        foreach (string name in variable.Group.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            groups.Add(groups[^1] == 0 ? 0 : GDALGroupOpenGroup(groups[^1], name, 0));
        }

        nint handle = groups[^1] == 0 ? 0 : GDALGroupOpenMDArray(groups[^1], variable.Name, 0);
        GdalArray? twin = handle == 0 ? null : new(variable.FullName, handle);
        string[] texts = twin?.ReadTexts() ?? [];
        twin?.Release();
        groups.ForEach(GDALGroupRelease);
        GDALClose(dataset);
        return texts;
    }

    private static nint OpenWith(string path, string name, string driver)
    {
        GdalDrivers.Require(path, driver);
        return Hdf5References.OpenSelfContained(path, () => GDALOpenEx(name, Multidimensional | VerboseErrors, [driver, null], 0, 0)) is not 0 and nint dataset
            ? dataset
            : throw GdalFiles.Damaged(path);
    }

    /// <summary>
    /// GDAL's HDF5 driver recognises two attributes in any case, opens them in capitals, and ends the process if that fails, as
    /// for NEON's Dimension_Labels; the netCDF library can read such a file. No call of GDAL's lists every attribute safely,
    /// but HDF5 stores their names as plain text, so the bytes are searched.
    /// </summary>
    private static bool WouldAbort(InputBytes file)
    {
        string version = InputFile.VersionOf(file.Name);
        if (_searched.Version != version)
        {
            byte[] buffer = new byte[PieceBytes + Labels.Length];
            bool found = false;
            for (long offset = 0; offset < file.Length && !found; offset += PieceBytes)
            {
                Span<byte> piece = buffer.AsSpan(0, (int)Math.Min(buffer.Length, file.Length - offset));
                file.Read(offset, piece);
                found = HasOddCase(piece);
            }

            _searched = (version, found);
        }

        return _searched.Found;
    }

    private static bool HasOddCase(ReadOnlySpan<byte> bytes)
    {
        static bool Misspells(ReadOnlySpan<byte> text, ReadOnlySpan<byte> name) =>
            text.Length >= name.Length && Ascii.EqualsIgnoreCase(text[..name.Length], name) && !text.StartsWith(name);
        int before = Labels.IndexOf((byte)'_');
        for (; bytes.Length > before && bytes[before..].IndexOf((byte)'_') is >= 0 and int at; bytes = bytes[(at + 1)..])
        {
            if (Misspells(bytes[at..], Labels) || Misspells(bytes[at..], Scales))
            {
                return true;
            }
        }

        return false;
    }

    private static string Copy(InputBytes bytes)
    {
        string path = Path.GetTempFileName();
        try
        {
            using FileStream copy = File.OpenWrite(path);
            new ByteStream(bytes).CopyTo(copy);
            return path;
        }
        catch
        {
            File.Delete(path);
            throw;
        }
    }
}
