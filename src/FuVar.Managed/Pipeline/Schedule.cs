using FuVar.Methods;
using static System.FormattableString;

namespace FuVar.Pipeline;

/// <summary>How many threads and how wide a block fit in the memory limit. Neither changes the result.</summary>
internal readonly record struct Schedule(int Threads, int TilesPerBlock, long LeaderBytes, long ThreadBytes)
{
    // Wider blocks no longer make reads and writes faster.
    private const int WidestBlockPixels = 4096;

    // Asking the runtime allocates, so it is asked once.
    private static readonly long DefaultLimit = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    public long Bytes => LeaderBytes + ((Threads - 1) * ThreadBytes) + ((long)Threads * Memory.HugePages.Size);

    /// <summary>Set where the limit is below the bound: the pair may turn out to need more.</summary>
    public Shortfall? Shortfall { get; private init; }

    /// <summary>Gives up width first, down to a tile per thread, then threads, and last the room that only a misplaced cube may need.</summary>
    /// <param name="frames">The bounds for each frame that aligning may lead to, the likeliest first.</param>
    /// <param name="options">The limits.</param>
    /// <param name="fitting">Whether the model is still to be fitted.</param>
    /// <param name="resultBytes">Memory that a method which cannot stream needs besides.</param>
    public static Schedule Choose(ReadOnlySpan<MemoryNeeds> frames, FusionOptions options, bool fitting, long resultBytes = 0)
    {
        (MemoryNeeds needs, long limit, long fit, long perThread) = (frames[0], options.MaxMemoryBytes ?? DefaultLimit, 0, 0);
        foreach (MemoryNeeds frame in frames)
        {
            (fit, perThread) = (Math.Max(fit, fitting ? frame.Fit : 0), Math.Max(perThread, frame.PerThread));
        }

        Schedule schedule = default;
        for (int threads = options.Threads ?? Environment.ProcessorCount; threads > 0; threads--)
        {
            int widest = Math.Min(needs.Grid.TilesPerStrip, Math.Max(WidestBlockPixels / needs.Grid.Side, 4 * threads));
            for (int tiles = widest; tiles >= Math.Min(threads, widest); tiles--)
            {
                long solve = 0;
                foreach (MemoryNeeds frame in frames)
                {
                    solve = Math.Max(solve, frame.Solve(Math.Min(tiles, frame.Grid.TilesPerStrip)));
                }

                schedule = new Schedule(threads, tiles, Math.Max(fit, solve), perThread);
                if (schedule.Bytes + resultBytes <= limit && needs.Addressable && (tiles == 1 || solve < 4L * int.MaxValue))
                {
                    return schedule;
                }
            }
        }

        var shortfall = new Shortfall(needs.Method, schedule.Bytes + resultBytes, limit);
        long room = limit - resultBytes - Memory.HugePages.Size;
        return needs.Addressable && room >= Math.Max(schedule.LeaderBytes - needs.ForPlacing(fitting), schedule.LeaderBytes / 8)
            ? schedule with { LeaderBytes = room, Shortfall = shortfall }
            : throw (needs.Addressable ? shortfall.Refusal() : shortfall.TooManyPixels());
    }

    /// <summary>For work in which every thread needs the same.</summary>
    public static Schedule Uniform(long bytes, FusionOptions options) =>
        new((int)Math.Clamp((options.MaxMemoryBytes ?? DefaultLimit) / bytes, 1, options.Threads ?? Environment.ProcessorCount), 1, bytes, bytes);
}

/// <summary>A memory limit that is below the least which is sure to do.</summary>
internal readonly record struct Shortfall(Method Method, long Least, long Limit)
{
    private string Subject => Method.IsTiled ? "This fusion" : $"The {Method.Kind} method holds the whole scene in memory, and";

    private string Remedy => Method.IsTiled ? "Use smaller tiles." : "Crop the scene, or use a FuVar method or the guided one, which stream.";

    public MemoryLimitException Refusal()
    {
        string lacking = Invariant($"{Subject} needs at least {(Least >> 20) + 1} MiB of working memory; the limit is {Limit >> 20} MiB.");
        return new MemoryLimitException(Method.IsTiled ? lacking : $"{lacking} {Remedy}", Least);
    }

    public FusionInputException TooManyPixels() => new($"{Subject} cannot hold that many pixels in one piece. {Remedy}");
}
