using System.Runtime.InteropServices;
using FuVar.Spatial;

namespace FuVar.Inputs.Placing;

/// <summary>The numbers at the start of a stored placement. Their order is part of the model's format. Lengths are in fine pixels.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct PlacementFacts
{
    public RasterShape Cube, Fine;

    public int BandCount, FineBandCount;

    /// <summary>
    /// The scene frame's coarse grid on the cube's own, unless the cube is regridded, and its fine grid on the image's. Both may reach
    /// outside.
    /// </summary>
    public RasterWindow CoarseWindow, FineWindow;

    public Verdict Verdict;

    public Correction Correction;

    /// <summary>The places that were compared, and those of them that match.</summary>
    public int Sites, MatchedSites;

    public AffineMap Map;

    /// <summary>The size of the regular grid's pixels.</summary>
    public Place Ratio;

    /// <summary>The deviation of the PSF, footprint included, and how far a given PSF's centre lies from its pixel's.</summary>
    public Place Sigma, Centroid;

    /// <summary>The mean of the shift that was found, whether or not it is applied.</summary>
    public Place Offset;

    /// <summary>The shift's greatest departure from its mean, and the typical distance by which tie points miss it.</summary>
    public double Range, Residual;

    /// <summary>In coarse pixels: how far stated positions stray from their smooth part, or zero where that part is all; and the search's bound.</summary>
    public double Roughness, MaxShift;
}

/// <summary>The numbers that version 3 adds to a stored placement. All are zero in an older one.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct GroupFacts
{
    /// <summary>The shift that is left to the PSF. It comes on top of the placement's, in the cube and in the frame alike.</summary>
    public Place PsfShift;

    /// <summary>The deviation of the frame's PSF, if it is another group's; otherwise zero.</summary>
    public Place FrameSigma;

    /// <summary>The grid from which the pixels were copied by nearest neighbour, if they were.</summary>
    public SensorGrid Sensor;

    /// <summary>How far such pixels lie from their places: the root mean square along an axis, in coarse pixels.</summary>
    public double Jitter;

    /// <summary>The share of the cube's detail that the fine image does not predict; zero if that was not measured.</summary>
    public double Unexplained;

    /// <summary>The sigma, in coarse pixels, of the window in which their neighbours show the sensor's grid.</summary>
    public int JitterWindow;

    /// <summary>Whether these bands alone were enlarged, and are placed on their true pixels.</summary>
    public bool IsNative;
}

/// <summary>A sensor's rows and columns, each as the number of them that a step down and a step across the cube passes.</summary>
internal readonly record struct SensorGrid(Place Rows, Place Columns)
{
    public static SensorGrid Upright => new(new Place(1, 0), new Place(0, 1));

    public double Degrees => double.RadiansToDegrees(Math.Atan2(Rows.X - Columns.Y, Rows.Y + Columns.X));
}

internal enum Verdict
{
    /// <summary>The images share too few measured pixels to tell.</summary>
    Untested,
    Match,
    NoMatch,
}

/// <summary>How the cube reaches the regular grid.</summary>
internal enum Correction
{
    None,
    Moved,
    Regridded,
}
