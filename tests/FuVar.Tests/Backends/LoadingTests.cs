using System.Globalization;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Native;
using FuVar.Native.Libraries;

namespace FuVar.Tests.Backends;

public class LoadingTests
{
    [Fact]
    public void AutoIsManagedWithWideVectorsAndOtherwiseTheFirstBackendThatWorks()
    {
        IReadOnlyList<BackendStatus> statuses = NativeBackends.Probe();
        Assert.Equal(NativeBackends.Names.Skip(1), statuses.Select(status => status.Name));
        Assert.Same(ComputeBackend.Managed, statuses[^1].Backend);
        Assert.Same(ComputeBackend.Managed, NativeBackends.Load("auto"));
    }

    [Fact]
    public void TooLittleAddressSpaceIsRefusedWithTheSizes()
    {
        NativeBackends.RequireRoom(null, threads: 64);
        NativeBackends.RequireRoom(800L << 20, threads: 2);
        string message = Assert.Throws<InsufficientMemoryException>(() => NativeBackends.RequireRoom(800L << 20, threads: 4)).Message;
        Assert.Contains("leaves 800 MiB, and it needs 1028 MiB", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("unlimited", "unlimited", null)]
    [InlineData("1000000", "unlimited", 1000000 - (100 * 4096L))]
    [InlineData("1000000", "300000", 300000 - (20 * 4096L))]
    public void FreeAddressSpaceIsWhatTheTighterLimitLeaves(string whole, string data, long? free)
    {
        string[] limits = [$"Max data size             {data}  unlimited  bytes", $"Max address space         {whole}  unlimited  bytes"];
        Assert.Equal(free, AddressSpace.Free(limits, "100 50 10 5 0 20 0\n", 4096));
    }

    [SkippableFact]
    public void FedorasThreadedOpenBlasIsTriedBeforeItsSerialOne()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "These are Linux's names.");
        Assert.Equal(["libopenblasp.so.0", "libopenblas.so.0"], OpenBlas.UsualNames[..2]);
    }

    [SkippableFact]
    public void AVariableOfTheCEnvironmentIsPutBack()
    {
        const string Name = "FUVAR_TEST_VARIABLE";
        Skip.If(OperatingSystem.IsWindows(), "Windows has no setenv.");
        using (new NativeVariable(Name, "host's"))
        {
            using (new NativeVariable(Name, "ours"))
            {
                Assert.Equal("ours", NativeVariable.Read(Name));
            }

            Assert.Equal("host's", NativeVariable.Read(Name));
        }

        Assert.Null(NativeVariable.Read(Name));
    }

    [Fact]
    public void AnUnknownNameListsTheChoices() =>
        AssertRefused(() => NativeBackends.Load("cuda"), "'cuda'", "auto, mkl, openblas, managed");

    [Fact]
    public void AMissingOrBrokenLibrarySaysHowToInstallIt()
    {
        using var folder = new ScratchFolder();
        File.WriteAllText(folder["text.so"], "not a library");
        AssertRefused(() => NativeBackends.Require(NativeBackends.OpenMkl(folder["absent.so"], null)), "absent.so was not found", "libmkl-rt");
        AssertRefused(
            () => NativeBackends.Require(NativeBackends.OpenOpenBlas(null, folder["text.so"])),
            "text.so could not be loaded", "apt-get install libopenblas0-pthread libfftw3-single3");
    }

    [SkippableFact]
    public void AnotherLibraryIsNotTakenForMkl()
    {
        TestBackends.GetOrSkip("openblas");
        Skip.IfNot(OperatingSystem.IsLinux(), "This is Linux's name.");
        AssertRefused(() => NativeBackends.Require(NativeBackends.OpenMkl("libopenblas.so.0", null)), "has no MKL_Set_Interface_Layer");
    }

    [SkippableFact]
    public void TheRunThatNarrowsVectorsReallyDoes()
    {
        string? limit = Environment.GetEnvironmentVariable("FUVAR_TEST_VECTOR_BITS");
        Skip.If(limit is null, "This run uses the processor's full width.");
        Assert.InRange(Simd.VectorBits, 128, int.Parse(limit, CultureInfo.InvariantCulture));
    }

    private static void AssertRefused(Func<ComputeBackend> load, params string[] phrases)
    {
        string message = Assert.Throws<FusionInputException>(load).Message;
        Assert.All(phrases, phrase => Assert.Contains(phrase, message, StringComparison.Ordinal));
    }
}
