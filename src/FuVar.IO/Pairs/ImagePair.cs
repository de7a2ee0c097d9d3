using FuVar.IO.Grids;
using FuVar.IO.Pairs;

namespace FuVar.IO;

/// <summary>Two images on disk, masked, aligned and cut to the ground that they share: ready to fuse.</summary>
public sealed class ImagePair : IDisposable
{
    private readonly InputImage _coarse, _fine;

    private ImagePair(InputImage coarse, InputImage fine, AlignmentOptions options, List<string> notes)
    {
        (_coarse, _fine, Notes) = (coarse, fine, notes);
        if (coarse.Source.Shape.Bands < fine.Source.Shape.Bands)
        {
            throw new FusionInputException(
                $"{coarse.Name} has {coarse.Source.Shape.Bands} bands and {fine.Name} has {fine.Source.Shape.Bands}. --hs takes the image with more bands: are they swapped?");
        }

        var alignment = new GridAlignment(coarse, fine, notes);
        GridGeometry whole = alignment.Find(options);
        AxisOverlap y = AxisOverlap.Of(whole.Y, coarse.Source.Shape.Rows, fine.Source.Shape.Rows);
        AxisOverlap x = AxisOverlap.Of(whole.X, coarse.Source.Shape.Columns, fine.Source.Shape.Columns);
        var cut = new RasterWindow(y.FineStart, x.FineStart, y.FineCount, x.FineCount);
        if (cut.PixelCount == 0)
        {
            throw alignment.Disjoint();
        }

        if (cut != fine.Source.Shape.Extent)
        {
            notes.Add($"The output is cut to the {cut.Rows} × {cut.Columns} pixels of {fine.Name} that the coarse image covers, from row {cut.Row + 1} and column {cut.Column + 1}.");
        }

        Problem = new FusionProblem(CroppedSource.Of(coarse.Source, new RasterWindow(y.CoarseStart, x.CoarseStart, y.CoarseCount, x.CoarseCount)), CroppedSource.Of(fine.Source, cut))
        {
            Geometry = new GridGeometry(y.Geometry, x.Geometry),
            Wavelengths = coarse.Metadata.Wavelengths.ToArray(),
        };
        Georeference? place = fine.Metadata.Georeference ?? Refine(coarse.Metadata.Georeference, whole);
        place = place is null ? null : place with { Transform = place.Transform.Crop(cut) };
        FusedMetadata = coarse.Metadata with { Georeference = place };
        MultispectralMetadata = fine.Metadata with { Georeference = place };
    }

    /// <summary>The images with their geometry and wavelengths. Add a response or point spread by <c>with</c>.</summary>
    public FusionProblem Problem { get; }

    /// <summary>What to write with the fused cube: the hyperspectral bands on the cut fine grid.</summary>
    public RasterMetadata FusedMetadata { get; }

    /// <summary>The multispectral bands on that grid.</summary>
    public RasterMetadata MultispectralMetadata { get; }

    /// <summary>What was assumed, applied or changed, as sentences for the user.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Every file that the images and their masks are read from.</summary>
    public IReadOnlyList<string> Files => [.. _coarse.Files, .. _fine.Files];

    /// <summary>Both images' bands, for <see cref="Sensors.SpectralResponse.Load"/>.</summary>
    public Sensors.SensorBands Bands => new(Problem.Hyperspectral.Shape.Bands, Problem.Multispectral.Shape.Bands)
    {
        Wavelengths = FusedMetadata.Wavelengths,
        Widths = FusedMetadata.Widths,
        MultispectralNames = MultispectralMetadata.BandNames,
        Selection = Selection,
    };

    internal long ReadingBytes => _coarse.ReadingBytes + _fine.ReadingBytes;

    private IReadOnlyList<string> Selection { get; init; } = [];

    /// <summary>Opens two files as they declare themselves.</summary>
    /// <exception cref="FusionInputException">A file cannot be read, or the two are swapped, disjoint or not on map grids.</exception>
    public static ImagePair Open(string hyperspectral, string multispectral) => Open(new ImageInput(hyperspectral), new ImageInput(multispectral));

    /// <inheritdoc cref="Open(string, string)"/>
    /// <summary>Opens two images with masks, band lists and whatever their files fail to declare.</summary>
    public static ImagePair Open(ImageInput hyperspectral, ImageInput multispectral, AlignmentOptions? alignment = null)
    {
        ArgumentNullException.ThrowIfNull(hyperspectral);
        ArgumentNullException.ThrowIfNull(multispectral);
        List<string> notes = [];
        InputImage? coarse = null, fine = null;
        try
        {
            coarse = new InputImage(hyperspectral, isFine: false, notes);
            fine = new InputImage(multispectral, isFine: true, notes);
            return new ImagePair(coarse, fine, alignment ?? new(), notes) { Selection = multispectral.BandNames };
        }
        catch
        {
            coarse?.Dispose();
            fine?.Dispose();
            throw;
        }
    }

    /// <summary>Closes the files.</summary>
    public void Dispose()
    {
        _coarse.Dispose();
        _fine.Dispose();
    }

    // Where only the coarse image is georeferenced, the two share a corner and the result takes its place from that one.
    private static Georeference? Refine(Georeference? place, GridGeometry geometry) =>
        place is null ? null : place with { Transform = place.Transform.Rescale(1 / geometry.X.Ratio, 1 / geometry.Y.Ratio) };
}
