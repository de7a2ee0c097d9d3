namespace FuVar.IO.Products;

/// <summary>Where a product keeps its bands and quality layers, and what its metadata say of them. It opens no image.</summary>
/// <param name="Kind">The instrument and processing level.</param>
/// <param name="Path">The file that stands for the product, usually its metadata.</param>
/// <param name="Layers">The files or variables of spectral bands. Of several with the same band name, the first is preferred.</param>
internal sealed record ProductLayout(string Kind, string Path, IReadOnlyList<BandLayer> Layers)
{
    /// <summary>Layers that speak for every band.</summary>
    public IReadOnlyList<QualityLayer> Quality { get; init; } = [];

    public DateTimeOffset? Time { get; init; }

    /// <summary>The name of the sensor's response preset.</summary>
    public string? Response { get; init; }

    /// <summary>Whether the bands of all layers are put in rising order, and slots without a wavelength dropped.</summary>
    public bool SortsBands { get; init; }

    /// <summary>The usual bands that it lacks, or has only in a coarser copy.</summary>
    public IReadOnlyList<string> AbsentBands { get; init; } = [];

    /// <summary>The layer that would mask its clouds, if it lacks that.</summary>
    public string? AbsentClouds { get; init; }

    /// <summary>The other quality layers that it should have, and lacks.</summary>
    public IReadOnlyList<string> AbsentQuality { get; init; } = [];

    /// <summary>Notes and warnings for the user.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}

/// <summary>A file or variable of one or more bands.</summary>
/// <param name="Path">As <see cref="RasterFile.Open"/> takes it.</param>
/// <param name="Codings">One for each band.</param>
internal sealed record BandLayer(string Path, IReadOnlyList<BandCoding> Codings)
{
    /// <summary>Replaces what the file declares, wherever it is not empty.</summary>
    public RasterMetadata Metadata { get; init; } = new();

    public BandAxis? Axis { get; init; }

    /// <summary>The stored number from which on a value is saturated.</summary>
    public double? Saturated { get; init; }

    /// <summary>A stored number that marks background where all bands hold it, and is data otherwise.</summary>
    public double? Background { get; init; }

    /// <summary>Used only where the user names its file.</summary>
    public bool IsOptional { get; init; }

    /// <summary>Layers that speak for these bands alone.</summary>
    public IReadOnlyList<QualityLayer> Quality { get; init; } = [];

    public static BandLayer OfBand(string path, string name, BandCoding coding) => new(path, [coding]) { Metadata = new() { BandNames = [name] } };
}

/// <summary>A file or variable that marks pixels or single values to leave out.</summary>
/// <param name="Meaning">What it marks, in a few words.</param>
/// <param name="Path">As <see cref="RasterFile.Open"/> takes it.</param>
/// <param name="Rule">Which of its numbers are marks.</param>
/// <param name="Axis">The bands' axis, in an array.</param>
internal sealed record QualityLayer(string Meaning, string Path, MaskRule Rule, BandAxis? Axis = null)
{
    /// <summary>Whether these whole numbers can be this layer's. A mask that someone derived from a layer often keeps its name.</summary>
    public Func<IReadOnlySet<float>, bool>? Fits { get; init; }
}
