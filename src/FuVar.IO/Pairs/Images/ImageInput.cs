namespace FuVar.IO;

/// <summary>One image of a pair, and how to read it.</summary>
/// <param name="Paths">
/// One file or delivered product, or several. Bands of the same ground are stacked in this order on the finest of their grids,
/// and neighbouring tiles are mosaicked.
/// </param>
public sealed record ImageInput(params IReadOnlyList<string> Paths)
{
    /// <summary>Values that replace what the files or the product declare.</summary>
    public RasterReadOptions? Reading { get; init; }

    /// <summary>An image, on any grid, that marks pixels to leave out, such as clouds.</summary>
    public string? Mask { get; init; }

    /// <summary>The values that mark a pixel, in every mask without a rule of its own. Left out, all but 0 do, unless its name says what it is.</summary>
    public IReadOnlyList<int> MaskValues { get; init; } = [];

    /// <summary>The bits that mark a pixel, from 0, in every mask without a rule of its own.</summary>
    public IReadOnlyList<int> MaskBits { get; init => field = value ?? []; } = [];

    /// <summary>Further masks, each of which may have its own rule.</summary>
    public IReadOnlyList<ImageMask> Masks { get; init => field = value ?? []; } = [];

    /// <summary>Whether a product's own layers of cloud, shadow and defects are applied.</summary>
    public bool AutomaticMasks { get; init; } = true;

    /// <summary>The bands to use, as in <c>1-50,60</c> or <c>400-1300nm</c>. The others keep their places as missing bands.</summary>
    public string? Bands { get; init; }

    /// <summary>A table of band centres, and perhaps widths, that replaces the file's.</summary>
    public string? Wavelengths { get; init; }

    /// <summary>The sensor's name for each multispectral band, such as <c>B8A</c>, or <c>none</c> to leave one out. They replace the file's.</summary>
    public IReadOnlyList<string> BandNames { get; init => field = value ?? []; } = [];

    /// <summary>The date to take from an array with a time axis, such as <c>2023-06-06</c>.</summary>
    public string? Time { get; init; }

    internal RasterReadOptions? ReadingAtTime => Time is null ? Reading : (Reading ?? new()) with { Time = Time };

    internal (IRasterSource Values, RasterMetadata Metadata)? InMemory { get; private init; }

    /// <summary>An image that is no file, to be masked, aligned and described as a file would be.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="values">The image, which the pair reads but does not dispose.</param>
    /// <param name="metadata">Its wavelengths, band names and place on the map.</param>
    public static ImageInput FromMemory(string name, IRasterSource values, RasterMetadata? metadata = null)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(values);
        return new ImageInput(name) { InMemory = (values, metadata ?? new()) };
    }
}
