using System.Runtime.InteropServices;
using FuVar.Native;

namespace FuVar.CApi;

/// <summary>fuvar_options.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct COptions
{
    private readonly nuint _size;
    private readonly FusionMethod _method;
    private readonly int _threads;
    private readonly long _maxMemoryBytes;
    private readonly nint _backend;
    private readonly int _tileSize, _seed, _endmemberCount, _outerIterations, _innerIterations;
    private readonly TotalVariation _totalVariation;
    private readonly double* _tolerance, _lambdaA, _lambda1, _lambda2, _anchor, _rho, _maxShift;
    private readonly long _noScreening;

    public string? BackendName => Marshal.PtrToStringUTF8(_backend);

    public FusionOptions ToOptions() => new()
    {
        Method = _method,
        Threads = Given(_threads),
        MaxMemoryBytes = _maxMemoryBytes == 0 ? null : _maxMemoryBytes,
        Backend = NativeBackends.Load(BackendName ?? "managed"),
        TileSize = Given(_tileSize),
        Seed = _seed,
        EndmemberCount = Given(_endmemberCount),
        OuterIterations = Given(_outerIterations),
        InnerIterations = Given(_innerIterations),
        TotalVariation = _totalVariation,
        Tolerance = Given(_tolerance),
        LambdaA = Given(_lambdaA),
        Lambda1 = Given(_lambda1),
        Lambda2 = Given(_lambda2),
        Anchor = Given(_anchor),
        Rho = Given(_rho),
        MaxShift = Given(_maxShift),
        ScreenPixels = _noScreening == 0,
    };

    private static int? Given(int value) => value == 0 ? null : value;

    private static double? Given(double* value) => value is null ? null : *value;
}
