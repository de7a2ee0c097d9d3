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
        return FuseRun.Execute(request, new RunLog(options, cancellation));
    }
}
