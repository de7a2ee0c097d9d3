using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.IO.Text;

namespace FuVar.IO.Gdal;

/// <summary>
/// Refuses an HDF5 or netCDF-4 file that takes values from other files, by an external link, external storage or a virtual
/// dataset. GDAL cannot tell, so the HDF5 library beneath it is asked about the file that GDAL has just opened.
/// </summary>
internal static unsafe class Hdf5References
{
    private const int EveryFile = 0x1F, FileObjects = 1, ByName = 0, InStoredOrder = 2, HardLink = 0, SoftLink = 1, VirtualLayout = 3;

    // Only Linux and macOS find a symbol through a library that depends on it, and only where the driver is no plugin.
    private static readonly Lazy<nint> Library = new(() => NativeLibrary.TryGetExport(NativeLibraries.Gdal, "H5Fget_obj_ids", out _)
        ? NativeLibraries.Gdal
        : NativeLibraries.LoadBesideGdal("hdf5"));

    [ThreadStatic]
    private static string? _found;

    /// <summary>Opens a dataset, and closes it again if it is refused.</summary>
    public static nint OpenSelfContained(string path, Func<nint> open)
    {
        nint visit = Library.Value == 0 ? 0 : Export("H5Lvisit2") is not 0 and nint current ? current : Export("H5Lvisit");
        if (visit == 0)
        {
            return open();
        }

        NativeLibraries.SilenceHdf5(Library.Value);
        long[] before = OpenFiles();
        nint dataset = open();
        _found = null;
        foreach (long file in OpenFiles().Except(before))
        {
            _ = ((delegate* unmanaged<long, int, int, delegate* unmanaged<long, nint, int*, nint, int>, nint, int>)visit)(
                file, ByName, InStoredOrder, &Inspect, 0);
        }

        if (_found is null)
        {
            return dataset;
        }

        GdalApi.GDALClose(dataset);
        throw new FusionInputException(
            $"{path} keeps \"{Excerpt.Of(_found, 200)}\" in another file, which is not read. Copy its values into the file, or name the other file.");
    }

    private static nint Export(string name) => NativeLibrary.TryGetExport(Library.Value, name, out nint address) ? address : 0;

    private static int Call(string name, long handle) => ((delegate* unmanaged<long, int>)Export(name))(handle);

    private static long[] OpenFiles()
    {
        long[] files = new long[Math.Max(0, ((delegate* unmanaged<long, uint, nint>)Export("H5Fget_obj_count"))(EveryFile, FileObjects))];
        fixed (long* first = files)
        {
            var list = (delegate* unmanaged<long, uint, nuint, long*, nint>)Export("H5Fget_obj_ids");
            return files.Length == 0 ? [] : files[..(int)Math.Max(0, list(EveryFile, FileObjects, (nuint)files.Length, first))];
        }
    }

    // Every version of H5L_info_t starts with the link's type. A positive result ends the visit.
    [UnmanagedCallersOnly]
    private static int Inspect(long group, nint name, int* linkType, nint state)
    {
        bool isElsewhere = *linkType == HardLink ? IsStoredElsewhere(group, name) : *linkType != SoftLink;
        _found = isElsewhere ? Marshal.PtrToStringUTF8(name) : _found;
        return isElsewhere ? 1 : 0;
    }

    private static bool IsStoredElsewhere(long group, nint name)
    {
        long dataset = ((delegate* unmanaged<long, nint, long, long>)Export("H5Dopen2"))(group, name, 0);
        if (dataset < 0)
        {
            return false;
        }

        long properties = ((delegate* unmanaged<long, long>)Export("H5Dget_create_plist"))(dataset);
        bool isElsewhere = Call("H5Pget_external_count", properties) > 0 || Call("H5Pget_layout", properties) == VirtualLayout;
        _ = Call("H5Pclose", properties);
        _ = Call("H5Dclose", dataset);
        return isElsewhere;
    }
}
