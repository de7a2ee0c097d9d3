namespace FuVar.IO;

/// <summary>A delivered product that an image is read from.</summary>
/// <param name="Kind">The instrument and processing level, such as <c>Sentinel-2B L2A</c>.</param>
/// <param name="Path">The file that stands for it, usually its metadata.</param>
public sealed record ProductDescription(string Kind, string Path)
{
    /// <summary>When it was taken, if it says.</summary>
    public DateTimeOffset? AcquisitionTime { get; init; }

    /// <summary>The preset of its spectral response, if there is one.</summary>
    public string? Response { get; init; }

    /// <summary>What its quality layers mark, in a few words each.</summary>
    public IReadOnlyList<string> Masks { get; init; } = [];
}
