using FuVar.IO.Pairs;
using FuVar.IO.Products;
using FuVar.IO.Sensors;

namespace FuVar.IO;

/// <summary>An image as a fusion reads it: its files or products scaled, stacked, mosaicked and masked.</summary>
public sealed class InputImage : IRasterSource, IDisposable
{
    private readonly OpenFiles _files = new();
    private readonly ImageMasks _masks;

    /// <param name="input">What to open.</param>
    /// <param name="isFine">Whether it is the multispectral image of a pair.</param>
    /// <param name="opening">The way to open it.</param>
    internal InputImage(ImageInput input, bool isFine, Opening opening)
    {
        ArgumentNullException.ThrowIfNull(input);
        _masks = new ImageMasks(_files);
        try
        {
            var parts = new ImageParts(input, _files, _masks, isFine, opening.FindProduct);
            (Products, Codings) = (parts.Products, parts.Codings);
            PlacedImage image = opening.Join(parts, input, _files, _masks);
            RasterMetadata metadata = input.Wavelengths is null
                ? image.Metadata
                : WavelengthTable.Apply(input.Wavelengths, image.Metadata, image.Shape.Bands, _files.Notes);
            metadata = isFine ? metadata : FileOrder.Respect(image, metadata, input.Wavelengths, _files.Notes);
            metadata = metadata with { BadBands = BandSelection.LeftOut(input.Bands, metadata, image.Shape.Bands, image.Name, _files.Notes) };
            image = Masked(image with { Metadata = metadata }, input, opening);
            bool[] unused = isFine ? Unused(image, input.BandNames, opening) : [];
            bool[] leftOut =
            [
                .. Enumerable.Range(0, image.Shape.Bands).Select(band => metadata.BadBands.ElementAtOrDefault(band) || unused.ElementAtOrDefault(band)),
            ];
            Image = image with { Source = new ScreenedSource(image.Source, image.Name, leftOut, parts.AreFinite) };
            GivenBandNames = input.BandNames;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>What messages call the image.</summary>
    public string Name => Image.Name;

    /// <inheritdoc/>
    public RasterShape Shape => Image.Shape;

    /// <summary>Wavelengths, band names, the time and the place on the map.</summary>
    public RasterMetadata Metadata => Image.Metadata;

    /// <summary>The scale, offset and nodata value of every band of the files that were opened.</summary>
    public IReadOnlyList<BandCoding> Codings { get; }

    /// <summary>Each band's own pixel size in pixels of the image, or 0 where the files do not tell. Empty if they tell none.</summary>
    public IReadOnlyList<double> BandResolutions => Image.Resolutions;

    /// <summary>Whether the image is in sensor geometry rather than on a map grid.</summary>
    public bool IsSwath => Image.IsSwath;

    /// <summary>The delivered products among its files.</summary>
    public IReadOnlyList<ProductDescription> Products { get; }

    /// <summary>What was assumed, applied or masked, as sentences for the user.</summary>
    public IReadOnlyList<string> Notes => field ??= NotesOn(Shape.Extent);

    /// <summary>Those of the notes that tell of something that may spoil a result. Each ends with its code in brackets.</summary>
    public IReadOnlyList<string> Warnings => [.. Notes.Where(Warning.HasCode)];

    /// <summary>Every file that the image, its metadata and its masks are read from.</summary>
    public IReadOnlyList<string> Files => [.. _files.Files];

    internal PlacedImage Image { get; }

    internal IReadOnlyList<string> GivenBandNames { get; }

    internal IReadOnlyList<string> Details => _files.Details;

    internal long ReadingBytes => _files.ReadingBytes;

    /// <summary>Whether a name is a delivered product's folder, archive or one of its files.</summary>
    /// <exception cref="FusionInputException">A folder or archive holds no product or several, or the file is damaged.</exception>
    public static bool IsProduct(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return ProductCatalog.Find(path) is not null;
    }

    /// <summary>Opens an image by itself. Of a product with both a cube and a panchromatic image, this is the cube.</summary>
    /// <exception cref="FusionInputException">A file cannot be read, or the files do not fit together.</exception>
    public static InputImage Open(ImageInput input) => new(input, isFine: false, Opening.Current);

    /// <inheritdoc/>
    public void Read(RasterWindow window, Span<float> destination) => Image.Source.Read(window, destination);

    /// <summary>Closes the files.</summary>
    public void Dispose() => _files.Dispose();

    /// <summary>The notes, with the masks' shares measured in a window.</summary>
    internal IReadOnlyList<string> NotesOn(RasterWindow window) => [.. _files.Notes, .. _masks.Describe(Image, window)];

    // Classifications and quality layers are often stacked with the bands, and no method should take them for bands.
    private bool[] Unused(PlacedImage image, IReadOnlyList<string> given, Opening opening)
    {
        if (given.Count > 0 && given.Count != image.Shape.Bands)
        {
            throw new FusionInputException(
                $"{SettingNames.BandNames} lists {given.Count} bands, and the multispectral image has {image.Shape.Bands}. "
                + "Name each in the file's order, with none for a band to leave out.");
        }

        IReadOnlyList<string> names = given.Count > 0 ? given : image.Metadata.BandNames;
        bool[] unused = [.. names.Select(opening.IsOtherLayer)];
        if (!unused.Contains(false))
        {
            return given.Count == 0 ? []
                : throw new FusionInputException($"{SettingNames.BandNames} leaves out every band of {image.Name}; at least one must be fused.");
        }

        if (given.Count == 0 && unused.Contains(true))
        {
            _files.Notes.Add($"{image.Name}: Left out as no spectral bands: {string.Join(", ", names.Where((_, band) => unused[band]))}.");
        }

        return unused;
    }

    private PlacedImage Masked(PlacedImage image, ImageInput input, Opening opening)
    {
        if (input.Mask is null && input.Masks.Count == 0 && input.MaskValues.Count + input.MaskBits.Count > 0)
        {
            throw new FusionInputException($"Mask values or bits were given for {image.Name}, but no mask file.");
        }

        ImageMask Ruled(ImageMask mask) => mask.Values.Count + mask.Bits.Count > 0 ? mask : mask with { Values = input.MaskValues, Bits = input.MaskBits };
        image = input.Mask is null ? image : opening.Mask(image, Ruled(new ImageMask(input.Mask)), _masks);
        return input.Masks.Aggregate(image, (masked, mask) => _masks.Apply(masked, Ruled(mask)));
    }
}
