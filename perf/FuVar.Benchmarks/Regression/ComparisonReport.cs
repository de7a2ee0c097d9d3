using System.Runtime.InteropServices;
using System.Text;
using FuVar.Kernels;

namespace FuVar.Benchmarks.Regression;

/// <summary>A comparison's results, as they are stored.</summary>
internal sealed record ComparisonReport(string Revision, double Seconds, IReadOnlyList<Outcome> Workloads)
{
    [System.Text.Json.Serialization.JsonPropertyOrder(-1)]
    public int Version { get; } = 1;

    public string Machine { get; } =
        $"{Environment.ProcessorCount} {RuntimeInformation.ProcessArchitecture} processors, {Simd.VectorBits}-bit vectors, "
        + $"{RuntimeInformation.FrameworkDescription}";

    public bool Passed => Workloads.All(outcome => outcome.Findings.Count == 0);

    public static string Describe(IEnumerable<Finding> findings) => string.Join(", ", findings.Select(finding => finding switch
    {
        Finding.Slower => "**slower**",
        Finding.Allocates => "**new allocation**",
        _ => "**lost quality**",
    }));

    /// <summary>The table cells for bytes and PSNR, each as "before → after" where it changed.</summary>
    public static string Cells(Facts? before, Facts after)
    {
        return $"{Change(facts => $"{facts.AllocatedBytes}")} | {Change(facts => $"{facts.Psnr:0.00}")}";

        string Change(Func<Facts, string> text) => before is null || text(before) == text(after) ? text(after) : $"{text(before)} → {text(after)}";
    }

    public string ToMarkdown()
    {
        var text = new StringBuilder($"""
            # The working tree against {Revision}

            {Machine}; measured in {Seconds:0} s. The ratio is the working tree's time over the revision's:
            the median of the launches, and their range.

            | Workload | Revision | Working tree | Ratio | Range | Launches | Allocated bytes | PSNR (dB) | Verdict |
            |---|--:|--:|--:|--:|--:|--:|--:|---|

            """);
        text.AppendJoin("", Workloads.Select(outcome =>
            $"| {outcome.Name} | {TimingCells(outcome)} | {Cells(outcome.Revision, outcome.Tree)} | {Verdict(outcome)} |\n"));
        Outcome[] skipped = [.. Workloads.Where(outcome => outcome.NotCompared is not null)];
        if (skipped.Length > 0)
        {
            text.Append("\nThe revision cannot run these:\n\n").AppendJoin("", skipped.Select(outcome => $"- `` {outcome.NotCompared} ``\n"));
        }

        int failed = Workloads.Count(outcome => outcome.Findings.Count > 0);
        return $"{text}\n{(Passed ? "Passed" : "Failed")}: {Workloads.Count - skipped.Length} compared, {skipped.Length} not compared, {failed} worse.\n";
    }

    private static string TimingCells(Outcome outcome)
    {
        Launch[] launches = [.. outcome.Screening, .. outcome.Confirmation];
        return launches.Length == 0 ? " |  |  |  | 0"
            : $"{Duration(launches.Select(launch => launch.RevisionSeconds))} | {Duration(launches.Select(launch => launch.TreeSeconds))} | "
                + $"{outcome.Ratio:0.000} | {launches.Min(launch => launch.Ratio):0.00}–{launches.Max(launch => launch.Ratio):0.00} | {launches.Length}";
    }

    private static string Duration(IEnumerable<double> seconds) => Timing.Median(seconds) switch
    {
        >= 1e-3 and var median => $"{median * 1e3:0.00} ms",
        var median => $"{median * 1e6:0.00} µs",
    };

    private static string Verdict(Outcome outcome) => outcome switch
    {
        { Findings.Count: > 0 } => Describe(outcome.Findings),
        { NotCompared: not null } => "not compared",
        { Ratio: > Timing.SuspectRatio, Confirmation.Count: 0 } => "suspect, not measured again",
        { Ratio: > Timing.SuspectRatio } => "suspect, not confirmed",
        { Ratio: < 1 / Timing.FailingRatio } when outcome.Screening.TrueForAll(launch => launch.Ratio < 1) => "faster",
        _ => "",
    };
}
