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

    /// <summary>Gives up width first, down to a tile per thread, and then threads.</summary>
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

        throw Refusal(needs, schedule.Bytes + resultBytes, limit);
    }

    /// <summary>For work in which every thread needs the same.</summary>
    public static Schedule Uniform(long bytes, FusionOptions options) =>
        new((int)Math.Clamp((options.MaxMemoryBytes ?? DefaultLimit) / bytes, 1, options.Threads ?? Environment.ProcessorCount), 1, bytes, bytes);

    private static FusionInputException Refusal(in MemoryNeeds needs, long least, long limit)
    {
        bool whole = !needs.Method.IsTiled;
        string subject = whole ? $"The {needs.Method.Kind} method holds the whole scene in memory, and" : "This fusion";
        string remedy = whole ? "Crop the scene, or use a FuVar method or the guided one, which stream." : "Use smaller tiles.";
        string lacking = Invariant($"needs at least {(least >> 20) + 1} MiB of working memory; the limit is {limit >> 20} MiB.");
        return needs.Addressable
            ? new MemoryLimitException(whole ? $"{subject} {lacking} {remedy}" : $"{subject} {lacking}", least)
            : new FusionInputException($"{subject} cannot hold that many pixels in one piece. {remedy}");
    }
}
