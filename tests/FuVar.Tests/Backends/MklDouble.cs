using System.Diagnostics;
using System.Runtime.InteropServices;
using FuVar.Native;

namespace FuVar.Tests.Backends;

/// <summary>A fresh copy of mkl_double.c's library, with state of its own.</summary>
internal sealed class MklDouble : IDisposable
{
    private static readonly Lazy<byte[]> Compiled = new(Compile);

    private readonly ScratchFolder _folder;

    public MklDouble()
    {
        string[] search = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':');
        Skip.IfNot(OperatingSystem.IsLinux() && search.Any(folder => File.Exists($"{folder}/cc")), "The MKL test double needs Linux and a C compiler.");
        TestBackends.GetOrSkip("openblas");
        _folder = new ScratchFolder();
        File.WriteAllBytes(Path, Compiled.Value);
    }

    private delegate int SetThreads(int threads);

    public string Path => _folder["libmkl_rt.so.2"];

    /// <summary>One of the library's integer variables. Touching one loads the library, as a host might.</summary>
    public int this[string variable]
    {
        get => Marshal.ReadInt32(Symbol($"double_{variable}"));
        set => Marshal.WriteInt32(Symbol($"double_{variable}"), value);
    }

    public BackendStatus Open(bool withFftw = false) => NativeBackends.OpenMkl(Path, withFftw ? null : _folder["no-fftw"]);

    public int SetLocalThreads(int threads) => Marshal.GetDelegateForFunctionPointer<SetThreads>(Symbol("MKL_Set_Num_Threads_Local"))(threads);

    /// <summary>No call broke the contract, and every plan and factor was freed.</summary>
    public void AssertClean()
    {
        Assert.Null(Marshal.PtrToStringUTF8(Marshal.ReadIntPtr(Symbol("double_breach"))));
        Assert.Equal(0, this["live_objects"]);
    }

    public void Dispose() => _folder.Dispose();

    private static byte[] Compile()
    {
        using var folder = new ScratchFolder();
        string source = System.IO.Path.Combine(SharedData.RepositoryRoot, "tests/FuVar.Tests/Backends/mkl_double.c");
        string[] arguments =
            ["-shared", "-fPIC", "-O2", "-Wall", "-Wextra", "-o", folder["double.so"], source, "-Wl,--no-as-needed", "-l:libopenblas.so.0", "-lm"];
        using Process compiler = Process.Start(new ProcessStartInfo("cc", arguments) { RedirectStandardError = true })!;
        string errors = compiler.StandardError.ReadToEnd();
        compiler.WaitForExit();
        Assert.True(compiler.ExitCode == 0, errors);
        return File.ReadAllBytes(folder["double.so"]);
    }

    private nint Symbol(string name) => NativeLibrary.GetExport(NativeLibrary.Load(Path), name);
}
