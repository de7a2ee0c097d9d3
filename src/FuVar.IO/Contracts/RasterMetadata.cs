namespace FuVar.IO;

/// <summary>What is known of an image besides its values. A list is empty, or has an entry for every band.</summary>
public sealed record RasterMetadata
{
    /// <summary>Band centres in nanometres, in the file's order.</summary>
    public IReadOnlyList<double> Wavelengths { get; init; } = [];

    /// <summary>Full widths at half maximum, in nanometres.</summary>
    public IReadOnlyList<double> Widths { get; init; } = [];

    /// <summary>The bands' names.</summary>
    public IReadOnlyList<string> BandNames { get; init; } = [];

    /// <summary>True for each band that is flagged as bad.</summary>
    public IReadOnlyList<bool> BadBands { get; init; } = [];

    /// <summary>Where the image lies on the map, if that is known.</summary>
    public Georeference? Georeference { get; init; }

    /// <summary>When the image was taken, if that is known.</summary>
    public DateTimeOffset? AcquisitionTime { get; init; }
}
