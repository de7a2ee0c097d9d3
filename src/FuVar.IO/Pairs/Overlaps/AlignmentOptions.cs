using System.ComponentModel;

namespace FuVar.IO;

/// <summary>How to lay two images on each other.</summary>
public sealed record AlignmentOptions
{
    /// <summary>Fine pixels per coarse pixel, for images that share their top left corner. Left out, the sizes give it.</summary>
    public double? Ratio { get; init; }

    /// <summary>The ratio from left to right, where it differs from that from top to bottom, which <see cref="Ratio"/> then gives.</summary>
    public double? RatioAcross { get; init; }

    /// <summary>Aligns the images as if neither were georeferenced. The result still takes the fine image's place on the map.</summary>
    public bool IgnoreGeoreferencing { get; init; }

    /// <summary>Makes <c>ImagePair.Open</c> do what <c>ImagePair.From</c> always does.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public bool CutAfterAligning { get; init; }

    /// <summary>The coarse pixels that are kept around the overlap for the search. Left out, <see cref="FusionOptions.DefaultMaxShift"/>.</summary>
    public double? SearchMargin { get; init; }

    /// <summary>Narrows the pair to the surroundings of an area or of some points.</summary>
    internal Areas.ScenePart? Part { get; init; }
}
