namespace FuVar.IO;

/// <summary>One image of a pair, and how to read it.</summary>
/// <param name="Paths">One file, or several whose bands are stacked in this order on the finest of their grids.</param>
public sealed record ImageInput(params IReadOnlyList<string> Paths)
{
    /// <summary>Values that replace what the files declare.</summary>
    public RasterReadOptions? Reading { get; init; }

    /// <summary>An image, on any grid, that marks pixels to leave out, such as clouds.</summary>
    public string? Mask { get; init; }

    /// <summary>The mask's values that mark a pixel. Left out, all but 0 do.</summary>
    public IReadOnlyList<int> MaskValues { get; init; } = [];

    /// <summary>The bands to use, as in <c>1-50,60</c> or <c>400-1300nm</c>. The others keep their places as missing bands.</summary>
    public string? Bands { get; init; }

    /// <summary>A table of band centres, and perhaps widths, that replaces the file's.</summary>
    public string? Wavelengths { get; init; }

    /// <summary>The sensor's name for each multispectral band, such as <c>B8A</c>, or <c>none</c> to leave one out. They replace the file's.</summary>
    public IReadOnlyList<string> BandNames { get; init => field = value ?? []; } = [];
}

/// <summary>How to lay two images on each other where their georeferencing does not say.</summary>
public sealed record AlignmentOptions
{
    /// <summary>Fine pixels per coarse pixel, for images that share their top left corner. Left out, the sizes give it.</summary>
    public double? Ratio { get; init; }

    /// <summary>Aligns the images as if neither were georeferenced. The result still takes the fine image's place on the map.</summary>
    public bool IgnoreGeoreferencing { get; init; }
}
