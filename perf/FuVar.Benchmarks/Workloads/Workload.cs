using FuVar.Native;

namespace FuVar.Benchmarks.Workloads;

/// <summary>
/// Something to time. It touches the library only inside <paramref name="Prepare"/>, so that against a revision whose
/// internals differ it fails alone, when that is compiled.
/// </summary>
/// <param name="Name">SUITE/WHAT.</param>
/// <param name="Prepare">Makes the data, and returns what is timed. Repeating that must not change its cost.</param>
internal sealed record Workload(string Name, Func<Fixture, Action> Prepare)
{
    public static IReadOnlyList<string> Backends { get; } =
        [.. NativeBackends.Probe().Where(status => status.Backend is not null).Select(status => status.Name).Order()];

    public static IReadOnlyList<Workload> All { get; } =
    [
        .. MachineLimits.All, .. KernelWorkloads.All, .. Backends.SelectMany(BackendWorkloads.On), .. FusionWorkloads.All, .. FileWorkloads.All,
        .. TelemetryWorkloads.All,
    ];

    /// <summary>Floating-point operations in one run, where they can be counted; a multiply-add is two.</summary>
    public double Operations { get; init; } = double.NaN;

    /// <summary>Bytes read and written in one run, where they can be counted.</summary>
    public double Bytes { get; init; } = double.NaN;

    public int Threads { get; init; } = 1;

    /// <summary>Whether the regression check covers it.</summary>
    public bool IsTracked { get; init; } = true;

    /// <summary>For work outside the reusable workspace, such as opening a file.</summary>
    public bool MayAllocate { get; init; }

    public static Workload Named(string name) => All.Single(workload => workload.Name == name);

    /// <summary>Managed bytes on all threads, in the lesser of two runs, since the runtime itself allocates now and then.</summary>
    public static long AllocatedBytes(Action run) => Enumerable.Range(0, 2).Min(_ =>
    {
        long before = GC.GetTotalAllocatedBytes(precise: true);
        run();
        return GC.GetTotalAllocatedBytes(precise: true) - before;
    });
}
