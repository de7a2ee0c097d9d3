using System.Runtime.InteropServices;
using System.Text;

namespace FuVar.Native.Libraries;

/// <summary>A loaded library. Symbols resolve through its own handle, because MKL and FFTW export the same names.</summary>
internal sealed unsafe class SharedLibrary
{
    private readonly nint _handle;
    private readonly string _name;

    private SharedLibrary(nint handle, string name, bool wasLoaded) => (_handle, _name, WasLoaded) = (handle, name, wasLoaded);

    /// <summary>Whether the process may have been using the library already, so that its settings are someone else's.</summary>
    public bool WasLoaded { get; }

    /// <summary>The library at <paramref name="path"/> if there is one, else the first of the usual names.</summary>
    public static SharedLibrary Open(string? path, string[] usualNames) => TryOpen(path, usualNames)
        ?? throw new DllNotFoundException(path is null ? $"{Path.GetFileName(usualNames[0])} was not found." : $"{path} {WhyNot(path)}.");

    public static SharedLibrary? TryOpen(string? path, string[] usualNames)
    {
        foreach (string name in path is null ? usualNames : [path])
        {
            bool wasLoaded = IsLoaded(name);
            if (NativeLibrary.TryLoad(name, out nint handle))
            {
                return new SharedLibrary(handle, name, wasLoaded);
            }
        }

        return null;
    }

    public static string[] ForThisSystem(string[] linux, string[] macOS, string[] windows) =>
        OperatingSystem.IsWindows() ? windows : OperatingSystem.IsMacOS() ? macOS : linux;

    public void* Export(string symbol) => TryExport(symbol) is not null and var address
        ? address
        : throw new EntryPointNotFoundException($"{_name} has no {symbol}.");

    public void* TryExport(string symbol) => NativeLibrary.TryGetExport(_handle, symbol, out nint address) ? (void*)address : null;

    /// <summary>The file that holds a symbol, or the name that was loaded where the system cannot say.</summary>
    public string PathOf(string symbol) => FileAt((nint)Export(symbol)) ?? _name;

    public static string? FileAt(nint address)
    {
        var dladdr = (delegate* unmanaged<nint, nint*, int>)CFunction("dladdr");
        nint* info = stackalloc nint[4];
        return dladdr is not null && dladdr(address, info) != 0 ? Marshal.PtrToStringUTF8(info[0]) : null;
    }

    private static string WhyNot(string path) =>
        File.Exists(path) ? "could not be loaded: it is not a library for this system, or one that it needs is missing" : "was not found";

    /// <summary>True also where the system cannot say.</summary>
    private static bool IsLoaded(string name)
    {
        const int LazyAndNoLoad = 0x1 | 0x4;
        var dlopen = (delegate* unmanaged<byte*, int, nint>)CFunction("dlopen");
        fixed (byte* text = Encoding.UTF8.GetBytes(name + '\0'))
        {
            return !OperatingSystem.IsLinux() || dlopen is null || dlopen(text, LazyAndNoLoad) != 0;
        }
    }

    /// <summary>A function of the process's own C library, or zero.</summary>
    public static nint CFunction(string name) =>
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), name, out nint address) ? address : 0;
}
