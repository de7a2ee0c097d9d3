using System.Runtime.InteropServices;

namespace FuVar.Native.Libraries;

/// <summary>OpenBLAS, whose thread count is process-wide and must be one while several threads call it.</summary>
internal sealed unsafe class OpenBlas : Blas
{
    private const int PosixThreads = 1;

    private readonly delegate* unmanaged<int> _getThreads;
    private readonly delegate* unmanaged<int, void> _setThreads;
    private readonly Lock _gate = new();
    private int _callers, _hostThreads = 1;

    public OpenBlas(string? path)
        : base(OpenWithoutThreads(path))
    {
        _getThreads = (delegate* unmanaged<int>)Library.Export("openblas_get_num_threads");
        _setThreads = (delegate* unmanaged<int, void>)Library.Export("openblas_set_num_threads");
        string configuration = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Library.Export("openblas_get_config"))()) ?? "OpenBLAS";
        Description = $"{configuration} ({Library.PathOf("openblas_get_config")})";
        if (configuration.Contains("USE64BITINT", StringComparison.Ordinal))
        {
            throw new NotSupportedException($"{Description} takes 64-bit integers.");
        }

        // A serial build need not be safe to call from several threads, and an OpenMP one ignores the thread count.
        if (((delegate* unmanaged<int>)Library.Export("openblas_get_parallel"))() != PosixThreads)
        {
            throw new NotSupportedException($"{Description} is not the pthread build.");
        }
    }

    public string Description { get; }

    /// <summary>On Fedora and its kin, the plain name is the serial build and the one with a p is the pthread build.</summary>
    internal static string[] UsualNames => SharedLibrary.ForThisSystem(
        ["libopenblasp.so.0", "libopenblas.so.0", "libopenblas.so"], ["libopenblas.0.dylib", "libopenblas.dylib"], ["libopenblas.dll", "openblas.dll"]);

    protected override int LimitThreads()
    {
        lock (_gate)
        {
            _callers++;
            if (_getThreads() is > 1 and int threads)
            {
                _hostThreads = threads;
                _setThreads(1);
            }
        }

        return 0;
    }

    protected override void RestoreThreads(int saved)
    {
        lock (_gate)
        {
            if (--_callers == 0 && _hostThreads > 1)
            {
                _setThreads(_hostThreads);
                _hostThreads = 1;
            }
        }
    }

    /// <summary>
    /// Loading starts a thread per core unless the C environment says otherwise. They spin for longer than a small fusion
    /// takes, and if one cannot be made, OpenBLAS interrupts the process. It still starts them when a host raises the count.
    /// </summary>
    private static SharedLibrary OpenWithoutThreads(string? path)
    {
        using var one = new NativeVariable("OPENBLAS_NUM_THREADS", "1");
        return SharedLibrary.Open(path, UsualNames);
    }
}
