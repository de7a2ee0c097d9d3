namespace FuVar;

/// <summary>How a fusion will be divided and what it needs, known from sizes and options alone.</summary>
public readonly record struct FusionPlan
{
    internal FusionPlan(int tileCount, int stripCount, int threads, long workingBytes, long resultBytes) =>
        (TileCount, StripCount, Threads, WorkingBytes, ResultBytes) = (tileCount, stripCount, threads, workingBytes, resultBytes);

    /// <summary>Tiles in the scene; one where it is solved whole.</summary>
    public int TileCount { get; }

    /// <summary>Rows of tiles. A strip is the unit of resuming and of sharing a scene between machines.</summary>
    public int StripCount { get; }

    /// <summary>The threads that fit in the memory limit.</summary>
    public int Threads { get; }

    /// <summary>A bound on the working memory, without inputs and result.</summary>
    public long WorkingBytes { get; }

    /// <summary>A bound on the memory of a <see cref="FusionResult"/>. Streaming to sinks needs none.</summary>
    public long ResultBytes { get; }
}
