using System.Runtime.InteropServices;

namespace FuVar.IO.Files;

/// <summary>Finds GDAL and matio, whose file names change with their versions, when a file first needs them.</summary>
internal static class NativeLibraries
{
    // GDAL 3.4 (.so.30) is the first with all that is bound here; matio's variable structure is unchanged since 1.5.18 (.so.11).
    private static readonly Lazy<nint> GdalHandle = new(() => Load("gdal", "FUVAR_GDAL_LIBRARY", 30, 48, PreferredGdal));
    private static readonly Lazy<nint> MatioHandle = new(() => Load("matio", "FUVAR_MATIO_LIBRARY", 11, 16));

    // A library's handle also finds the symbols of those that it links, except on Windows.
    private static readonly Lazy<nint> OpenJpegHandle = new(() => new[] { () => Gdal, () => LoadBesideGdal("openjp2") }.Select(find => find())
        .FirstOrDefault(handle => handle != 0 && NativeLibrary.TryGetExport(handle, "opj_codec_set_threads", out _)));

    private static string? _gdalFolder;

    static NativeLibraries() => NativeLibrary.SetDllImportResolver(
        typeof(NativeLibraries).Assembly, (name, _, _) => name switch { "gdal" => Gdal, "matio" => Matio, "openjp2" => OpenJpeg, _ => 0 });

    /// <summary>A host's own GDAL, which is tried before the system's.</summary>
    public static string? PreferredGdal { get; set; }

    /// <summary>The library's handle; zero if it is not installed.</summary>
    public static nint Gdal => GdalHandle.Value;

    /// <inheritdoc cref="Gdal"/>
    public static nint Matio => MatioHandle.Value;

    /// <summary>The OpenJPEG that GDAL uses; zero if it cannot be reached.</summary>
    public static nint OpenJpeg => OpenJpegHandle.Value;

    /// <summary>Where GDAL was loaded from; null if the system's own search found it.</summary>
    public static string? GdalFolder => Gdal == 0 ? null : _gdalFolder;

    public static bool IsGdalLoaded => GdalHandle.IsValueCreated && Gdal != 0;

    public static bool IsMatioLoaded => MatioHandle.IsValueCreated && Matio != 0;

    /// <summary>A library of the same installation as GDAL; zero if there is none.</summary>
    public static nint LoadBesideGdal(string name) => new[] { $"{name}.dll", $"lib{name}.so", $"lib{name}.dylib" }
        .Select(file => GdalFolder is { } folder && NativeLibrary.TryLoad(Path.Join(folder, file), out nint handle) ? handle : 0)
        .FirstOrDefault(handle => handle != 0);

    /// <summary>Stops the HDF5 library beneath GDAL or matio from printing its own errors on this thread.</summary>
    public static unsafe void SilenceHdf5(nint library)
    {
        if (NativeLibrary.TryGetExport(library, "H5Eset_auto2", out nint setPrinter))
        {
            _ = ((delegate* unmanaged<long, nint, nint, int>)setPrinter)(0, 0, 0);
        }
    }

    private static nint Load(string name, string variable, int oldest, int newest, string? preferred = null)
    {
        IEnumerable<int> versions = Enumerable.Range(oldest, newest - oldest + 1).Reverse();
        string? named = Environment.GetEnvironmentVariable(variable) is { Length: > 0 } path ? path : null;
        IEnumerable<string> candidates = named is not null ? [named]
            : OperatingSystem.IsWindows() ? [$"{name}.dll", $"lib{name}.dll", .. WindowsInstallations.Find(name, Environment.GetEnvironmentVariable)]
            : OperatingSystem.IsMacOS() ? [$"lib{name}.dylib", $"/opt/homebrew/lib/lib{name}.dylib"]
            : versions.Select(version => $"lib{name}.so.{version}").Append($"lib{name}.so");
        foreach (string candidate in named is null && preferred is not null ? candidates.Prepend(preferred) : candidates)
        {
            if (NativeLibrary.TryLoad(candidate, out nint handle))
            {
                _gdalFolder = name == "gdal" && Path.IsPathFullyQualified(candidate) ? Path.GetDirectoryName(candidate) : _gdalFolder;
                return handle;
            }
        }

        return 0;
    }
}
