using FuVar.IO.Grids;
using FuVar.IO.Sensors;

namespace FuVar.IO.Pairs;

/// <summary>One side of a pair: its files stacked, masked and screened, with everything that must be closed afterwards.</summary>
internal sealed class InputImage : IDisposable
{
    private readonly List<RasterFile> _files = [];
    private readonly List<ResampledSource> _resampled = [];

    public InputImage(ImageInput input, bool isFine, List<string> notes)
    {
        if (input.Paths.Count == 0)
        {
            throw new FusionInputException("An image needs at least one file.");
        }

        try
        {
            RasterFile[] parts = [.. input.Paths.Select(path => Open(path, input.Reading, notes))];
            notes.AddRange(CodingNotes.Describe(parts));
            Name = CodingNotes.NameOf(parts);
            IsSwath = parts.Any(part => part.IsSwath);
            (Source, Metadata) = parts.Length == 1 ? (parts[0], parts[0].Metadata) : BandStack.Join(parts, this, notes);
            Metadata = input.Wavelengths is null ? Metadata : WavelengthTable.Apply(input.Wavelengths, Metadata, Source.Shape.Bands, notes);
            Metadata = Metadata with { BadBands = BandSelection.LeftOut(input.Bands, Metadata, Source.Shape.Bands, Name, notes) };
            Source = new ScreenedSource(Source, Name, Metadata.BadBands, OpenMask(input, notes));
            Source = isFine ? WithoutUnusedBands(input.BandNames) : Source;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Name { get; }

    public bool IsSwath { get; }

    public IRasterSource Source { get; private set; }

    public RasterMetadata Metadata { get; private set; }

    public IEnumerable<string> Files => _files.SelectMany(file => file.Files);

    public long ReadingBytes => _files.Sum(file => file.ReadingBytes) + _resampled.Sum(source => source.MemoryBytes);

    public void Warp(RasterShape grid, Georeference place, PixelMap toSource) =>
        (Source, Metadata) = (Resample(Source, grid, toSource, cubic: true), Metadata with { Georeference = place });

    /// <summary>Brings a file's values to a grid, or returns them as they are if they lie on it already.</summary>
    public IRasterSource OnGrid(IRasterSource values, RasterFile file, RasterShape grid, Georeference? place, bool cubic)
    {
        RasterShape shape = file.Shape;
        bool located = place is not null && file.Metadata.Georeference is not null;
        if (!located && (long)shape.Rows * grid.Columns != (long)shape.Columns * grid.Rows)
        {
            throw new FusionInputException(
                $"{file.Path} has {shape.Rows} × {shape.Columns} pixels, and without georeferencing on both it cannot be laid on {Name}, which has {grid.Rows} × {grid.Columns}.");
        }

        PixelMap map = located ? GridMaps.Between(place!, file.Metadata.Georeference!) : PixelMap.BetweenSizes(grid, shape);
        (double left, double top, double right, double bottom) = map.Bounds(grid);
        bool overlaps = right > 0 && bottom > 0 && left < shape.Columns && top < shape.Rows;
        bool coincides = (shape.Rows, shape.Columns) == (grid.Rows, grid.Columns)
            && map.Lattice(grid).All(point => double.Hypot(point.ToColumn - point.Column, point.ToRow - point.Row) < 1e-3);
        if (overlaps && !coincides)
        {
            return Resample(values, grid, map, cubic);
        }

        map.Dispose();
        return coincides ? values : throw new FusionInputException($"{file.Path} does not overlap {Name} on the map.");
    }

    public void Dispose()
    {
        _resampled.ForEach(source => source.Dispose());
        _files.ForEach(file => file.Dispose());
    }

    // Classifications and quality layers are often stacked with the bands, and no method should take them for light.
    private IRasterSource WithoutUnusedBands(IReadOnlyList<string> given)
    {
        if (given.Count > 0 && given.Count != Source.Shape.Bands)
        {
            throw new FusionInputException(
                $"{SettingNames.BandNames} lists {given.Count} bands, and the multispectral image has {Source.Shape.Bands}. "
                + "Name each in the file's order, with none for a band to leave out.");
        }

        bool[] unused = [.. (given.Count > 0 ? given : Metadata.BandNames).Select(BandName.IsAuxiliary)];
        return unused.Contains(true) && unused.Contains(false) ? new ScreenedSource(Source, Name, unused, null) : Source;
    }

    private ResampledSource Resample(IRasterSource source, RasterShape grid, PixelMap toSource, bool cubic)
    {
        _resampled.Add(new ResampledSource(source, grid, toSource, cubic));
        return _resampled[^1];
    }

    private RasterFile Open(string path, RasterReadOptions? options, List<string> notes)
    {
        _files.Add(RasterFile.Open(path, options));
        notes.AddRange(_files[^1].Notes.Select(note => $"{path}: {note}"));
        return _files[^1];
    }

    private IRasterSource? OpenMask(ImageInput input, List<string> notes)
    {
        if (input.Mask is null)
        {
            return input.MaskValues.Count == 0 ? null : throw new FusionInputException($"Mask values were given for {Name}, but no mask file.");
        }

        // Masks often declare their clear value as nodata, so they are read as stored.
        RasterFile mask = Open(input.Mask, new RasterReadOptions { Scale = 1, Offset = 0, NoData = double.NaN }, notes);
        notes.Add($"Pixels of {Name} are left out where {mask.Path} is {(input.MaskValues.Count == 0 ? "not 0" : string.Join(" or ", input.MaskValues))}.");
        return OnGrid(new MaskSource(mask, input.MaskValues), mask, Source.Shape, Metadata.Georeference, cubic: false);
    }
}
