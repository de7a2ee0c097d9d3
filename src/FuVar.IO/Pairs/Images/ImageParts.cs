using FuVar.IO.Products;
using FuVar.IO.Samples;

namespace FuVar.IO.Pairs;

/// <summary>Opens the names of an input: each plain file as an image, and the files of each product together as one.</summary>
internal sealed class ImageParts
{
    private readonly ImageInput _input;
    private readonly OpenFiles _files;
    private readonly ProductImage _products;
    private readonly List<RasterFile> _plain = [];

    /// <param name="input">The names.</param>
    /// <param name="files">Keeps what is opened.</param>
    /// <param name="masks">Applies the products' quality layers.</param>
    /// <param name="isFine">Whether it is the multispectral image of a pair.</param>
    /// <param name="findProduct">The product that a name belongs to.</param>
    public ImageParts(ImageInput input, OpenFiles files, ImageMasks masks, bool isFine, Func<string, RasterReadOptions?, ProductMatch?> findProduct)
    {
        IsFine = isFine;
        _input = input;
        _files = files;
        _products = new ProductImage(input, files, masks);
        Name = input.Paths.Count > 0 ? PlacedImage.NameOf(input.Paths) : throw new FusionInputException("An image needs at least one file.");
        if (input.InMemory is var (values, metadata))
        {
            var image = new PlacedImage(Name, RecodedSource.Of(Name, values, input.Reading), metadata) { Stored = values };
            Images.Add(image.RequireFittingLists("The metadata"));
            return;
        }

        foreach (var names in input.Paths.Select((path, index) => (Path: path, Match: findProduct(path, input.ReadingAtTime), Index: index))
            .GroupBy(name => name.Match?.Key ?? (object)name.Index))
        {
            string[] paths = [.. names.Select(name => name.Path)];
            if (names.First().Match is not { } match || !TryOpenProduct(match.Reader.Read(match.Key, isFine), paths, names.Any(name => name.Match!.IsWhole)))
            {
                Images.AddRange(paths.Select(OpenFile));
            }
        }

        files.Notes.AddRange(CodingNotes.Describe(_plain));
    }

    public string Name { get; }

    public bool IsFine { get; }

    public List<PlacedImage> Images { get; } = [];

    public List<ProductDescription> Products { get; } = [];

    public BandCoding[] Codings => [.. _products.Opened.Concat(_plain).SelectMany(file => file.Codings)];

    /// <summary>Whether no value can be infinite, as none can in files of 8 or 16 bits with any ordinary scale.</summary>
    public bool AreFinite => _input.InMemory is null && _products.Opened.Concat(_plain).All(file => file.SampleType.Size() <= sizeof(ushort))
        && Codings.All(coding => Math.Abs(coding.Scale) + Math.Abs(coding.Offset) < float.MaxValue / (4.0 * ushort.MaxValue));

    /// <summary>False where the named files are to be taken as they are: they hold none of the product's bands, or the user names each.</summary>
    private bool TryOpenProduct(ProductLayout layout, string[] paths, bool whole)
    {
        BandLayer[] layers = ProductImage.Choose(layout, whole ? null : paths);
        if (!whole && (layers.Length == 0 || (layers.Length < paths.Length && _input.BandNames.Count == _input.Paths.Count)))
        {
            return false;
        }

        (string name, int before) = (PlacedImage.NameOf(paths), _products.Opened.Count);
        Images.Add(_products.Open(name, layout, layers));
        Products.Add(ProductImage.Describe(layout));
        string time = layout.Time is { } taken ? FormattableString.Invariant($" of {taken.UtcDateTime:yyyy-MM-dd HH:mm} UTC") : "";
        string bands = Images[^1].Metadata.BandNames is { Count: > 0 } named ? $"bands {string.Join(", ", named)}" : $"{Images[^1].Shape.Bands} bands";
        string others = whole || layers.Length == paths.Length ? "" : $" The other {paths.Length - layers.Length} files are copies or other layers.";
        _files.Notes.Add(
            $"{name}: {layout.Kind}{time}, {bands}, with {CodingNotes.Describe(_products.Opened.Skip(before).SelectMany(file => file.Codings))}.{others}");
        _files.Details.Add(_files.Notes[^1]);
        _files.Notes.AddRange(layout.Notes.Concat(_products.DescribeAbsent(layout, whole)).Select(note => $"{name}: {note}"));
        return true;
    }

    private PlacedImage OpenFile(string path)
    {
        RasterFile file = _files.Open(path, _input.ReadingAtTime);
        _plain.Add(file);
        return new PlacedImage(path, file, file.Metadata)
        {
            Stored = file.Stored,
            IsSwath = file.IsSwath,
            Location = file.IsSwath ? SwathLocation.Find(path, file.Shape) : null,
        };
    }
}
