using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.Memory;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>While it lasts, GDAL on this thread prints nothing, fetches no URL, runs no script and starts no thread.</summary>
internal readonly unsafe ref struct GdalScope
{
    public const long CacheBytes = 32 << 20;

    // Debian's GDAL maps about a hundred libraries, OpenBLAS among them.
    private const long MappedBytes = 512 << 20;

    private static readonly (string Key, string Value)[] Settings =
    [
        ("GDAL_NUM_THREADS", "1"),
        ("GDAL_VRT_ENABLE_PYTHON", "NO"),
        ("CPL_VSIL_CURL_ALLOWED_FILENAME", "none"),
        ("GDAL_ERROR_ON_LIBJPEG_WARNING", "YES"),
        ("GTIFF_IGNORE_READ_ERRORS", "NO"),
    ];

    private static readonly string[] LocalFileSystems = ["/vsimem/", "/vsisubfile/", "/vsisparse/", "/vsizip/", "/vsigzip/", "/vsitar/"];
    private static readonly Lazy<nint> QuietHandler = new(Initialise);

    private readonly (string Key, string? Value)[] _previous;

    private GdalScope((string Key, string Value)[] settings)
    {
        CPLPushErrorHandler(QuietHandler.Value);
        _ = CPLHTTPPushFetchCallback(&RefuseFetch, 0);
        NativeLibraries.SilenceHdf5(NativeLibraries.Gdal);
        CPLErrorReset();
        _previous = [.. settings.Select(setting => (setting.Key, Text(CPLGetThreadLocalConfigOption(setting.Key, 0))))];
        Array.ForEach(settings, setting => CPLSetThreadLocalConfigOption(setting.Key, setting.Value));
    }

    /// <summary>The drivers that may open an input. None of them is a client of a web service. GDAL's lists end with null.</summary>
    public static string?[] Drivers { get; } = ["GTiff", "JP2OpenJPEG", "VRT", "netCDF", "HDF5", "HDF5Image", "ENVI", "EHdr", "HFA", "PNG", "JPEG", null];

    /// <summary>Likewise for areas and points.</summary>
    public static string?[] VectorDrivers { get; } = ["GPKG", "ESRI Shapefile", "GeoJSON", "KML", "FlatGeobuf", null];

    public static bool IsAvailable => NativeLibraries.Gdal != 0;

    public static string LastError =>
        IO.Text.Excerpt.Of(Text(CPLGetLastErrorMsg()) is { Length: > 0 } message ? message.Trim().TrimEnd('.') : "GDAL gave no reason", 300);

    public static bool HasFailed => CPLGetLastErrorType() >= 3;

    /// <param name="purpose">What needs GDAL, to start the message that says how to install it.</param>
    /// <param name="settings">More of GDAL's configuration options, for this scope.</param>
    public static GdalScope Enter(string purpose, params ReadOnlySpan<(string Key, string Value)> settings) => IsAvailable
        ? new GdalScope([.. Settings, .. settings])
        : throw new FusionInputException(
            $"{purpose} needs GDAL, which was not found. Install it "
            + (OperatingSystem.IsWindows() ? "(with conda, OSGeo4W or QGIS)"
                : Caller.Spelling == Spelling.Keywords ? "(for Python: pip install rasterio, or conda install gdal; on Debian 12: apt-get install libgdal32)"
                : "(on Debian 12: apt-get install libgdal32)")
            + ", or set FUVAR_GDAL_LIBRARY to its library file. ENVI files need no GDAL."
            + (AddressSpace.Free() is long free and < MappedBytes
                ? $" The limit on address space (ulimit -v) leaves only {free >> 20} MiB, which may be too little to load it."
                : ""));

    public static string? Text(nint text) => Marshal.PtrToStringUTF8(text);

    public static List<string> Texts(nint list)
    {
        List<string> texts = [];
        for (nint* item = (nint*)list; item is not null && *item != 0; item++)
        {
            texts.Add(Text(*item)!);
        }

        return texts;
    }

    /// <summary>Reads a list that is the caller's to free.</summary>
    public static List<string> TakeTexts(nint list)
    {
        List<string> texts = Texts(list);
        CSLDestroy(list);
        return texts;
    }

    public void Dispose()
    {
        Array.ForEach(_previous, setting => CPLSetThreadLocalConfigOption(setting.Key, setting.Value));
        _ = CPLHTTPPopFetchCallback();
        CPLPopErrorHandler();
    }

    private static nint Initialise()
    {
        nint quiet = NativeLibrary.GetExport(NativeLibraries.Gdal, "CPLQuietErrorHandler");

        // A host that already uses GDAL keeps its own drivers, file systems and cache; inputs are vetted either way.
        if (GDALGetDriverCount() == 0)
        {
            CPLPushErrorHandler(quiet);
            FindData();
            GDALAllRegister();
            RemoveNetworkAccess();
            GDALSetCacheMax64(CacheBytes);
            CPLPopErrorHandler();
        }

        return quiet;
    }

    // An installation's own shell sets these variables. Started from elsewhere, GDAL would know no coordinate system, and perhaps no JPEG 2000.
    private static void FindData()
    {
        if (!OperatingSystem.IsWindows() || NativeLibraries.GdalFolder is not { } folder)
        {
            return;
        }

        // Windows looks for the libraries that a driver's plugin needs on PATH, and not beside GDAL.
        Environment.SetEnvironmentVariable("PATH", $"{folder}{Path.PathSeparator}{Environment.GetEnvironmentVariable("PATH")}");
        foreach ((string variable, string path) in WindowsInstallations.DataFolders(folder))
        {
            if (variable == WindowsInstallations.ProjData)
            {
                OSRSetPROJSearchPaths([path, null]);
            }
            else if (Environment.GetEnvironmentVariable(variable) is null)
            {
                CPLSetConfigOption(variable, path);
            }
        }
    }

    private static void RemoveNetworkAccess()
    {
        for (int index = GDALGetDriverCount() - 1; index >= 0; index--)
        {
            nint driver = GDALGetDriver(index);
            if (Text(GDALGetDescription(driver)) is var name && name is not ("MEM" or "Zarr") && !Drivers.Contains(name) && !VectorDrivers.Contains(name))
            {
                GDALDeregisterDriver(driver);
            }
        }

        // A file system in which nothing exists replaces each of them. GDAL keeps the prefix's pointer, and does not list "/vsicurl?".
        FileSystemCallbacks* empty = VSIAllocFilesystemPluginCallbacksStruct();
        empty->Stat = &RefuseStat;
        empty->Open = &RefuseOpen;
        foreach (string prefix in TakeTexts(VSIGetFileSystemsPrefixes()).Append("/vsicurl?").Except(LocalFileSystems))
        {
            _ = VSIInstallPluginHandler(CPLStrdup(prefix), empty);
        }

        OSRSetPROJEnableNetwork(0);
    }

    [UnmanagedCallersOnly]
    private static int RefuseStat(nint state, nint path, nint result, int flags) => -1;

    [UnmanagedCallersOnly]
    private static nint RefuseOpen(nint state, nint path, nint mode) => 0;

    // Returning null would let GDAL fetch the URL itself. A CPLHTTPResult starts with its status, and is smaller than this.
    [UnmanagedCallersOnly]
    private static nint RefuseFetch(nint url, nint options, nint progress, nint progressState, nint write, nint writeState, nint state)
    {
        nint result = CPLCalloc(1, 256);
        *(int*)result = 1;
        return result;
    }
}
