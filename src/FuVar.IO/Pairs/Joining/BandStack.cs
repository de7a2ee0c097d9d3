using FuVar.IO.Grids;
using FuVar.IO.Text;

namespace FuVar.IO.Pairs;

/// <summary>Stacks the bands of several images, in the order given, on the finest of their grids.</summary>
internal static class BandStack
{
    // A shrunken or reprojected copy keeps the ratio of its bands' pixels only roughly.
    private const double RatioTolerance = 0.05;

    public static PlacedImage Join(string name, IReadOnlyList<PlacedImage> images, OpenFiles files, Regridding how)
    {
        if (images.Count == 1)
        {
            return images[0];
        }

        PlacedImage finest = Finest(images);
        RasterLimits.Require(name, finest.Shape.Rows, finest.Shape.Columns, images.Sum(image => (long)image.Shape.Bands));
        IRasterSource[] parts = [.. images.Select(image => files.OnGrid(image, finest with { Name = name }, how))];
        string[] resampled =
        [
            .. images.Where((image, index) => parts[index] != image.Source && parts[index] is ResampledSource).Select(image => Path.GetFileName(image.Name)),
        ];
        if (resampled.Length > 0)
        {
            files.Notes.Add($"Resampled by cubic convolution to the grid of {Path.GetFileName(finest.Name)}: {string.Join(", ", resampled)}.");
        }

        double[] OfAll(Func<RasterMetadata, IReadOnlyList<double>> list) =>
            images.All(image => list(image.Metadata).Count > 0) ? [.. images.SelectMany(image => list(image.Metadata))] : [];
        var metadata = new RasterMetadata
        {
            Wavelengths = OfAll(metadata => metadata.Wavelengths),
            Widths = OfAll(metadata => metadata.Widths),
            BandNames = Names(images),
            BadBands = [.. images.SelectMany(image => image.Metadata.BadBands.Count > 0 ? image.Metadata.BadBands : new bool[image.Shape.Bands])],
            Georeference = finest.Place,
            AcquisitionTime = images.Select(image => image.Metadata.AcquisitionTime).FirstOrDefault(time => time is not null),
        };
        if (metadata.Wavelengths.Count == 0 && WavelengthUnits.Apply(metadata, null, []) is { Wavelengths.Count: > 0 } named)
        {
            files.Notes.Add($"{name}: The wavelengths were taken from the files' names.");
            metadata = named;
        }

        return new PlacedImage(name, new StackedSource(parts), metadata)
        {
            Resolutions = how == Regridding.Cubic ? [] : Resolutions(images, finest),
            IsSwath = images.Any(image => image.IsSwath),
            Location = finest.Location,
        };
    }

    /// <summary>The first of those with the smallest pixels.</summary>
    public static PlacedImage Finest(IReadOnlyList<PlacedImage> images) => images.All(image => image.Place is not null)
        ? images.MinBy(image => Math.Round(image.Place!.Transform.PixelArea / images[0].Place!.Transform.PixelArea, 4))!
        : images.MinBy(image => -image.Shape.Extent.PixelCount)!;

    private static double[] Resolutions(IReadOnlyList<PlacedImage> images, PlacedImage finest)
    {
        double[] factors = [.. images.Select(image => Factor(image, finest))];

        // Band files of several sizes are each at their own. Files of one size, and stacks, may have been enlarged by their provider.
        bool mixed = factors.Any(factor => factor > 1);
        double[] resolutions =
        [
            .. images.SelectMany((image, index) => image.Resolutions.Count > 0
                ? image.Resolutions.Select(own => own * factors[index])
                : Enumerable.Repeat(factors[index] > 1 || (mixed && image.Shape.Bands == 1) ? factors[index] : 0, image.Shape.Bands)),
        ];
        return resolutions.Any(resolution => resolution > 0) ? resolutions : [];
    }

    /// <summary>An image's pixel size in pixels of another; 0 if that is no whole number.</summary>
    private static double Factor(PlacedImage image, PlacedImage finest)
    {
        using PixelMap map = GridMaps.Between(image, finest);
        double size = map.PixelSize(image.Shape.Extent);
        return Math.Abs(size - Math.Round(size)) <= RatioTolerance * size ? Math.Round(size) : 0;
    }

    // Single-band files are mostly told apart by their file names; inside, each is "Band 1" or has no name.
    private static string[] Names(IReadOnlyList<PlacedImage> images)
    {
        string[] own = [.. images.SelectMany(image => image.Metadata.BandNames)];
        IEnumerable<string> ByFile(PlacedImage image) => image.Shape.Bands == 1 && !image.IsProduct ? [image.Stem]
            : image.Metadata.BandNames.Count > 0 ? image.Metadata.BandNames
            : [.. Enumerable.Range(1, image.Shape.Bands).Select(band => $"{image.Stem} ({band})")];
        return own.Distinct().Count() == images.Sum(image => image.Shape.Bands) ? own : [.. images.SelectMany(ByFile)];
    }
}
