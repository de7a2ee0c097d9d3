namespace FuVar.Simulation;

/// <summary>A pair of images with the truth behind it. Every cube is band-sequential.</summary>
/// <param name="Hyperspectral">Yh.</param>
/// <param name="Multispectral">Ym.</param>
/// <param name="Reference">The true Zh.</param>
/// <param name="MultispectralDateReference">The true Zm.</param>
/// <param name="Response">Laid out as <see cref="FusionProblem.Response"/>; its rows sum to one.</param>
/// <param name="Wavelengths">The band centres in nanometres; empty if the reference cube had none.</param>
/// <param name="Options">What made the pair.</param>
internal sealed record SimulatedScene(
    Cube Hyperspectral, Cube Multispectral, Cube Reference, Cube MultispectralDateReference, double[] Response, double[] Wavelengths, SimulationOptions Options)
{
    /// <summary>The pair with its true geometry, PSF and response.</summary>
    public FusionProblem Problem => new(Hyperspectral, Multispectral)
    {
        Geometry = new(new(Options.Ratio), new(Options.Ratio)),
        PointSpread = PointSpread.FromGaussian(Options.Sigma),
        Response = Response,
        Wavelengths = Wavelengths,
    };

    /// <summary>Scores an estimate of Zh. One with gaps is refused, because leaving out the hard pixels would raise its score.</summary>
    public QualityScores Score(IRasterSource fused)
    {
        QualityScores scores = ImageQuality.Measure(fused, Reference, Options.Ratio);
        return scores.Coverage == 1 ? scores : throw new FusionInputException($"The estimate lacks {100 * (1 - scores.Coverage):G3}% of the reference's values.");
    }
}
