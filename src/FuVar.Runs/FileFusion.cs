using FuVar.Runs.Machine;

namespace FuVar.Runs;

/// <summary>Fuses files to files, at any size and in bounded memory, with the bytes that <c>fuvar fuse</c> gives.</summary>
public static class FileFusion
{
    /// <summary>Fuses one pair. The outputs appear whole at the end, or not at all.</summary>
    /// <exception cref="FusionInputException">The request, a file or the memory limit will not do.</exception>
    /// <exception cref="IOException">A read or write failed, as on a full disk.</exception>
    public static RunReport Run(FuseRequest request, RunOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        return FuseRun.Execute(request, new RunLog(request.Machine.Under(options), cancellation));
    }

    /// <summary>Writes the cube of a factor file, or an area and some bands of it, as an ordinary image. Returns its size.</summary>
    /// <exception cref="FusionInputException">The request or a file will not do.</exception>
    /// <exception cref="IOException">A read or write failed.</exception>
    public static RasterShape Expand(ExpandRequest request, RunOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        return ExpandRun.Execute(request, new RunLog(options, cancellation));
    }

    /// <summary>Fuses a manifest's pairs in turn, carrying on past one that fails. One that is finished is skipped; if it is out of date, it fails.</summary>
    /// <param name="pairs">From <see cref="Manifest.Read"/>, or made by the caller.</param>
    /// <param name="options">For every pair.</param>
    /// <param name="ended">Hears of each pair as it ends.</param>
    /// <param name="cancellation">Stops the present pair, and starts no other.</param>
    /// <exception cref="FusionInputException">An output is also another output or an input. No pair has then been started.</exception>
    public static IReadOnlyList<PairOutcome> RunAll(
        IReadOnlyList<ManifestPair> pairs, RunOptions? options = null, Action<PairOutcome>? ended = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(pairs);
        return ManifestRun.Execute(pairs, options, ended, cancellation);
    }
}
