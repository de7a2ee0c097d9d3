using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Calibration.Psf;

/// <summary>Where a fit's PSF came from.</summary>
internal enum PsfSource
{
    Given,
    Estimated,

    /// <summary>None was given, and the pair showed none.</summary>
    Fallback,

    /// <summary>The given one was wider than the pair shows.</summary>
    Narrowed,
}

/// <summary>The PSF through which the methods see the frame.</summary>
/// <param name="Source">Where it came from.</param>
/// <param name="Gaussian">It, unless it is the given one.</param>
/// <param name="GivenSigma">The Gaussian that is as wide as a given PSF that was narrowed, in fine pixels.</param>
internal readonly record struct FramePsf(PsfSource Source, GaussianSpread Gaussian = default, double GivenSigma = 0)
{
    // In coarse pixels, footprint included. For images that do not match: as sharp as a sensor gets, so that no cube is over-sharpened.
    private const double Cautious = 0.32;

    // A given PSF may be this much wider than the estimate, for a shape that is no Gaussian's.
    private const double ShapeMargin = 1.1;

    // And by this much more where the images share nothing, since the estimate then errs narrow.
    private const double UnsharedMargin = 0.8;

    /// <summary>What was measured, or else what is assumed.</summary>
    public static FramePsf Estimated(Arena arena, in CubePlacement placement, GridGeometry grid)
    {
        ref readonly PlacementFacts facts = ref placement.Facts;
        bool measured = placement.Group.Unexplained > 0;
        Place sigma = measured ? facts.Sigma : (facts.Verdict == Verdict.NoMatch ? Cautious : Footprint.Typical) * facts.Ratio;
        return new FramePsf(measured ? PsfSource.Estimated : PsfSource.Fallback, GaussianOf(arena, sigma, placement.Group.PsfShift, grid));
    }

    /// <summary>The given PSF, or the estimate about the same centre if that is clearly narrower: too wide a PSF over-sharpens.</summary>
    public static FramePsf Checked(Arena arena, in CubePlacement placement, GridGeometry grid, PointSpread given, double doubt)
    {
        using var scope = arena.Scope();
        ref readonly PlacementFacts facts = ref placement.Facts;
        Blur blur = given.ToBlur(arena, grid);
        GaussianSpread estimate = GaussianOf(arena, facts.Sigma, default, new GridGeometry(grid.Y with { Offset = 0 }, grid.X with { Offset = 0 }));
        Blur found = Blur.Gaussian(arena, grid, estimate);
        var stated = new Place(Attenuation(blur.Y, grid.Y.Ratio), Attenuation(blur.X, grid.X.Ratio));
        var shown = new Place(Attenuation(found.Y, grid.Y.Ratio), Attenuation(found.X, grid.X.Ratio));
        if (placement.Group.Unexplained == 0
            || stated.Y + stated.X <= (ShapeMargin + (UnsharedMargin * placement.Group.Unexplained)) * (shown.Y + shown.X + Math.Sqrt(doubt)))
        {
            return new FramePsf(PsfSource.Given);
        }

        var sigma = new Place(Math.Min(facts.Sigma.Y, Math.Sqrt(blur.Y.Variance)), Math.Min(facts.Sigma.X, Math.Sqrt(blur.X.Variance)));
        double excess = (blur.Y.Variance - BoxVariance(grid.Y with { Offset = 0 }, 0) + blur.X.Variance - BoxVariance(grid.X with { Offset = 0 }, 0)) / 2;
        return new FramePsf(PsfSource.Narrowed, GaussianOf(arena, sigma, facts.Centroid, grid), Math.Sqrt(Math.Max(excess, 0)));
    }

    /// <summary>The Gaussian that widens the pixel's box to these deviations.</summary>
    private static GaussianSpread GaussianOf(Arena arena, Place sigma, Place shift, GridGeometry grid)
    {
        // A cube on as fine a grid, and with no more blur than interpolation gives, needs no sharpening. Moving it by part of a pixel would only blur it.
        const double FinestRatio = 1.05, OfInterpolation = 0.6;
        return Math.Max(grid.Y.Ratio, grid.X.Ratio) < FinestRatio && sigma.Longer < OfInterpolation
            ? new GaussianSpread(0, 0, (int)Math.Round(shift.Y), (int)Math.Round(shift.X))
            : new GaussianSpread(Widening(grid.Y, sigma.Y, shift.Y), Widening(grid.X, sigma.X, shift.X), shift.Y, shift.X);

        // Further digits are chance, and would differ between two ways of stating the same place.
        double Widening(AxisGeometry axis, double total, double moved) => Math.Round(AxisBlur.SigmaOf(arena, (total * total) - BoxVariance(axis, moved)), 3);
    }

    /// <summary>A box that ends within a fine pixel takes a share of it, which blurs.</summary>
    private static double BoxVariance(AxisGeometry axis, double shift)
    {
        const int Pixels = 12;
        double sum = 0;
        for (int pixel = 0; pixel < Pixels; pixel++)
        {
            double first = axis.Offset + shift + (pixel * axis.Ratio), end = first + axis.Ratio;
            for (double edge = Math.Floor(first); edge < end; edge++)
            {
                sum += (Math.Min(edge + 1, end) - Math.Max(edge, first)) * Math.Pow(edge + 0.5 - ((first + end) / 2), 2);
            }
        }

        return sum / (Pixels * axis.Ratio);
    }

    /// <summary>
    /// The variance, in coarse pixels, of the Gaussian that damps the cube's finest detail as much against its coarser. Unlike
    /// the second moment it does not count a faint wide skirt, which the estimate does not see either.
    /// </summary>
    private static double Attenuation(AxisBlur blur, double ratio)
    {
        const double Coarser = 0.2, Finest = 0.45;
        return Math.Log(blur.Transfer(Coarser / ratio) / Math.Max(blur.Transfer(Finest / ratio), 1e-4))
            / (2 * Math.PI * Math.PI * ((Finest * Finest) - (Coarser * Coarser)));
    }
}
