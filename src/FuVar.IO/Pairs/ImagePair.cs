using System.ComponentModel;
using FuVar.IO.Grids;
using FuVar.IO.Pairs;
using FuVar.IO.Sensors;

namespace FuVar.IO;

/// <summary>Two images, masked, laid on each other and cut to the ground that they share: ready to fuse.</summary>
public sealed class ImagePair : IDisposable
{
    private readonly InputImage _coarse, _fine;
    private readonly bool _ownsCoarse;
    private readonly OpenFiles _resampled;
    private readonly Overlap _overlap;

    private ImagePair(InputImage coarse, bool ownsCoarse, InputImage fine, AlignmentOptions options, Opening opening, OpenFiles resampled)
    {
        (_coarse, _ownsCoarse, _fine, _resampled) = (coarse, ownsCoarse, fine, resampled);
        if (coarse.Shape.Bands < fine.Shape.Bands)
        {
            throw new FusionInputException(
                $"{coarse.Name} has {coarse.Shape.Bands} bands and {fine.Name} has {fine.Shape.Bands}. "
                + $"{Caller.Names("--hs", "The first argument")} takes the image with more bands: are they swapped?");
        }

        _overlap = opening.Align(coarse.Image, fine.Image, options, resampled);
        RasterWindow cut = _overlap.FineWindow;
        string? cutNote = _overlap.IsCutLater ? null : DescribeCut(cut);
        Notes = [.. coarse.NotesOn(_overlap.CoarseWindow), .. fine.NotesOn(cut), .. resampled.Notes, .. cutNote is null ? [] : new[] { cutNote }];
        Problem = new FusionProblem(_overlap.Coarse, CroppedSource.Of(fine.Image.Source, cut))
        {
            Geometry = _overlap.Geometry,
            Positions = _overlap.Positions,
            CutToCoverage = _overlap.IsCutLater,
            BandResolutions = fine.BandResolutions.ToArray(),
            Wavelengths = coarse.Metadata.Wavelengths.ToArray(),
        };
        Georeference? place = Crop(fine.Metadata.Georeference ?? Refine(coarse.Metadata.Georeference, _overlap.Geometry), cut);
        FusedMetadata = coarse.Metadata with { Georeference = place };
        MultispectralMetadata = fine.Metadata with { Georeference = place };
        DefaultResponse = fine.Products.Select(product => product.Response).Distinct().ToArray() is [string preset] && Fits(preset) ? preset : null;
    }

    /// <summary>The images with their geometry and wavelengths. Add a response or point spread by <c>with</c>.</summary>
    public FusionProblem Problem { get; }

    /// <summary>The hyperspectral bands on the grid of the problem's fine image. <see cref="MetadataOf"/> gives them on the result's.</summary>
    public RasterMetadata FusedMetadata { get; }

    /// <summary>The multispectral bands on that grid.</summary>
    public RasterMetadata MultispectralMetadata { get; }

    /// <summary>What was assumed, applied or changed, as sentences for the user.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Those of the notes that tell of something that may spoil the result. Each ends with its code in brackets.</summary>
    public IReadOnlyList<string> Warnings => [.. Notes.Where(Warning.HasCode)];

    /// <summary>Every file that the images, their metadata and their masks are read from.</summary>
    public IReadOnlyList<string> Files => [.. _coarse.Files, .. _fine.Files];

    /// <summary>The preset that the fine image's product names, if <see cref="SpectralResponse.Load"/> can apply it to these bands.</summary>
    public string? DefaultResponse { get; }

    /// <summary>Both images' bands, for <see cref="SpectralResponse.Load"/>.</summary>
    public SensorBands Bands => new(Problem.Hyperspectral.Shape.Bands, Problem.Multispectral.Shape.Bands)
    {
        Wavelengths = FusedMetadata.Wavelengths,
        Widths = FusedMetadata.Widths,
        MultispectralNames = MultispectralMetadata.BandNames,
        Selection = _fine.GivenBandNames,
    };

    internal long ReadingBytes => _coarse.ReadingBytes + _fine.ReadingBytes + _resampled.ReadingBytes + _overlap.MemoryBytes;

    /// <summary>Opens two files, or two products by their folders, archives or metadata files. <see cref="MetadataOf"/> places the result.</summary>
    /// <exception cref="FusionInputException">A file cannot be read, or the two are swapped, disjoint or not on map grids.</exception>
    public static ImagePair From(string hyperspectral, string multispectral) => From(new ImageInput(hyperspectral), new ImageInput(multispectral));

    /// <inheritdoc cref="From(string, string)"/>
    /// <summary>Opens two images with masks, band lists and whatever their files fail to declare.</summary>
    public static ImagePair From(ImageInput hyperspectral, ImageInput multispectral, AlignmentOptions? alignment = null) =>
        From(hyperspectral, multispectral, alignment ?? new(), Opening.Current);

    /// <summary>Opens a pair as release 1.0 did, so that <see cref="FusedMetadata"/> fits the result. New programs use <c>From</c>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static ImagePair Open(string hyperspectral, string multispectral) => Open(new ImageInput(hyperspectral), new ImageInput(multispectral));

    /// <inheritdoc cref="Open(string, string)"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static ImagePair Open(ImageInput hyperspectral, ImageInput multispectral, AlignmentOptions? alignment = null) =>
        From(hyperspectral, multispectral, alignment ?? new(), alignment is { CutAfterAligning: true } ? Opening.Current : Version1Opening.Instance);

    /// <summary>What to write with the fused cube: the hyperspectral bands on the part of the fine grid that the model covers.</summary>
    public RasterMetadata MetadataOf(SceneModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return FusedMetadata with { Georeference = Crop(FusedMetadata.Georeference, model.Window) };
    }

    /// <summary>A note on which part of the fine image the result shows; null if it shows all, or <see cref="Notes"/> has said so.</summary>
    public string? DescribeCut(SceneModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Problem.CutToCoverage ? DescribeCut(WindowOf(model)) : null;
    }

    /// <summary>Closes the files.</summary>
    public void Dispose()
    {
        _resampled.Dispose();
        _fine.Dispose();
        if (_ownsCoarse)
        {
            _coarse.Dispose();
        }
    }

    /// <summary>Where the result lies in the whole multispectral image.</summary>
    internal RasterWindow WindowOf(SceneModel model) =>
        model.Window with { Row = _overlap.FineWindow.Row + model.Window.Row, Column = _overlap.FineWindow.Column + model.Window.Column };

    internal static ImagePair From(ImageInput hyperspectral, ImageInput multispectral, AlignmentOptions alignment, Opening opening)
    {
        ArgumentNullException.ThrowIfNull(hyperspectral);
        ArgumentNullException.ThrowIfNull(multispectral);
        return Pair(new InputImage(hyperspectral, isFine: false, opening), ownsCube: true, multispectral, alignment, opening);
    }

    /// <summary>Pairs a cube that several pairs share, so that it is decoded once. It stays the caller's to dispose.</summary>
    internal static ImagePair WithCube(InputImage cube, ImageInput multispectral, AlignmentOptions alignment) =>
        Pair(cube, ownsCube: false, multispectral, alignment, Opening.Current);

    private static ImagePair Pair(InputImage cube, bool ownsCube, ImageInput multispectral, AlignmentOptions alignment, Opening opening)
    {
        var resampled = new OpenFiles();
        InputImage? fine = null;
        try
        {
            fine = new InputImage(multispectral, isFine: true, opening);
            return new ImagePair(cube, ownsCube, fine, alignment, opening, resampled);
        }
        catch
        {
            resampled.Dispose();
            fine?.Dispose();
            (ownsCube ? cube : null)?.Dispose();
            throw;
        }
    }

    private static Georeference? Crop(Georeference? place, RasterWindow window) =>
        place is null ? null : place with { Transform = place.Transform.Crop(window) };

    // Where only the coarse image is georeferenced, the two share a corner and the result takes its place from that one.
    private static Georeference? Refine(Georeference? place, GridGeometry? geometry) =>
        place is null || geometry is not { } grid ? null : place with { Transform = place.Transform.Rescale(1 / grid.X.Ratio, 1 / grid.Y.Ratio) };

    private string? DescribeCut(RasterWindow cut) => cut == _fine.Shape.Extent ? null
        : $"The output is cut to the {cut.Rows} × {cut.Columns} pixels of {_fine.Name} that the coarse image covers, "
            + $"from row {cut.Row + 1} and column {cut.Column + 1}.";

    private bool Fits(string preset)
    {
        try
        {
            _ = SpectralResponse.Load(preset, Bands);
            return true;
        }
        catch (FusionInputException)
        {
            return false;
        }
    }
}
