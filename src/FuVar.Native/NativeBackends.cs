using FuVar.Memory;
using FuVar.Native.Libraries;
using FuVar.Native.Sessions;

namespace FuVar.Native;

/// <summary>Finds the backends on this machine. Each is loaded and checked once, on first use, and stays loaded.</summary>
public static class NativeBackends
{
    private const string MklAdvice =
        "Install Intel oneMKL (on Debian, from non-free: apt-get install libmkl-rt), or set FUVAR_MKL_LIBRARY to the path of libmkl_rt.";

    private const string OpenBlasAdvice =
        "Install OpenBLAS and FFTW (on Debian: apt-get install libopenblas0-pthread libfftw3-single3), "
        + "or set FUVAR_OPENBLAS_LIBRARY and FUVAR_FFTW_LIBRARY to their paths.";

    // The library's own code, and a fusion's arenas, which are mapped between loading it and calling it.
    private const long LibraryAndArenaBytes = 512L << 20;

    private static readonly Lazy<BackendStatus> MklStatus = new(() => OpenMkl(Setting("FUVAR_MKL_LIBRARY"), FftwPath));
    private static readonly Lazy<BackendStatus> OpenBlasStatus = new(() => OpenOpenBlas(Setting("FUVAR_OPENBLAS_LIBRARY"), FftwPath));

    /// <summary>The names that <see cref="Load"/> takes.</summary>
    public static IReadOnlyList<string> Names { get; } = ["auto", "mkl", "openblas", "managed"];

    private static string? FftwPath => Setting("FUVAR_FFTW_LIBRARY");

    /// <summary>Loads a backend. <c>auto</c> is managed, so that no native library is loaded unless it is named.</summary>
    /// <exception cref="FusionInputException">The name is unknown, or the backend cannot be used; the message says how to install it.</exception>
    public static ComputeBackend Load(string name = "auto") => name switch
    {
        "mkl" => Require(MklStatus.Value),
        "openblas" => Require(OpenBlasStatus.Value),
        "auto" or "managed" => ComputeBackend.Managed,
        _ => throw new FusionInputException($"There is no backend named '{name}'. Choose from {string.Join(", ", Names)}."),
    };

    /// <summary>Loads and checks every backend: mkl, openblas and managed.</summary>
    public static IReadOnlyList<BackendStatus> Probe() =>
        [MklStatus.Value, OpenBlasStatus.Value, Open("managed", "Please report this, with the processor's model.", _ => ComputeBackend.Managed)];

    /// <summary>Both libraries map buffers for each thread that calls them, and OpenBLAS tries for ever where it cannot.</summary>
    internal static void RequireRoom(long? freeBytes, int threads)
    {
        long needed = (threads * AddressSpace.BlasThreadBytes) + LibraryAndArenaBytes;
        if (freeBytes < needed)
        {
            throw new InsufficientMemoryException(FormattableString.Invariant(
                $"The limit on address space (ulimit -v or -d) leaves {freeBytes >> 20} MiB, and it needs {needed >> 20} MiB. ")
                + "Raise the limit, or use the managed backend.");
        }
    }

    internal static ComputeBackend Require(BackendStatus status) =>
        status.Backend ?? throw new FusionInputException($"The {status.Name} backend is not available. {status.Problem}");

    internal static BackendStatus OpenMkl(string? path, string? fftwPath) => Open("mkl", MklAdvice, libraries =>
    {
        RequireRoom(AddressSpace.Free(), Environment.ProcessorCount);
        var mkl = new Mkl(path);
        libraries.Add(mkl.Description);
        Fftw? fftw = Fftw.TryOpen(fftwPath);
        if (fftw is not null)
        {
            libraries.Add(fftw.Description);
        }

        return new BlasBackend("mkl", mkl, () => new Pardiso(mkl), () => fftw is null ? new MklFourierPlans(mkl) : new FftwPlans(fftw));
    });

    internal static BackendStatus OpenOpenBlas(string? path, string? fftwPath) => Open("openblas", OpenBlasAdvice, libraries =>
    {
        // FFTW first: loading OpenBLAS costs more, and is of no use without it.
        Fftw fftw = Fftw.Open(fftwPath);
        RequireRoom(AddressSpace.Free(), Environment.ProcessorCount);
        var blas = new OpenBlas(path);
        libraries.AddRange(blas.Description, fftw.Description);
        return new BlasBackend("openblas", blas, () => new BandedCholesky(blas), () => new FftwPlans(fftw));
    });

    private static BackendStatus Open(string name, string advice, Func<List<string>, ComputeBackend> load)
    {
        List<string> libraries = [];
        try
        {
            ComputeBackend backend = load(libraries);
            SelfCheck.Run(backend);
            return new BackendStatus(name, backend, libraries, null);
        }
        catch (InsufficientMemoryException failure)
        {
            return new BackendStatus(name, null, libraries, failure.Message);
        }
        catch (Exception failure) when (failure is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException
            or NotSupportedException or ArithmeticException or InvalidOperationException)
        {
            return new BackendStatus(name, null, libraries, $"{failure.Message} {advice}");
        }
    }

    private static string? Setting(string variable) => Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null;
}
