using System.ComponentModel;
using System.Diagnostics;

namespace FuVar.Testing;

/// <summary>GDAL's own programs, as an independent writer and reader of files. Tests skip where they are absent.</summary>
internal static class GdalTools
{
    public static string Translate(string input, string output, string options = "")
    {
        Run("gdal_translate", ["-q", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), input, output]);
        return output;
    }

    public static string Run(string program, params string[] arguments)
    {
        try
        {
            using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
            Task<string> error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            Assert.True(process.ExitCode == 0, $"{program} failed: {error.Result}");
            return output;
        }
        catch (Win32Exception)
        {
            throw Needs.Absent($"{program} is not installed (Debian: gdal-bin).");
        }
    }
}
