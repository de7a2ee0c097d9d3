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

    /// <summary>The hyperspectral bands, counted from 1, at which another detector begins: up to two. Left out, they are found from the pair.</summary>
    public IReadOnlyList<int>? HyperspectralGroups { get; init; }

    /// <summary>The only ground to fuse: <c>WEST,SOUTH,EAST,NORTH</c> in the fine image's coordinates, or a vector file, whose extent is taken.</summary>
    public string? Area { get; init; }

    /// <summary>A table or vector file of points and plots. The outputs are then tables of their spectra, and no cube is written.</summary>
    public string? Points { get; init; }

    /// <summary>The coordinate system of the area or the points, if it is not the image's or their file's: <c>degrees</c> or <c>EPSG:N</c>.</summary>
    public string? AreaCrs { get; init; }

    /// <summary>For a host that holds its sensors as arrays: whatever this sets, but for its images, replaces what is named above.</summary>
    internal FusionProblem? Known { get; init; }

    /// <summary>For a job or journal of format version 1, whose model fits the images only as that release opened them.</summary>
    internal bool OpensAsVersion1 { get; init; }

    internal static bool AsksForEstimate(string? source) => "estimate".Equals(source, StringComparison.OrdinalIgnoreCase);
}
