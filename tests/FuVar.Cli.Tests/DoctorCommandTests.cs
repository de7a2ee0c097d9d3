using FuVar.Cli.Tests.Resuming;
using FuVar.IO.Files;
using FuVar.Kernels;
using FuVar.Native;

namespace FuVar.Cli.Tests;

public class DoctorCommandTests
{
    [Fact]
    public void ShowsEachLibraryOrWhyItIsMissing()
    {
        string report = CommandRun.Of("doctor").AssertDone().Out;

        Assert.Matches($"vectors +{Simd.VectorBits} bits", report);
        Assert.Matches($"auto +uses {NativeBackends.Load().Name}", report);
        Assert.Matches(NativeLibraries.Gdal == 0 ? "GDAL +not available.*libgdal" : @"GDAL +ready, version \d+\.\d+", report);
        Assert.Matches(NativeLibraries.Matio == 0 ? "matio +not available.*libmatio" : @"matio +ready, version 1\.\d+", report);
        foreach (BackendStatus status in NativeBackends.Probe())
        {
            Assert.Matches($"{status.Name} +{(status.Backend is null ? "not available.*Install" : "ready")}", report);
            Assert.All(status.Libraries, library => Assert.Contains(library, report, StringComparison.Ordinal));
        }
    }

    [SkippableFact]
    public void AMissingDriverIsNamedWithItsPackage()
    {
        Needs.Present(NativeLibraries.Gdal != 0, "GDAL is not installed.");
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder["a.jp2"], "\0\0\0\fjP  "u8);
        static CommandRun Without(params string[] words) => ChildRun.Shell("GDAL_SKIP=JP2OpenJPEG \"$@\"", [.. ChildRun.Fuvar, .. words]);
        Assert.Contains("libgdal-jp2openjpeg", Without("doctor").Out, StringComparison.Ordinal);
        Assert.Matches("a.jp2.*JP2OpenJPEG.*libgdal-jp2openjpeg", Without("info", folder["a.jp2"]).Error);
    }
}
