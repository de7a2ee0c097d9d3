using FuVar.IO.Files;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Requests;
using FuVar.Runs.Resuming;

namespace FuVar.Runs;

/// <summary>How one pair of a manifest ended. With neither a report nor an error, it was finished before and was skipped.</summary>
/// <param name="Pair">The row.</param>
/// <param name="Report">Of its run, if that succeeded.</param>
/// <param name="Error">What made it fail.</param>
public sealed record PairOutcome(ManifestPair Pair, RunReport? Report, Exception? Error);

/// <summary>The pairs of a manifest, one after another on this machine.</summary>
internal static class ManifestRun
{
    public static List<PairOutcome> Execute(IReadOnlyList<ManifestPair> pairs, RunOptions? options, Action<PairOutcome>? ended, CancellationToken cancellation)
    {
        RequireOwnOutputs(pairs);
        using var cube = new SharedCube();
        List<PairOutcome> outcomes = [];
        foreach (ManifestPair pair in pairs)
        {
            cancellation.ThrowIfCancellationRequested();
            outcomes.Add(Run(pair, cube, new RunLog(pair.Request.Machine.Under(options), cancellation)));
            ended?.Invoke(outcomes[^1]);
        }

        return outcomes;
    }

    // Otherwise a row would be skipped as finished because another wrote its file, or would replace what another reads.
    private static void RequireOwnOutputs(IReadOnlyList<ManifestPair> pairs)
    {
        HashSet<string> read = new(pairs.SelectMany(pair => pair.Request.InputNames()).Select(FileIdentity.Resolve), FileIdentity.Comparer);
        HashSet<string> written = new(FileIdentity.Comparer);
        foreach (ManifestPair pair in pairs)
        {
            foreach (string file in ManifestPair.Blaming(pair.Origin, pair.Request.Outputs.Files))
            {
                string target = FileIdentity.Resolve(file);
                if (read.Contains(target) || !written.Add(target))
                {
                    throw new FusionInputException(
                        $"{pair.Origin}: the output {file} is also {(read.Contains(target) ? "an input" : "another output")}; give each its own name.");
                }
            }
        }
    }

    private static PairOutcome Run(ManifestPair pair, SharedCube cube, RunLog log)
    {
        try
        {
            return new PairOutcome(pair, IsFinished(pair.Request, log) ? null : FuseRun.Execute(pair.Request, log, cube, keepsRecord: true), null);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return new PairOutcome(pair, null, error);
        }
    }

    // Outputs take their names only when they are whole, and a journal that is left means that not all of them did.
    private static bool IsFinished(FuseRequest request, RunLog log)
    {
        string[] files = request.Outputs.Files();
        if (request.Outputs.Overwrite || !files.All(File.Exists) || (log.Options.Resume && File.Exists(Journal.PathOf(files[0]))))
        {
            return false;
        }

        RunIdentity? made = RunRecord.Read(request.Outputs.Fused);
        string? unknown = made is null ? $"it has no {Path.GetFileName(RunRecord.PathOf(files[0]))} that says how it was made"
            : made.FindMissingFile() is { } gone ? $"{gone} is gone"
            : null;
        if (made is not null && FindChanges(made, request, compareFiles: unknown is null, log.Cancellation) is { Length: > 0 } changes)
        {
            throw new FusionInputException($"{files[0]} is out of date: {changes}. "
                + $"Delete this pair's outputs to have them made again, or {Caller.Names("pass --overwrite", "set Overwrite")} to make every pair again.");
        }

        log.Warn(unknown is null ? [] : [$"{files[0]} is kept, but cannot be checked against its inputs: {unknown}. [unchecked-output]"]);
        return true;
    }

    // Another backend or release changes only the last digits, which is no reason to make a season again.
    private static string FindChanges(RunIdentity made, FuseRequest request, bool compareFiles, CancellationToken cancellation)
    {
        string options = string.Join("; ", made.FindOptionChanges(request, made.Backend));
        if (options.Length > 0 || !compareFiles)
        {
            return options;
        }

        using FuseInputs inputs = FuseInputs.Open(request.Inputs, request.Method, cancellation);
        return string.Join("; ", made.FindFileChanges(inputs, cancellation));
    }
}
