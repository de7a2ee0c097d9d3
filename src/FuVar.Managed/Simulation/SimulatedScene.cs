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
    /// <summary>Where each coarse pixel truly lies, as the two bands of row and column in fine pixel coordinates.</summary>
    public Cube Positions
    {
        get
        {
            (int rows, int columns, _) = Hyperspectral.Shape;
            var displacement = new Displacement(Options, Reference.Shape.Rows, Reference.Shape.Columns);
            var values = new float[2 * rows * columns];
            for (int i = 0; i < rows * columns; i++)
            {
                (int row, int column) = Math.DivRem(i, columns);
                (double y, double x) = displacement.At(row, column);
                (values[i], values[(rows * columns) + i]) = ((float)(((row + 0.5) * Options.Ratio) + y), (float)(((column + 0.5) * Options.Ratio) + x));
            }

            return new Cube(values, rows, columns, 2);
        }
    }

    /// <summary>The pair with its nominal geometry and its true PSF and response. Displacement and band resolutions are left to be found.</summary>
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
        return scores.Coverage == 1
            ? scores
            : throw new FusionInputException($"The estimate lacks {100 * (1 - scores.Coverage):G3}% of the reference's values.");
    }
}
