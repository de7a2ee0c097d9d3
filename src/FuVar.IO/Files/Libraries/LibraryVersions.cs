using System.Runtime.InteropServices;

namespace FuVar.IO.Files;

/// <summary>A loaded library's version, and an address inside it by which the system can name its file.</summary>
internal sealed record LibraryVersion(string Version, nint Address);

/// <summary>Loads the format libraries to ask their versions. Null stands for one that is not installed.</summary>
internal static unsafe class LibraryVersions
{
    public static LibraryVersion? Gdal()
    {
        if (Find(NativeLibraries.Gdal, "GDALVersionInfo") is not nint function)
        {
            return null;
        }

        fixed (byte* request = "RELEASE_NAME\0"u8)
        {
            return new(Marshal.PtrToStringUTF8(((delegate* unmanaged<byte*, nint>)function)(request)) ?? "unknown", function);
        }
    }

    public static LibraryVersion? Matio()
    {
        if (Find(NativeLibraries.Matio, "Mat_GetLibraryVersion") is not nint function)
        {
            return null;
        }

        int major, minor, release;
        ((delegate* unmanaged<int*, int*, int*, void>)function)(&major, &minor, &release);
        return new($"{major}.{minor}.{release}", function);
    }

    private static nint? Find(nint library, string symbol) =>
        library != 0 && NativeLibrary.TryGetExport(library, symbol, out nint address) ? address : null;
}
