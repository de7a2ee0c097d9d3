using System.CommandLine;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.IO.Gdal;
using FuVar.Kernels;
using FuVar.Native;
using FuVar.Native.Libraries;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar doctor</c>: what this machine offers, and how to get what it lacks. Every library is optional, so a missing one is no failure.</summary>
internal static class DoctorCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("doctor", "Show the backends and libraries that were found, and the vector width in use.");
        command.SetAction(_ =>
        {
            ShowMachine(terminal.Out);
            ShowBackends(terminal.Out);
            ShowFormats(terminal.Out);
        });
        return command;
    }

    private static void ShowMachine(TextWriter output)
    {
        string compiler = RuntimeFeature.IsDynamicCodeCompiled ? "JIT" : "Native AOT";
        output.WriteLine("Machine");
        Row(output, "runtime", $"{RuntimeInformation.FrameworkDescription}, {compiler}, {RuntimeInformation.RuntimeIdentifier}");
        Row(output, "vectors", $"{Simd.VectorBits} bits");
        Row(output, "threads", $"{Environment.ProcessorCount}");
        Row(output, "memory", $"{GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (double)(1 << 30):F1} GiB");
    }

    private static void ShowBackends(TextWriter output)
    {
        output.WriteLine();
        output.WriteLine("Backends");
        foreach (BackendStatus status in NativeBackends.Probe())
        {
            Row(output, status.Name, status.Problem is null ? "ready, passed its self-check" : $"not available. {status.Problem}");
            foreach (string library in status.Libraries)
            {
                Row(output, "", library);
            }
        }

        Row(output, "auto", $"uses {NativeBackends.Load().Name}");
    }

    private static void ShowFormats(TextWriter output)
    {
        output.WriteLine();
        output.WriteLine("Formats");
        Row(output, "ENVI", "built in");
        Row(output, "GDAL", Describe(LibraryVersions.Gdal(), "GeoTIFF, JPEG 2000, netCDF and HDF5", "libgdal32", "FUVAR_GDAL_LIBRARY"));
        foreach (string absence in GdalScope.IsAvailable ? GdalDrivers.DescribeMissing() : [])
        {
            Row(output, "", absence);
        }

        Row(output, "matio", Describe(LibraryVersions.Matio(), "MAT files", "libmatio11", "FUVAR_MATIO_LIBRARY"));
    }

    private static string Describe(LibraryVersion? library, string formats, string package, string variable) => library is null
        ? $"not available. For {formats}, install it (on Debian 12: apt-get install {package}), or set {variable} to its path."
        : $"ready, version {library.Version} ({SharedLibrary.FileAt(library.Address) ?? "path unknown"})";

    private static void Row(TextWriter output, string name, string text) => output.WriteLine($"  {name,-10}{Terminal.Printable(text)}");
}
