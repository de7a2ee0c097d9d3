namespace FuVar;

/// <summary>How the two images were found to lie on each other. Lengths are in fine pixels.</summary>
public sealed record AlignmentReport
{
    internal AlignmentReport()
    {
    }

    /// <summary>Whether the images were compared. Tiny or mostly masked ones are not, and a model of format version 1 holds no comparison.</summary>
    public bool IsTested { get; internal init; }

    /// <summary>False if the cube's detail was looked for in the fine image and not found.</summary>
    public bool Matches { get; internal init; } = true;

    /// <summary>The share of the places compared in which it was found.</summary>
    public double MatchedShare { get; internal init; }

    /// <summary>Whether the offset, range and residual were measured. Otherwise they are zero and mean nothing.</summary>
    public bool IsMeasured { get; internal init; }

    /// <summary>How many rows below its stated place the cube lies, on average.</summary>
    public double OffsetY { get; internal init; }

    /// <summary>How many columns right of its stated place the cube lies, on average.</summary>
    public double OffsetX { get; internal init; }

    /// <summary>The most by which the shift departs from that offset.</summary>
    public double FieldRange { get; internal init; }

    /// <summary>The median distance by which tie points miss the shift, each counted by its certainty.</summary>
    public double Residual { get; internal init; }

    /// <summary>Whether the cube's grid was moved as a whole. A small offset is left to the PSF instead.</summary>
    public bool IsMoved { get; internal init; }

    /// <summary>Whether the cube was resampled, because it is distorted or its grid is not upright on the fine one.</summary>
    public bool IsRegridded { get; internal init; }
}
