namespace FuVar;

/// <summary>Two images of the same ground, and whatever is known of their sensors. What is left out is estimated.</summary>
/// <param name="Hyperspectral">Many bands in coarse pixels.</param>
/// <param name="Multispectral">A few bands in fine pixels. Its grid is the result's.</param>
public sealed record FusionProblem(IRasterSource Hyperspectral, IRasterSource Multispectral)
{
    /// <summary>How the grids lie on each other. Left out, both images cover the same ground exactly.</summary>
    public GridGeometry? Geometry { get; init; }

    /// <summary>
    /// For a cube that does not lie upright on the fine grid, in place of <see cref="Geometry"/>: an image of the cube's size whose two
    /// bands are the row and the column of each pixel's centre on the fine grid. The first fine pixel's centre is (0.5, 0.5). NaN is unknown.
    /// </summary>
    public IRasterSource? Positions { get; init; }

    /// <summary>
    /// Cuts the result to the part of the fine image that the cube covers once it is aligned, which <c>SceneModel.Window</c> gives.
    /// Either image may then reach past the other. Otherwise the result has the whole fine grid, with NaN where the cube does not reach.
    /// </summary>
    public bool CutToCoverage { get; init; }

    /// <summary>
    /// For each multispectral band, the size of the pixels in which it was measured, in fine pixels: 1, 2 and 6 for Sentinel-2. The
    /// bands still come enlarged to the fine grid. Zero, or an empty list, leaves it to be detected.
    /// </summary>
    public ReadOnlyMemory<double> BandResolutions { get; init; }

    /// <summary>
    /// For each hyperspectral band, a number from 0 to 2 that it shares with the other bands of its detector. Each group gets its own
    /// offset and PSF. Left out, the groups are found from the pair.
    /// </summary>
    public ReadOnlyMemory<int> BandGroups { get; init; }

    /// <summary>How a coarse pixel sees the fine grid. Left out, a Gaussian and a residual shift are estimated.</summary>
    public PointSpread? PointSpread { get; init; }

    /// <summary>The spectral response: a row per multispectral band, holding a weight per hyperspectral band.</summary>
    public ReadOnlyMemory<double> Response { get; init; }

    /// <summary>
    /// The hyperspectral band centres, in any order, in nanometres, micrometres, millimetres or metres. Left out, bands count as evenly spaced.
    /// </summary>
    public ReadOnlyMemory<double> Wavelengths { get; init; }

    /// <summary>Endmember spectra, one after another, in the hyperspectral image's bands and units.</summary>
    public ReadOnlyMemory<double> Endmembers { get; init; }
}
