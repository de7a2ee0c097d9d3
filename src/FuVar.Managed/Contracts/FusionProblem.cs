namespace FuVar;

/// <summary>Two images of the same ground, and whatever is known of their sensors. What is left out is estimated.</summary>
/// <param name="Hyperspectral">Many bands in coarse pixels.</param>
/// <param name="Multispectral">A few bands in fine pixels. Its grid is the result's.</param>
public sealed record FusionProblem(IRasterSource Hyperspectral, IRasterSource Multispectral)
{
    /// <summary>How the grids lie on each other. Left out, both images cover the same ground exactly.</summary>
    public GridGeometry? Geometry { get; init; }

    /// <summary>How a coarse pixel sees the fine grid. Left out, a Gaussian and a residual shift are estimated.</summary>
    public PointSpread? PointSpread { get; init; }

    /// <summary>The spectral response: a row per multispectral band, holding a weight per hyperspectral band.</summary>
    public ReadOnlyMemory<double> Response { get; init; }

    /// <summary>The hyperspectral band centres, in any order and unit. Left out, bands count as evenly spaced.</summary>
    public ReadOnlyMemory<double> Wavelengths { get; init; }

    /// <summary>Endmember spectra, one after another, in the hyperspectral image's bands and units.</summary>
    public ReadOnlyMemory<double> Endmembers { get; init; }
}
