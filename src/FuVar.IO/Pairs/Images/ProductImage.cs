using FuVar.IO.Files;
using FuVar.IO.Products;
using FuVar.IO.Sensors;
using FuVar.IO.Text;

namespace FuVar.IO.Pairs;

/// <summary>Opens what a product's layout describes as one masked image.</summary>
internal sealed class ProductImage(ImageInput input, OpenFiles files, ImageMasks masks)
{
    // No reflectance is offset by as much, so a larger offset without a scale is meant for the stored numbers.
    private const double LargestScaledOffset = 10;

    /// <summary>The band files that were opened, for the note on their scales.</summary>
    public List<RasterFile> Opened { get; } = [];

    public static ProductDescription Describe(ProductLayout layout) => new(layout.Kind, layout.Path)
    {
        AcquisitionTime = layout.Time,
        Response = layout.Response is null ? null : SensorPreset.Find(layout.Response)?.Name,
        Masks = [.. layout.Quality.Concat(layout.Layers.SelectMany(layer => layer.Quality)).Select(layer => layer.Meaning).Distinct()],
    };

    /// <summary>The usual layers of a whole product, or those among the named files in their order; each band once.</summary>
    public static BandLayer[] Choose(ProductLayout layout, IReadOnlyList<string>? named)
    {
        List<string>? paths = named?.Select(Path.GetFullPath).ToList();
        IEnumerable<BandLayer> chosen = layout.Layers.Where(layer => paths?.Contains(layer.Path) ?? !layer.IsOptional)
            .DistinctBy(layer => layer.Metadata.BandNames is [string band] ? band : layer.Path);
        return [.. chosen.OrderBy(layer => paths?.IndexOf(layer.Path) ?? 0)];
    }

    public PlacedImage Open(string name, ProductLayout layout, BandLayer[] layers)
    {
        if (layers.Length == 0)
        {
            throw new FusionInputException(
                $"{name} describes a {layout.Kind} product, but the files of its bands are missing. Download or unpack the whole product.");
        }

        if (input.ReadingAtTime?.Time is { } wanted && wanted.Trim() != "1" && !(layout.Time is { } time && Timestamps.StartsWith(time, wanted)))
        {
            throw new FusionInputException(
                $"{name} is a product of {(layout.Time is { } own ? Timestamps.Format(own) : "no stated time")}, and \"{Excerpt.Of(wanted)}\" was asked for. "
                + $"Name the product of that date, or leave out {Caller.Names("--hs-time or --ms-time", "Time")}.");
        }

        files.OtherFiles.AddRange(InputFile.Exists(layout.Path) ? [InputFile.OnDisk(layout.Path)] : []);
        PlacedImage image = Masked(BandStack.Join(name, [.. layers.Select(layer => Open(layout, layer))], files, Regridding.RepeatOrCubic), layout.Quality);
        image = image with
        {
            Name = name,
            IsProduct = true,
            Metadata = image.Metadata with { AcquisitionTime = layout.Time, BandNames = [.. layers.SelectMany(layer => layer.Metadata.BandNames)] },
        };
        return layout.SortsBands ? Sorted(image) : image;
    }

    /// <summary>Warnings of what would have been read, had it been there.</summary>
    public IEnumerable<string> DescribeAbsent(ProductLayout layout, bool isWhole)
    {
        string[] absent = [.. isWhole ? layout.AbsentBands : [], .. input.AutomaticMasks ? layout.AbsentQuality : []];
        if (absent.Length > 0)
        {
            yield return $"It lacks {string.Join(", ", absent)}. Download or unpack the whole product. [incomplete-product]";
        }

        if (input.AutomaticMasks && layout.AbsentClouds is { } clouds)
        {
            bool hasOwnMask = input.Mask is not null || input.Masks.Count > 0;
            yield return hasOwnMask ? $"It lacks {clouds}, so only the given masks apply." : $"It lacks {clouds}, so clouds are not masked. [no-cloud-mask]";
        }
    }

    private static PlacedImage Sorted(PlacedImage image)
    {
        int[] order = [.. image.Metadata.Wavelengths.Index().Where(band => band.Item > 0).OrderBy(band => band.Item).Select(band => band.Index)];
        return order.Length > 0 ? image.WithBands(order) : throw new FusionInputException($"{image.Name} gives none of its bands a wavelength.");
    }

    private PlacedImage Open(ProductLayout layout, BandLayer layer)
    {
        if (layer.Codings.Count == 0 || layer.Codings.Any(coding => !double.IsNormal(coding.Scale)) || layer.Metadata.Georeference?.Transform.IsUsable == false)
        {
            throw new FusionInputException($"{layout.Path} gives {Path.GetFileName(layer.Path)} no bands, a scale of 0, or pixels without a size.");
        }

        RasterReadOptions given = input.Reading ?? new();
        BandCoding[] codings = [.. layer.Codings.Select(coding => InGivenUnits(coding, given))];
        RasterReadOptions reading = given with { BandAxis = layer.Axis, Codings = codings, Saturated = layer.Saturated, Time = null, IsProductMember = true };
        RasterFile file = files.Open(layer.Path, reading, keepNotes: false);
        Opened.Add(file);
        RasterMetadata metadata = layer.Metadata with { Georeference = layer.Metadata.Georeference ?? file.Metadata.Georeference };
        SwathLocation? location = metadata.Georeference is null ? SwathLocation.Find(layer.Path, file.Shape) : null;
        var image = new PlacedImage(layer.Path, layer.Background is { } stored ? new WithoutBackground(file, stored) : file, metadata)
        {
            Resolutions = [.. Enumerable.Repeat(1.0, file.Shape.Bands)],
            IsSwath = metadata.Georeference is null && (file.IsSwath || location is not null),
            Location = location,
        };
        return Masked(image.RequireFittingLists(layout.Path), layer.Quality);
    }

    // A user who gives only one of scale and offset means it in units of their own, to which the product's other one must follow.
    private static BandCoding InGivenUnits(BandCoding coding, RasterReadOptions given) => (given.Scale, given.Offset) switch
    {
        ({ } scale, null) => coding with { Offset = coding.Offset / coding.Scale * scale },
        (null, { } offset) when Math.Abs(offset) > LargestScaledOffset => coding with { Scale = 1 },
        _ => coding,
    };

    private PlacedImage Masked(PlacedImage image, IReadOnlyList<QualityLayer> layers) => input.AutomaticMasks ? layers.Aggregate(image, masks.Apply) : image;
}
