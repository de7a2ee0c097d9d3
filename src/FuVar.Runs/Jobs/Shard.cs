using System.Globalization;

namespace FuVar.Runs;

/// <summary>One share of a job. Strips are dealt out in turn, so that an empty corner of the scene idles no shard.</summary>
/// <param name="Number">Which share, counted from one.</param>
/// <param name="Count">How many shares there are.</param>
public sealed record Shard(int Number, int Count)
{
    private bool IsValid => Number >= 1 && Number <= Count;

    /// <summary>Reads I/N, such as 2/8; null for anything else.</summary>
    public static Shard? Parse(string text) =>
        text?.Split('/') is [string first, string second]
        && int.TryParse(first, CultureInfo.InvariantCulture, out int number) && int.TryParse(second, CultureInfo.InvariantCulture, out int count)
        && new Shard(number, count) is { IsValid: true } shard
            ? shard
            : null;

    /// <summary>I/N.</summary>
    public override string ToString() => $"{Number}/{Count}";

    internal int[] StripsOf(int strips) => IsValid
        ? [.. Enumerable.Range(0, strips).Where(strip => strip % Count == Number - 1)]
        : throw new FusionInputException($"There is no shard {this}: shards are counted from 1 to their number.");
}

/// <summary>What <see cref="FileJob.Work"/> did.</summary>
/// <param name="Solved">The strips that it solved.</param>
/// <param name="Found">The shard's strips that were finished before.</param>
/// <param name="StripCount">The strips of the whole job.</param>
public sealed record ShardResult(int Solved, int Found, int StripCount);

/// <summary>What <see cref="FileJob.Plan"/> left in the folder.</summary>
/// <param name="Model">The scene's model, whose <see cref="SceneModel.StripCount"/> is the most shards that can share the work.</param>
/// <param name="TileCount">The tiles in all strips.</param>
/// <param name="Backend">The backend that every worker must have.</param>
/// <param name="IsNew">False where the folder held this job already.</param>
public sealed record PlannedJob(SceneModel Model, int TileCount, string Backend, bool IsNew);
