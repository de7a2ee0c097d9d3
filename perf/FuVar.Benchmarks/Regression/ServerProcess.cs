using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using FuVar.Benchmarks.Workloads;

namespace FuVar.Benchmarks.Regression;

/// <summary>One launch of one side of a comparison.</summary>
internal interface ISide : IDisposable
{
    /// <summary>Readies a workload and runs it once.</summary>
    /// <exception cref="WorkloadException">It cannot run against this side's library.</exception>
    void Prepare(Workload workload);

    Facts Inspect(Workload workload);

    /// <summary>The mean seconds of so many runs.</summary>
    double Time(Workload workload, int repeats);
}

internal sealed class WorkloadException(string message) : InvalidOperationException(message);

/// <summary>A <see cref="WorkloadServer"/> in a process of its own.</summary>
internal sealed class ServerProcess(string buildFolder, string sceneFolder) : ISide
{
    private readonly Process _process = Process.Start(new ProcessStartInfo("dotnet", [Path.Combine(buildFolder, "FuVar.Benchmarks.dll"), "serve", sceneFolder])
    {
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
    })!;

    private long? _allCores;

    public void Prepare(Workload workload) => Ask($"prepare {workload.Name}");

    public Facts Inspect(Workload workload)
    {
        string[] fields = Ask($"facts {workload.Name}").Split(' ');
        return new Facts(
            workload.MayAllocate ? null : long.Parse(fields[0], CultureInfo.InvariantCulture),
            fields[1] == "" ? null : double.Parse(fields[1], CultureInfo.InvariantCulture));
    }

    public double Time(Workload workload, int repeats)
    {
        // Virtual cores differ in speed from moment to moment, so both sides run one-thread work on the same one.
        if (OperatingSystem.IsLinux() || OperatingSystem.IsWindows())
        {
            long all = _allCores ??= _process.ProcessorAffinity;
            _process.ProcessorAffinity = (nint)(workload.Threads == 1 ? 1L << BitOperations.Log2((ulong)all) : all);
        }

        return double.Parse(Ask($"time {workload.Name} {repeats}"), CultureInfo.InvariantCulture);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private string Ask(string request)
    {
        _process.StandardInput.WriteLine(request);
        string answer = _process.StandardOutput.ReadLine() ?? throw new InvalidOperationException($"The benchmarks in {buildFolder} crashed at '{request}'.");
        return answer.StartsWith(WorkloadServer.Failed, StringComparison.Ordinal)
            ? throw new WorkloadException($"{request}: {answer[WorkloadServer.Failed.Length..]}")
            : answer;
    }
}
