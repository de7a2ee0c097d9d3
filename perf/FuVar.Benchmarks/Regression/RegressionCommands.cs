using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using FuVar.Benchmarks.Workloads;

namespace FuVar.Benchmarks.Regression;

/// <summary>The three forms of <c>./build.sh perf</c>. Each returns 1 if something got worse.</summary>
internal static class RegressionCommands
{
    private const int ExpectationsVersion = 1;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        RespectNullableAnnotations = true,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    private static IEnumerable<Workload> Tracked => Workload.All.Where(workload => workload.IsTracked);

    /// <summary>Compares this build with a copy of it that holds a revision's library.</summary>
    public static int Compare(string revisionBuild, string revision, string resultFolder, string only)
    {
        Workload[] workloads = [.. Tracked.Where(workload => workload.Name.Contains(only, StringComparison.Ordinal))];
        if (workloads.Length == 0)
        {
            throw new InvalidOperationException(
                $"No workload has '{only}' in its name. There are: {string.Join(", ", Tracked.Select(workload => workload.Name))}.");
        }

        var clock = Stopwatch.StartNew();
        IReadOnlyList<Outcome> outcomes = WithSceneFolder(scenes =>
            new Comparison(() => new ServerProcess(AppContext.BaseDirectory, scenes), () => new ServerProcess(revisionBuild, scenes), Console.Error)
                .Run(workloads));
        var report = new ComparisonReport(revision, clock.Elapsed.TotalSeconds, outcomes);
        File.WriteAllText(Path.Combine(resultFolder, "comparison.json"), JsonSerializer.Serialize(report, Json) + "\n");
        File.WriteAllText(Path.Combine(resultFolder, "comparison.md"), report.ToMarkdown());
        Console.Write(report.ToMarkdown());
        return report.Passed ? 0 : 1;
    }

    /// <summary>Holds allocations to zero and scores to the recorded ones, timing nothing.</summary>
    public static int Check(string path)
    {
        Expectations? expected = JsonSerializer.Deserialize<Expectations>(File.ReadAllText(path), Json);
        if (expected is not { Version: ExpectationsVersion, Psnr: not null })
        {
            throw new InvalidOperationException($"{path} is not a version {ExpectationsVersion} record of scores. Write it with ./build.sh perf --record.");
        }

        Dictionary<string, Facts> found = Inspect();
        int failed = 0;
        Console.WriteLine("| Workload | Allocated bytes | PSNR (dB) | Verdict |\n|---|--:|--:|---|");
        foreach ((string name, Facts facts) in found)
        {
            var recorded = new Facts(facts.AllocatedBytes is null ? null : 0, expected.Psnr.TryGetValue(name, out double psnr) ? psnr : null);
            Finding[] findings = [.. facts.FaultsAgainst(recorded)];
            failed += findings.Length > 0 ? 1 : 0;
            Console.WriteLine($"| {name} | {ComparisonReport.Cells(recorded, facts)} | {ComparisonReport.Describe(findings)} |");
        }

        Console.WriteLine(failed == 0
            ? $"\nPassed: {found.Count} workloads."
            : $"\nFailed: {failed} of {found.Count} workloads. If a lower score is meant, run ./build.sh perf --record.");
        return failed == 0 ? 0 : 1;
    }

    public static int Record(string path)
    {
        Dictionary<string, double> scores = Inspect().Where(each => each.Value.Psnr is not null).ToDictionary(each => each.Key, each => each.Value.Psnr!.Value);
        File.WriteAllText(path, JsonSerializer.Serialize(new Expectations(ExpectationsVersion, scores), Json) + "\n");
        Console.WriteLine($"Recorded {scores.Count} scores in {path}.");
        return 0;
    }

    private static Dictionary<string, Facts> Inspect() => WithSceneFolder(scenes =>
    {
        using var tree = new ServerProcess(AppContext.BaseDirectory, scenes);
        return Tracked.ToDictionary(workload => workload.Name, workload =>
        {
            tree.Prepare(workload);
            return tree.Inspect(workload);
        });
    });

    private static T WithSceneFolder<T>(Func<string, T> use)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fuvar-perf-");
        try
        {
            return use(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private sealed record Expectations(int Version, Dictionary<string, double>? Psnr);
}
