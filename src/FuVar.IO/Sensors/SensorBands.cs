namespace FuVar.IO.Sensors;

/// <summary>What is known of the two images' bands.</summary>
/// <param name="HyperspectralCount">The hyperspectral image's bands, bad ones included.</param>
/// <param name="MultispectralCount">The multispectral image's bands.</param>
public sealed record SensorBands(int HyperspectralCount, int MultispectralCount)
{
    /// <summary>The hyperspectral band centres in nanometres, in the image's order. Curves and presets need them.</summary>
    public IReadOnlyList<double> Wavelengths { get; init; } = [];

    /// <summary>The hyperspectral bands' full widths at half maximum. Left out, the spacing of the centres serves.</summary>
    public IReadOnlyList<double> Widths { get; init; } = [];

    /// <summary>The multispectral bands' names as the image gives them, or the names of their files.</summary>
    public IReadOnlyList<string> MultispectralNames { get; init; } = [];

    /// <summary>The sensor's band for each multispectral band, such as <c>B8A</c>, or <c>none</c>. It overrides the names.</summary>
    public IReadOnlyList<string> Selection { get; init; } = [];
}
