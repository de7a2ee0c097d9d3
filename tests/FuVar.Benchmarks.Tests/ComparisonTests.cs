using FuVar.Benchmarks.Regression;
using FuVar.Benchmarks.Workloads;

namespace FuVar.Benchmarks.Tests;

/// <summary>The regression check's decisions, on a simulated noisy machine. Nothing here reads a clock.</summary>
public class ComparisonTests
{
    private const int Trials = 200;
    private static readonly Workload[] Workloads =
        [.. Enumerable.Range(0, 40).Select(i => new Workload($"kernel/{i}", _ => throw new NotSupportedException()))];
    private static readonly Library Unchanged = new();

    [Fact]
    public void EqualLibrariesHardlyEverFail() =>
        Assert.InRange(Enumerable.Range(0, Trials).Count(seed => !Compare(Unchanged, Unchanged, seed).Passed), 0, Trials / 100);

    [Fact]
    public void ATwentyPercentSlowDownOfOneWorkloadIsAlmostAlwaysCaught()
    {
        var slower = new Library { Cost = name => name == "kernel/7" ? 1.2 : 1 };
        int caught = Enumerable.Range(0, Trials).Count(seed => Compare(slower, Unchanged, seed).Workloads[7].Findings.Contains(Finding.Slower));
        Assert.InRange(caught, Trials * 95 / 100, Trials);
    }

    [Fact]
    public void ASlowDownOfEverythingFailsWithoutConfirmingEverything()
    {
        ComparisonReport report = Compare(new Library { Cost = _ => 15 }, new Library { Cost = _ => 10 });
        Assert.False(report.Passed);
        Assert.Contains("suspect, not measured again", report.ToMarkdown(), StringComparison.Ordinal);
    }

    [Fact]
    public void ASpeedUpPasses()
    {
        ComparisonReport report = Compare(new Library { Cost = _ => 0.5 }, Unchanged);
        Assert.True(report.Passed);
        Assert.All(report.Workloads, outcome => Assert.InRange(outcome.Ratio!.Value, 0.4, 0.6));
    }

    [Theory]
    [InlineData(0, 39.96, "")]
    [InlineData(0, 41, "")]
    [InlineData(24, 40, "**new allocation**")]
    [InlineData(0, 39.9, "**lost quality**")]
    [InlineData(0, double.NaN, "**lost quality**")]
    public void AllocationsAndScoresAreJudgedWithoutTiming(long bytes, double psnr, string verdict)
    {
        ComparisonReport report = Compare(new Library { Facts = new(bytes, psnr) }, Unchanged);
        Assert.Equal(verdict, ComparisonReport.Describe(report.Workloads[0].Findings));
        Assert.Equal(verdict == "", report.Passed);
    }

    [Fact]
    public void WhatTheRevisionCannotRunIsListedAndTheRestCompared()
    {
        ComparisonReport report = Compare(Unchanged, new Library { Lacks = name => name == "kernel/3" });
        Assert.True(report.Passed);
        Assert.Null(report.Workloads[3].Ratio);
        Assert.Contains("No kernel/3", report.ToMarkdown(), StringComparison.Ordinal);
        Assert.Contains("39 compared, 1 not compared", report.ToMarkdown(), StringComparison.Ordinal);
    }

    [Fact]
    public void NothingToCompareIsAnError() => Assert.Throws<InvalidOperationException>(() => Compare(Unchanged, new Library { Lacks = _ => true }));

    [Fact]
    public void AWorkloadThatBreaksInTheWorkingTreeIsAnError() =>
        Assert.Throws<WorkloadException>(() => Compare(new Library { Lacks = name => name == "kernel/3" }, Unchanged));

    private static ComparisonReport Compare(Library tree, Library revision, int seed = 0)
    {
        var machine = new NoisyMachine(seed);
        var comparison = new Comparison(() => new Side(tree, machine), () => new Side(revision, machine), TextWriter.Null);
        return new ComparisonReport("HEAD", 0, comparison.Run(Workloads));
    }

    private sealed record Library
    {
        public Func<string, double> Cost { get; init; } = _ => 1;

        public Func<string, bool> Lacks { get; init; } = _ => false;

        public Facts Facts { get; init; } = new(0, 40);
    }

    /// <summary>Now and then half as fast for a stretch, with jitter and the odd long stall.</summary>
    private sealed class NoisyMachine(int seed)
    {
        private readonly Random _random = new(seed);
        private bool _crowded;

        public double Within(double share) => 1 + (share * ((2 * _random.NextDouble()) - 1));

        public double NextSlowness()
        {
            _crowded ^= _random.NextDouble() < 0.02;
            return (_crowded ? 2 : 1) * (_random.NextDouble() < 0.03 ? 5 : 1) * Within(0.05);
        }
    }

    /// <summary>A process, whose luck with each workload lasts as long as it does.</summary>
    private sealed class Side(Library library, NoisyMachine machine) : ISide
    {
        private readonly Dictionary<string, double> _luck = Workloads.ToDictionary(workload => workload.Name, _ => machine.Within(0.07));

        public void Prepare(Workload workload)
        {
            if (library.Lacks(workload.Name))
            {
                throw new WorkloadException($"No {workload.Name}");
            }
        }

        public Facts Inspect(Workload workload) => library.Facts;

        public double Time(Workload workload, int repeats) => 1e-3 * library.Cost(workload.Name) * _luck[workload.Name] * machine.NextSlowness();

        public void Dispose()
        {
        }
    }
}
