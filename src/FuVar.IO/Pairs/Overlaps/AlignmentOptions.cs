namespace FuVar.IO;

/// <summary>How to lay two images on each other.</summary>
public sealed record AlignmentOptions
{
    /// <summary>Fine pixels per coarse pixel, for images that share their top left corner. Left out, the sizes give it.</summary>
    public double? Ratio { get; init; }

    /// <summary>Aligns the images as if neither were georeferenced. The result still takes the fine image's place on the map.</summary>
    public bool IgnoreGeoreferencing { get; init; }

    /// <summary>
    /// Recommended. Leaves resampling and the final cut of a georeferenced pair to the fusion: see <see cref="ImagePair.MetadataOf"/>.
    /// It also lets an image bring its product's metadata, masks be known by name, and tiles be mosaicked. Without it the pair is
    /// warped and cut by its map positions alone, each file is read as it declares itself, and the result has the fine image's size.
    /// </summary>
    public bool CutAfterAligning { get; init; }

    /// <summary>The coarse pixels that are then kept around the overlap for the search. Left out, <see cref="FusionOptions.DefaultMaxShift"/>.</summary>
    public double? SearchMargin { get; init; }
}
