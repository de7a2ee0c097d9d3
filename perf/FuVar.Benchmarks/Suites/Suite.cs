using System.Diagnostics.CodeAnalysis;
using BenchmarkDotNet.Attributes;
using FuVar.Benchmarks.Workloads;

namespace FuVar.Benchmarks.Suites;

/// <summary>The workloads whose names start alike, as one BenchmarkDotNet table.</summary>
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls Release.")]
public abstract class Suite(params string[] prefixes)
{
    private Fixture? _fixture;
    private Action? _run;

    public IEnumerable<string> Names => Workload.All.Select(workload => workload.Name).Where(name => prefixes.Contains(name.Split('/')[0])).Order();

    [ParamsSource(nameof(Names))]
    public string Name { get; set; } = "";

    /// <summary>By workload. In this process, BenchmarkDotNet's memory diagnoser would count a few kilobytes that are not the workload's.</summary>
    internal static Dictionary<string, long> AllocatedBytes { get; } = [];

    [GlobalSetup]
    public void Prepare()
    {
        _run = Workload.Named(Name).Prepare(_fixture = new Fixture());

        // The first run takes the memory, plans and threads that later ones reuse.
        _run();
        AllocatedBytes[Name] = Workload.AllocatedBytes(_run);
    }

    [Benchmark]
    public void Run() => _run!();

    [GlobalCleanup]
    public void Release() => _fixture?.Dispose();
}

public class MachineSuite() : Suite("machine");

public class KernelSuite() : Suite("kernel");

public class BackendSuite() : Suite("backend");

public class FusionSuite() : Suite("fusion", "tiled", "aligning");

public class DecodingSuite() : Suite("decoding");

public class TelemetrySuite() : Suite("telemetry");
