using FuVar.IO.Grids;
using FuVar.IO.Samples;

namespace FuVar.IO.Pairs;

/// <summary>The files and resampled copies behind an image, which are closed together, and the notes on them.</summary>
internal sealed class OpenFiles : IDisposable
{
    private readonly List<RasterFile> _files = [];
    private readonly List<ResampledSource> _resampled = [];

    public List<string> Notes { get; } = [];

    /// <summary>Those of the notes that every such input has.</summary>
    public List<string> Details { get; } = [];

    /// <summary>Files besides the images that were read, such as a product's metadata.</summary>
    public List<string> OtherFiles { get; } = [];

    public IEnumerable<string> Files => _files.SelectMany(file => file.Files).Concat(OtherFiles).Distinct();

    public long ReadingBytes => _files.Sum(file => file.ReadingBytes) + _resampled.Sum(source => source.MemoryBytes)
        - DecoderMemory.Unused([.. _files.SelectMany(file => file.Decoders)]);

    /// <param name="path">The file.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="keepNotes">False where a product's layout answers what the file leaves open.</param>
    public RasterFile Open(string path, RasterReadOptions? options, bool keepNotes = true)
    {
        _files.Add(RasterFile.Open(path, options));
        Notes.AddRange(keepNotes ? _files[^1].Notes.Select(note => $"{path}: {note}") : []);
        return _files[^1];
    }

    /// <summary>Takes over the map.</summary>
    public IRasterSource Resample(IRasterSource source, RasterShape grid, PixelMap toSource, bool cubic)
    {
        _resampled.Add(new ResampledSource(source, grid, toSource, cubic));
        return _resampled[^1];
    }

    /// <summary>An image's values on another's grid: as they are if they lie on it already, and otherwise repeated or resampled.</summary>
    public IRasterSource OnGrid(PlacedImage image, PlacedImage grid, Regridding how)
    {
        (RasterShape shape, RasterShape target) = (image.Shape, grid.Shape);
        using (PixelMap toImage = GridMaps.Between(grid, image))
        {
            (double left, double top, double right, double bottom) = toImage.Bounds(target);
            if ((shape.Rows, shape.Columns) == (target.Rows, target.Columns)
                && toImage.Lattice(target).All(point => double.Hypot(point.ToColumn - point.Column, point.ToRow - point.Row) < PixelMap.Slack))
            {
                return image.Source;
            }

            if (!(right > 0 && bottom > 0 && left < shape.Columns && top < shape.Rows))
            {
                throw new FusionInputException($"{image.Name} does not overlap {grid.Name} on the map.");
            }
        }

        using PixelMap? toGrid = how == Regridding.Cubic ? null : GridMaps.Between(image, grid);
        return (toGrid is null ? null : RepeatedSource.Nested(image.Source, target, toGrid))
            ?? Resample(image.Source, target, GridMaps.Between(grid, image), cubic: how != Regridding.Nearest);
    }

    public void Dispose()
    {
        _resampled.ForEach(source => source.Dispose());
        _files.ForEach(file => file.Dispose());
    }
}

/// <summary>How values come to another grid.</summary>
internal enum Regridding
{
    Nearest,

    /// <summary>Pixels are repeated where the grids nest, which loses nothing, and interpolated otherwise.</summary>
    RepeatOrCubic,

    Cubic,
}
