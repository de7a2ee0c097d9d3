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
            outcomes.Add(Run(pair, cube, new RunLog(options, cancellation)));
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
            return new PairOutcome(pair, IsFinished(pair.Request, log) ? null : FuseRun.Execute(pair.Request, log, cube), null);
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

        DateTime written = File.GetLastWriteTimeUtc(files[0]);
        if (request.InputNames().FirstOrDefault(name => Path.Exists(name) && File.GetLastWriteTimeUtc(name) > written) is { } newer)
        {
            log.Warn($"{newer} is newer than {files[0]}, which is kept. Delete that to have it made again.");
        }

        return true;
    }
}
