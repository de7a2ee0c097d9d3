using System.Globalization;
using FuVar.IO.Grids;
using FuVar.IO.Products;

namespace FuVar.IO.Pairs;

/// <summary>Applies the masks of one image, and says what share each leaves out.</summary>
internal sealed class ImageMasks(OpenFiles files)
{
    // Values read to measure a share. A larger mask is sampled by evenly spaced rows.
    private const long MostMeasured = 2 << 20;

    private readonly Dictionary<string, RasterFile> _opened = [];
    private readonly List<(string Label, bool IsAutomatic, PlacedImage Marks)> _applied = [];

    /// <summary>Applies a product's own layer.</summary>
    public PlacedImage Apply(PlacedImage image, QualityLayer layer)
    {
        try
        {
            return Apply(image, layer, Open(layer, keepNotes: false), layer.Meaning, isAutomatic: true);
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
        return Apply(image, layer, Open(layer, keepNotes: true), $"{mask.Path} {layer.Meaning}", isAutomatic: false);
    }

    /// <summary>Applies a user's mask, whose name and number of bands may say how to read it.</summary>
    public PlacedImage Apply(PlacedImage image, ImageMask mask)
    {
        QualityLayer plain = new(mask.Describe(), mask.Path, mask.Rule);
        QualityLayer layer = !mask.HasRule && KnownQualityLayers.Find(mask.Path) is { } known ? known : plain;
        RasterFile file = Open(layer, keepNotes: true);
        if (layer != plain && !HoldsOnlyZeroAndOne(file))
        {
            return Apply(image, layer, file, $"{mask.Path} marks {layer.Meaning}", isAutomatic: false);
        }

        bool byBand = mask.Bands.Count == 0 && file.Shape.Bands > 1 && file.Shape.Bands == image.Shape.Bands;
        string label = $"{mask.Path} {plain.Meaning}{(byBand ? ", band for band" : "")}";
        return Apply(image, byBand ? plain with { Rule = plain.Rule.BandForBand() } : plain, file, label, isAutomatic: false);
    }

    /// <summary>The notes on what the masks leave out of a window of the finished image.</summary>
    public IEnumerable<string> Describe(PlacedImage image, RasterWindow window)
    {
        // A product's layer may come once for each band or tile.
        var shares = _applied.GroupBy(mask => (mask.Label, mask.IsAutomatic), mask => Measure(mask.Marks, image, window))
            .Select(mask => (mask.Key.Label, mask.Key.IsAutomatic, Share: Percent(mask.Sum(part => part.Marked) / Math.Max(1, mask.Sum(part => part.All)))))
            .ToLookup(mask => mask.IsAutomatic);
        return
        [
            .. shares.Contains(true)
                ? [$"{image.Name}: Masked by its own layers: {string.Join("; ", shares[true].Select(mask => $"{mask.Label} {mask.Share}"))}. "
                    + $"{SwitchOff} turns that off."]
                : Array.Empty<string>(),
            .. shares[false].Select(mask => $"Pixels of {image.Name} are left out where {mask.Label}: {mask.Share} of them."),
        ];
    }

    private static string SwitchOff => Caller.Names("--no-auto-masks", "ImageInput.AutomaticMasks = false");

    private static string Percent(double share) =>
        share is > 0 and < 0.0005 ? "under 0.1%" : string.Create(CultureInfo.InvariantCulture, $"{100 * share:0.#}%");

    // A mask that someone derived from a layer often keeps the layer's name. None of those known by name can be one band of 0 and 1.
    private static bool HoldsOnlyZeroAndOne(RasterFile file) =>
        file.Shape.Bands == 1 && Rows(file, file.Shape.Extent).All(row => row.All(value => value is 0 or 1));

    private static (double Marked, double All) Measure(PlacedImage marks, PlacedImage image, RasterWindow window)
    {
        using PixelMap map = GridMaps.Between(image, marks);
        RasterWindow part = Windows.Around(map.Bounds(window), 0, marks.Shape);
        (long marked, long read) = (0, 0);
        foreach (float[] row in Rows(marks.Source, part))
        {
            (marked, read) = (marked + row.AsSpan().Count(1f), read + row.Length);
        }

        // A mask that covers a part of the image leaves the rest alone.
        double size = map.PixelSize(window), all = (double)window.PixelCount * marks.Shape.Bands;
        return (read == 0 ? 0 : all * marked / read * Math.Min(1, part.PixelCount / (window.PixelCount * size * size)), all);
    }

    /// <summary>Rows of a window with all their bands, each in the same buffer.</summary>
    private static IEnumerable<float[]> Rows(IRasterSource source, RasterWindow window)
    {
        float[] values = new float[checked(window.Columns * source.Shape.Bands)];
        long count = values.Length == 0 ? 0 : Math.Min(Math.Max(1, MostMeasured / values.Length), window.Rows);
        for (long index = 0; index < count; index++)
        {
            source.Read(window with { Row = window.Row + (int)((index + 0.5) * window.Rows / count), Rows = 1 }, values);
            yield return values;
        }
    }

    // Masks often declare their clear value as nodata, so they are read as stored.
    private RasterFile Open(QualityLayer layer, bool keepNotes) => _opened.TryGetValue(layer.Path, out RasterFile? file) ? file
        : _opened[layer.Path] = files.Open(layer.Path, new RasterReadOptions { Scale = 1, Offset = 0, NoData = double.NaN, BandAxis = layer.Axis }, keepNotes);

    private PlacedImage Apply(PlacedImage image, QualityLayer layer, RasterFile file, string label, bool isAutomatic)
    {
        var marks = new PlacedImage(layer.Path, new MaskSource(layer.Path, file, layer.Rule, image.Shape.Bands), file.Metadata);
        var masked = new MaskedSource(image.Source, files.OnGrid(marks, image, Regridding.Nearest));

        // The image may yet become a tile of a mosaic, where a mask without a place of its own could not be found again.
        Georeference? place = marks.Place ?? (image.Place is null ? null : Over(image.Place, image.Shape, marks.Shape));
        _applied.Add((label, isAutomatic, marks with { Metadata = new() { Georeference = place } }));
        return image with { Source = masked };
    }

    private static Georeference Over(Georeference place, RasterShape image, RasterShape mask) =>
        place with { Transform = place.Transform.Rescale((double)image.Columns / mask.Columns, (double)image.Rows / mask.Rows) };
}
