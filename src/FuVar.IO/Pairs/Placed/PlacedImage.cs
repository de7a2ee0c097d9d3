using FuVar.IO.Grids;
using FuVar.IO.Products;

namespace FuVar.IO.Pairs;

/// <summary>Values with their place and their bands: a file, a product, or several of them joined.</summary>
internal sealed record PlacedImage(string Name, IRasterSource Source, RasterMetadata Metadata)
{
    public RasterShape Shape => Source.Shape;

    public Georeference? Place => Metadata.Georeference;

    /// <summary>Each band's own pixel size in pixels of this grid, or 0 where that is not known. Empty if none is.</summary>
    public IReadOnlyList<double> Resolutions { get; init; } = [];

    /// <summary>Whether a product's layout, rather than a file's name, says what the bands are.</summary>
    public bool IsProduct { get; init; }

    public bool IsSwath { get; init; }

    /// <summary>Where a swath keeps the position of each pixel, if it does.</summary>
    public SwathLocation? Location { get; init; }

    /// <summary>The numbers of a plain file or array before any scale, as quality layers need them.</summary>
    public IRasterSource? Stored { get; init; }

    /// <summary>The file's name without its ending, or the variable's.</summary>
    public string Stem =>
        Files.InputName.Parse(Name) is var (path, variable) && variable is not null ? variable : Path.GetFileNameWithoutExtension(path);

    public static string NameOf(IReadOnlyList<string> paths) => paths.Count == 1 ? paths[0] : $"{Path.GetFileName(paths[0])} (with {paths.Count - 1} more)";

    /// <summary>Some of its bands, in this order.</summary>
    public PlacedImage WithBands(int[] order)
    {
        T[] Pick<T>(IReadOnlyList<T> list) => list.Count == 0 ? [] : [.. order.Select(band => list[band])];
        return this with
        {
            Source = new SelectedBands(Source, order),
            Stored = null,
            Metadata = Metadata with
            {
                Wavelengths = Pick(Metadata.Wavelengths),
                Widths = Pick(Metadata.Widths),
                BandNames = Pick(Metadata.BandNames),
                BadBands = Pick(Metadata.BadBands),
            },
            Resolutions = Pick(Resolutions),
        };
    }

    /// <summary>Refuses lists of band data that are not as long as the image has bands.</summary>
    public PlacedImage RequireFittingLists(string source) =>
        new[] { Metadata.Wavelengths.Count, Metadata.Widths.Count, Metadata.BandNames.Count, Metadata.BadBands.Count }
            .FirstOrDefault(count => count != 0 && count != Shape.Bands) is > 0 and int count
            ? throw new FusionInputException($"{source} describes {count} bands, but {Name} has {Shape.Bands}.")
            : this;
}
