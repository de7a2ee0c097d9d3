using FuVar.IO;

namespace FuVar.Runs;

/// <summary>What to fuse. Whatever is left out is taken from the files, or estimated.</summary>
/// <param name="Hyperspectral">Many bands in coarse pixels.</param>
/// <param name="Multispectral">A few bands in fine pixels.</param>
public sealed record InputRequest(ImageInput Hyperspectral, ImageInput Multispectral)
{
    /// <summary>How to lay the images on each other where their georeferencing does not say.</summary>
    public AlignmentOptions Alignment { get; init; } = new();

    /// <summary>The multispectral bands' response: a file, a preset such as <c>sentinel-2a</c>, or <c>estimate</c>. A product names its own.</summary>
    public string? Response { get; init; }

    /// <summary>How a coarse pixel sees the fine grid: a file, <c>gaussian:SIGMA</c> or <c>estimate</c>.</summary>
    public string? PointSpread { get; init; }

    /// <summary>A file of spectra to use as endmembers instead of extracting them.</summary>
    public string? Endmembers { get; init; }

    /// <summary>The sensor's name for each multispectral band, in the file's order; <c>none</c> leaves one out.</summary>
    public IReadOnlyList<string> MultispectralBands { get; init; } = [];

    /// <summary>As <see cref="FusionProblem.BandResolutions"/>. Left out, the files' grids give them, or they are detected.</summary>
    public IReadOnlyList<double> MultispectralResolutions { get; init; } = [];

    /// <summary>For a host that holds its sensors as arrays: whatever this sets, but for its images, replaces what is named above.</summary>
    internal FusionProblem? Known { get; init; }

    /// <summary>For a job or journal of format version 1, whose model fits the images only as that release opened them.</summary>
    internal bool OpensAsVersion1 { get; init; }

    internal static bool AsksForEstimate(string? source) => "estimate".Equals(source, StringComparison.OrdinalIgnoreCase);
}
