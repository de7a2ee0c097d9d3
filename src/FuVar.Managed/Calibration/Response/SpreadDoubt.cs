namespace FuVar.Calibration.Response;

/// <summary>
/// Decides how much of a search's finding to believe, from the best spread on all pixels and then those without each strip.
/// Too wide a spread over-sharpens the result, which costs more than too narrow a one, so doubt counts against width.
/// </summary>
internal static class SpreadDoubt
{
    // The variance is lowered by this many standard errors, up to this share of the typical one.
    private const double Caution = 0.5, MostCaution = 0.15;

    // Displacements that vary from place to place look like blur. Their variance in coarse pixels is at most the unexplained share of
    // the detail over its mean squared frequency, about four. The larger that share, the more of it is change
    // instead, so only a part of the blur is taken back.
    private const double DisplacementPerUnexplained = 0.25, MostDisplacement = 0.09;

    // In coarse pixels. A sensor's own bands disagree by the first, however many pixels there are. Where the images differ,
    // shadows and parallax move what they show, in step with the root of the unexplained share and up to the second.
    private const double BandMisregistration = 0.01, MostApparentShift = 0.04, ApparentShiftPerUnexplained = 0.15;

    // A spread that is not a Gaussian has a second moment of up to so many times its best Gaussian's.
    private const double ShapeMargin = 1.08;

    // In fine pixels. A cube on as fine a grid, and with no more blur than interpolation gives, needs no sharpening.
    private const double FinestRatio = 1.05, InterpolationVariance = 0.3;

    /// <summary>Keeps of each finding what stands out from its error.</summary>
    public static Candidate Temper(ReadOnlySpan<Candidate> found, GridGeometry grid, double unexplained)
    {
        if (Math.Max(grid.Y.Ratio, grid.X.Ratio) < FinestRatio && found[0].Variance < InterpolationVariance)
        {
            // Moving it by part of a pixel would only blur it.
            return new(new AxisSpread(0, (int)Math.Round(found[0].Y.Shift)), new AxisSpread(0, (int)Math.Round(found[0].X.Shift)));
        }

        Candidate typical = Candidate.Typical(grid);
        Span<double> level = stackalloc double[found.Length], skew = stackalloc double[found.Length];
        Span<double> shiftY = stackalloc double[found.Length], shiftX = stackalloc double[found.Length];
        for (int i = 0; i < found.Length; i++)
        {
            double y = found[i].Y.Variance / typical.Y.Variance, x = found[i].X.Variance / typical.X.Variance;
            (level[i], skew[i]) = (((y + x) / 2) - 1, (y - x) / 2);
            (shiftY[i], shiftX[i]) = (found[i].Y.Shift / grid.Y.Ratio, found[i].X.Shift / grid.X.Ratio);
        }

        double doubt = ErrorVariance(level), difference = Significant(skew, 0), mean = 1 + (level[0] / (1 + doubt));
        double displacement = Math.Min(
            DisplacementPerUnexplained * unexplained * grid.Y.Ratio * grid.X.Ratio / typical.Variance, MostDisplacement * (1 - unexplained) * mean);
        mean -= Math.Max(Math.Min(Caution * Math.Sqrt(doubt), MostCaution), displacement);
        double apparent = Math.Clamp(ApparentShiftPerUnexplained * Math.Sqrt(unexplained), BandMisregistration, MostApparentShift);
        return new(
            new AxisSpread(typical.Y.Variance * (mean + difference), grid.Y.Ratio * Significant(shiftY, apparent)).Bounded(grid.Y),
            new AxisSpread(typical.X.Variance * (mean - difference), grid.X.Ratio * Significant(shiftX, apparent)).Bounded(grid.X));
    }

    /// <summary>Whether the finding is narrower than a given spread by its standard error, and by more than a shape can explain.</summary>
    public static bool IsNarrower(ReadOnlySpan<Candidate> found, Candidate given)
    {
        Span<double> variances = stackalloc double[found.Length];
        for (int i = 0; i < found.Length; i++)
        {
            variances[i] = found[i].Variance;
        }

        return ShapeMargin * (variances[0] + Math.Sqrt(ErrorVariance(variances))) < given.Variance;
    }

    // Zero within two standard errors, and soon the whole estimate beyond them.
    private static double Significant(ReadOnlySpan<double> estimates, double leastError)
    {
        double threshold = 4 * (ErrorVariance(estimates) + (leastError * leastError)), square = estimates[0] * estimates[0];
        return square > threshold ? estimates[0] * (1 - Math.Pow(threshold / square, 2)) : 0;
    }

    // The jackknife's.
    private static double ErrorVariance(ReadOnlySpan<double> estimates)
    {
        double sum = 0;
        foreach (double partial in estimates[1..])
        {
            sum += (partial - estimates[0]) * (partial - estimates[0]);
        }

        return sum * (DetailMatch.Strips - 1) / DetailMatch.Strips;
    }
}
