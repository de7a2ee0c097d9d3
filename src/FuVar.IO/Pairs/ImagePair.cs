using System.ComponentModel;
using FuVar.IO.Areas;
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
        Georeference? whole = fine.Metadata.Georeference ?? Refine(coarse.Metadata.Georeference, _overlap.Geometry);
        Part = options.Part?.On(whole, _overlap.FineWindow);
        _overlap = Part is null ? _overlap : Surroundings.Of(_overlap, Part.Window, (int)Math.Ceiling(options.SearchMargin ?? FusionOptions.DefaultMaxShift));
        RasterWindow cut = _overlap.FineWindow;
        string? cutNote = _overlap.IsCutLater || Part is not null ? null : DescribeCut(cut);
        Notes = [.. coarse.NotesOn(_overlap.CoarseWindow), .. fine.NotesOn(cut), .. resampled.Notes, .. cutNote is null ? [] : new[] { cutNote }];
        Problem = new FusionProblem(_overlap.Coarse, CroppedSource.Of(fine.Image.Source, cut))
        {
            Geometry = _overlap.Geometry,
            Positions = _overlap.Positions,
            CutToCoverage = _overlap.IsCutLater,
            BandResolutions = fine.BandResolutions.ToArray(),
            Wavelengths = coarse.Metadata.Wavelengths.ToArray(),
        };
        fine.Image.Source.Announce(cut, Reads.Only);
        Georeference? place = whole?.Crop(cut);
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
    public IReadOnlyList<string> Files => [.. _coarse.Files, .. _fine.Files, .. Part?.Files ?? []];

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

    /// <summary>The area or the plots that were asked for, in the whole multispectral image. The problem then holds only their surroundings.</summary>
    internal PlacedPart? Part { get; }

    /// <summary>Where the problem's fine image lies in the whole one.</summary>
    internal RasterWindow FineWindow => _overlap.FineWindow;

    /// <summary>Likewise the problem's cube.</summary>
    internal RasterWindow CoarseWindow => _overlap.CoarseWindow;

    /// <summary>The windows of the problem's fine image that must be solved; null for all of it.</summary>
    internal RasterWindow[]? Wanted => Part is null ? null : [.. Part.Pixels.Select(window => window.Within(FineWindow))];

    /// <summary>Those of the <see cref="Notes"/> that every such pair has.</summary>
    internal IEnumerable<string> Details => _coarse.Details.Concat(_fine.Details);

    /// <summary>The kinds of product that the two are, such as <c>EnMAP L2A</c>; null for plain files.</summary>
    internal (string? Coarse, string? Fine) Kinds =>
        (_coarse.Products is [var cube, ..] ? cube.Kind : null, _fine.Products is [var image, ..] ? image.Kind : null);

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
        return FusedMetadata with { Georeference = FusedMetadata.Georeference?.Crop(WindowOf(model).Within(FineWindow)) };
    }

    /// <summary>A note on which part of the fine image the result shows; null if it shows all, or <see cref="Notes"/> has said so.</summary>
    public string? DescribeCut(SceneModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        RasterWindow window = WindowOf(model);
        return Part is not null ? Part.DescribeCut(window) : Problem.CutToCoverage ? DescribeCut(window) : null;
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
        model.Window.From(FineWindow).Intersect(Part?.Window ?? _fine.Shape.Extent) is { IsEmpty: false } window ? window : throw Surroundings.Uncovered();

    /// <summary>The same pixels in the model's result, which for a part holds its surroundings too.</summary>
    internal RasterWindow ShownOf(SceneModel model) => WindowOf(model).Within(model.Window.From(FineWindow));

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
