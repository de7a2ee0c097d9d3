using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Sites;

/// <summary>A window of the cube that is compared with the fine image, and what the last comparison found.</summary>
internal struct Site
{
    public RasterWindow Window;

    /// <summary>In <see cref="BandLanes"/>.</summary>
    public MaskedImage Cube;

    /// <summary>The fine image around it, if there was room to hold that.</summary>
    public FineBins Held;

    /// <summary>How far each pixel is taken to lie from its place; empty for not at all.</summary>
    public Slab<Place> Jitter;

    /// <summary>Whether it has been searched for on enough pixels for a failure to mean something.</summary>
    public bool IsTested;

    public bool IsMatched;

    /// <summary>The shift that the last search found, in fine pixels, and how far it stood out.</summary>
    public Place Shift;

    public double Strength;

    /// <summary>Of the lanes' detail on that of the fine image's features. Changed ground counts less.</summary>
    public NormalEquations Sums;

    /// <summary>The sum of the pixels' weights.</summary>
    public double Pixels;

    /// <summary>The share of the lanes' detail that is not predicted, raised for what the regression fits by chance.</summary>
    public double Unexplained;

    /// <summary>In the mixtures of bands in which the images agree best.</summary>
    public WidthFit Width;

    public Slab<SiteCell> Cells;

    /// <summary>For each of the cube's lanes, and for each fine band.</summary>
    public Slab<BandFinding> CubeLanes, FineBands;
}

/// <summary>A few pixels of a site: a tie point for the field, and a witness for the <see cref="Judge"/>.</summary>
internal struct SiteCell
{
    /// <summary>The middle of its measured pixels, and the shift with which they were compared.</summary>
    public Place Pixel, Present;

    /// <summary>The shift that the cell shows, and the inverse variance of that along each axis. Zero weights mean none.</summary>
    public Place Shift, Weight;

    /// <summary>The shift that the field through all other cells gives it.</summary>
    public Place Unseen;

    /// <summary>The mean over the lanes of the logarithm of what the fine image does not predict.</summary>
    public double Misfit;

    /// <summary>How that changes with the shift, as a factor.</summary>
    public SlopeFit Slopes;

    /// <summary>The share of its detail that is predicted: zero for water, clouds and empty cells.</summary>
    public double Explained;

    /// <summary>Whether a correction on trial is fitted without it.</summary>
    public bool IsHeldOut;

    public readonly double MisfitAt(Place shift) => Misfit + Math.Log(Math.Max(Slopes.MisfitAfter(shift - Present), 0.01));
}

/// <summary>Where one band lies and how sharp it is, against the rest. The sums are scaled so that the residual's counts the pixels.</summary>
internal readonly record struct BandFinding(SlopeFit Slopes, WidthFit Width)
{
    public static BandFinding operator +(BandFinding a, BandFinding b) => new(a.Slopes + b.Slopes, a.Width + b.Width);
}
