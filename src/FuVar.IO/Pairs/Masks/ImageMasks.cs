using System.Globalization;
using FuVar.IO.Grids;
using FuVar.IO.Products;
using FuVar.IO.Text;

namespace FuVar.IO.Pairs;

/// <summary>Applies the masks of one image, and says what share each leaves out.</summary>
internal sealed class ImageMasks(OpenFiles files)
{
    private const double Most = 0.5;

    private readonly Dictionary<string, PlacedImage> _opened = [];
    private readonly List<(string Label, bool IsAutomatic, PlacedImage Marks)> _applied = [];

    /// <summary>Applies a product's own layer.</summary>
    public PlacedImage Apply(PlacedImage image, QualityLayer layer)
    {
        try
        {
            return Apply(image, layer, Open(layer, isProductMember: true), layer.Meaning, isAutomatic: true);
        }
        catch (FusionInputException error)
        {
            throw new FusionInputException($"{error.Message} It is a quality layer of the product, which {SwitchOff} leaves unread.", error);
        }
    }

    /// <summary>Applies a user's mask by its own rule alone, to all bands.</summary>
    public PlacedImage ApplyAsGiven(PlacedImage image, ImageMask mask)
    {
        QualityLayer layer = new(mask.Describe(), mask.Path, mask.Rule);
        return Apply(image, layer, Open(layer), $"{mask.Path} {layer.Meaning}", isAutomatic: false);
    }

    /// <summary>Applies a user's mask, whose name and number of bands may say how to read it.</summary>
    public PlacedImage Apply(PlacedImage image, ImageMask mask)
    {
        QualityLayer plain = new(mask.Describe(), mask.Path, mask.Rule);
        QualityLayer layer = !mask.HasRule && KnownQualityLayers.Find(mask.Path) is { } known ? known : plain;
        PlacedImage file = Open(layer);
        if (layer != plain && Fits(layer, file.Source))
        {
            return Apply(image, layer, file, $"{mask.Path} marks {layer.Meaning}", isAutomatic: false);
        }

        if (layer != plain && ValuesOf(file.Source).Count(value => value is not (0 or byte.MaxValue or ushort.MaxValue)) > 1)
        {
            throw new FusionInputException(
                $"{mask.Path} is named as a layer of {layer.Meaning}, but holds other numbers. Say which of them mark a pixel, as in {mask.Path}:values=2,4.");
        }

        bool byBand = mask.Bands.Count == 0 && file.Shape.Bands > 1 && file.Shape.Bands == image.Shape.Bands;
        string label = $"{mask.Path} {plain.Meaning}{(byBand ? ", band for band" : "")}";
        return Apply(image, byBand ? plain with { Rule = plain.Rule.BandForBand() } : plain, file, label, isAutomatic: false);
    }

    /// <summary>Applies a quality layer that was given as one of the image's bands, or as one of its files, if its name is a known one.</summary>
    public PlacedImage ApplyIfKnown(PlacedImage image, string name, PlacedImage numbers)
    {
        if (KnownQualityLayers.Find(name, numbers.Name) is not { } layer)
        {
            return image;
        }

        if (Fits(layer, numbers.Source))
        {
            return Apply(image, layer, numbers, layer.Meaning, isAutomatic: true);
        }

        files.Notes.Add($"{numbers.Name}: {Excerpt.Of(name)} does not hold the numbers of such a layer, so it masks nothing. [mask-not-applied]");
        return image;
    }

    /// <summary>A mask's numbers. Masks often declare their clear value as nodata, so they are read as stored.</summary>
    public PlacedImage Open(string path) => Open(new QualityLayer("", path, new()));

    /// <summary>The notes on what the masks leave out of a window of the finished image.</summary>
    public IEnumerable<string> Describe(PlacedImage image, RasterWindow window)
    {
        // A product's layer may come once for each band or tile.
        var shares = _applied.GroupBy(mask => (mask.Label, mask.IsAutomatic), mask => Measure(mask.Marks, image, window))
            .Select(mask => (mask.Key.Label, mask.Key.IsAutomatic, Share: mask.Sum(part => part.Marked) / Math.Max(1, mask.Sum(part => part.All))))
            .ToLookup(mask => mask.IsAutomatic);

        // Masks may overlap, and one tile may fill another's, so the image itself has the last word.
        double lost = shares.SelectMany(masks => masks).Sum(mask => mask.Share) > Most
            ? RowSample.HasValues(image.Source, window).Average(hasValue => hasValue ? 0 : 1)
            : 0;
        return
        [
            .. shares.Contains(true)
                ? [$"{image.Name}: Masked by its own layers: {string.Join("; ", shares[true].Select(mask => $"{mask.Label} {Percent(mask.Share)}"))}. "
                    + $"{SwitchOff} turns that off."]
                : Array.Empty<string>(),
            .. shares[false].Select(mask => $"Pixels of {image.Name} are left out where {mask.Label}: {Percent(mask.Share)} of them."),
            .. lost > Most
                ? [$"Most of {image.Name} is masked or missing: {Percent(lost)}. Check that its masks mark the pixels to leave out. [mostly-masked]"]
                : Array.Empty<string>(),
        ];
    }

    private static string SwitchOff => Caller.Names("--no-auto-masks", "ImageInput.AutomaticMasks = false");

    private static string Percent(double share) =>
        share is > 0 and < 0.0005 ? "under 0.1%" : string.Create(CultureInfo.InvariantCulture, $"{100 * share:0.#}%");

    private static bool Fits(QualityLayer layer, IRasterSource numbers) => layer.Rule.Bands.Count > 0
        ? layer.Rule.Bands.Max() < numbers.Shape.Bands
        : ValuesOf(numbers) is var values && values.All(float.IsInteger) && layer.Fits!(values);

    private static HashSet<float> ValuesOf(IRasterSource numbers) =>
        [.. RowSample.Of(numbers, numbers.Shape.Extent).SelectMany(row => row).Where(value => !float.IsNaN(value))];

    private static (double Marked, double All) Measure(PlacedImage marks, PlacedImage image, RasterWindow window)
    {
        using PixelMap map = GridMaps.Between(image, marks);
        RasterWindow part = Windows.Around(map.Bounds(window), 0, marks.Shape);
        (long marked, long read) = (0, 0);
        foreach (float[] row in RowSample.Of(marks.Source, part))
        {
            (marked, read) = (marked + row.AsSpan().Count(1f), read + row.Length);
        }

        // A mask that covers a part of the image leaves the rest alone.
        double size = map.PixelSize(window), all = (double)window.PixelCount * marks.Shape.Bands;
        return (read == 0 ? 0 : all * marked / read * Math.Min(1, part.PixelCount / (window.PixelCount * size * size)), all);
    }

    private PlacedImage Open(QualityLayer layer, bool isProductMember = false)
    {
        if (!_opened.TryGetValue(layer.Path, out PlacedImage? numbers))
        {
            var asStored = new RasterReadOptions { Scale = 1, Offset = 0, NoData = double.NaN, BandAxis = layer.Axis, IgnoresColourTable = true };
            RasterFile file = files.Open(layer.Path, asStored with { IsProductMember = isProductMember }, keepNotes: !isProductMember);
            numbers = _opened[layer.Path] = new PlacedImage(layer.Path, file, file.Metadata);
        }

        return numbers;
    }

    private PlacedImage Apply(PlacedImage image, QualityLayer layer, PlacedImage file, string label, bool isAutomatic)
    {
        var marks = new PlacedImage(layer.Path, new MaskSource(layer.Path, file.Source, layer.Rule, image.Shape.Bands), file.Metadata);
        var masked = new MaskedSource(image.Source, files.OnGrid(marks, image, Regridding.Nearest));

        // The image may yet become a tile of a mosaic, where a mask without a place of its own could not be found again.
        Georeference? place = marks.Place ?? (image.Place is null ? null : Over(image.Place, image.Shape, marks.Shape));
        _applied.Add((label, isAutomatic, marks with { Metadata = new() { Georeference = place } }));
        return image with { Source = masked };
    }

    private static Georeference Over(Georeference place, RasterShape image, RasterShape mask) =>
        place with { Transform = place.Transform.Rescale((double)image.Columns / mask.Columns, (double)image.Rows / mask.Rows) };
}
