using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Gdal;
using FuVar.IO.Samples;
using FuVar.IO.Tiff;
using FuVar.Kernels;
using FuVar.Statistics;

namespace FuVar.IO.Factors;

/// <summary>
/// Writes a cube as its factors. They are kept as float32 until all are there, which lets a run resume, and lets the int16 steps
/// follow from their true range and contrast, so that nothing is clipped.
/// </summary>
/// <param name="data">Has the VRT's name.</param>
/// <param name="shape">Of the factors.</param>
/// <param name="weights">For each band of the cube, the weight of each factor; NaN for a band that was dropped.</param>
/// <param name="cube">The cube's bands and place.</param>
/// <param name="options">How the GeoTIFF is compressed.</param>
internal sealed class FactorWriter(StagedFile data, RasterShape shape, float[][] weights, RasterMetadata cube, RasterWriteOptions options)
    : ImageWriter(data, shape, new SampleEncoder(null))
{
    private const int SampledLines = 128, SampledPairsInALine = 32;

    // The floats lie in tiles, each half of one of the GeoTIFF's, so that both are read and written in long runs.
    private const int TileRows = 128, TileColumns = 256;

    // The ranges in one of so many tiles nearly always give a rounding that suits all, which spares a pass.
    private const int TilesPerSample = 16;

    private readonly RasterWriteOptions _stored = StoredAs(options);
    private GeoTiffWriter? _tiff;
    private StagedFile? _vrt;
    private float[][]? _sample;
    private bool _isCoarse;

    private delegate void ChunkAction(RasterWindow window, int axis, Span<float> coordinates);

    public override IEnumerable<StagedFile> Finished => [_vrt!, .. _tiff!.Finished];

    public override long CompressionSteps =>
        _vrt is null ? (2L * Chunks) + (Chunks / TilesPerSample) + 1 + GeoTiffWriter.CompressionStepsOf(Shape, _stored) : 0;

    public override IEnumerable<string> Warnings => !_isCoarse ? [] :
        [$"{Data.Path} holds some values so far from the rest that the others lose precision. Mask those, or write a GeoTIFF. [coarse-factors]"];

    public override (int Rows, int Columns) Tile => (TileRows, TileColumns);

    private TiledWindow Tiles => new(Shape.Extent, Tile);

    private int Across => ((Shape.Columns - 1) / TileColumns) + 1;

    private int Chunks => Tiles.Count;

    public static long DiskBytes(RasterShape shape, RasterWriteOptions options) =>
        FloatBytes(shape) + GeoTiffWriter.DiskBytes(shape, StoredAs(options));

    public override void Start(bool isNew)
    {
        if (isNew)
        {
            Data.Reserve(FloatBytes(Shape));
        }
    }

    public override void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        var parts = new TiledWindow(window, Tile);
        for (int index = 0; index < parts.Count; index++)
        {
            // Any number is a possible factor, so NaN stays as it is.
            RasterWindow part = parts[index], tile = TileAt(part.Row, part.Column);
            int rows = window.Columns == tile.Columns && window.Column == tile.Column ? part.Rows : 1;
            for (int row = part.Row; row < part.EndRow; row += rows)
            {
                Data.Write(OffsetOf(band, row, part.Column), MemoryMarshal.AsBytes(values.Slice(window.IndexOf(row, part.Column), rows * part.Columns)));
            }
        }
    }

    public override void Finish(CompressionPass pass)
    {
        if (_vrt is not null)
        {
            return;
        }

        var axes = new FactorAxes(weights, SampleDifferences());
        var rounding = new FactorRounding(ForEachChunk(axes, pass, TilesPerSample, null), axes.Step);
        if (Round(axes, rounding, pass) is var ranges && !rounding.Suits(ranges, axes.Step))
        {
            rounding = new FactorRounding(ranges, axes.Step);
            Round(axes, rounding, pass);
        }

        _isCoarse = rounding.IsCoarse;
        _tiff!.Finish(pass);

        float[] SumOf(int band) =>
        [
            .. rounding.Stored.Select(axis => (float)(axes.Spectra[axis][band] * rounding.Steps[axis])),
            (float)axes.Spectra.Zip(rounding.Middles, (spectrum, middle) => spectrum[band] * (float)middle).Sum(),
        ];
        var vrt = new FactorVrt(Path.GetFileName(FactorVrt.FactorsPathOf(Data.Path)), [.. weights.Select((_, band) => SumOf(band))], options.Int16Scale);
        _vrt = StagedFile.Create(Data.Path, options.Overwrite, GeoTiffWriter.PackedSuffix);
        _vrt.WriteText(vrt.Compose(Shape.Rows, Shape.Columns, cube));
    }

    /// <summary>Of one of the cube's bands.</summary>
    public override float[] Sample(int band)
    {
        float[][] factors = _sample ??= [.. Enumerable.Range(0, Shape.Bands).Select(base.Sample)];
        return [.. factors[0].Select((_, point) => factors.Zip(weights[band], (factor, weight) => factor[point] * weight).Sum())];
    }

    public override void Dispose()
    {
        _vrt?.Dispose();
        _tiff?.Dispose();
        base.Dispose();
    }

    protected override long OffsetOf(int band, int row, int column)
    {
        RasterWindow tile = TileAt(row, column);
        long before = ((long)band * Chunks) + (row / TileRows * Across) + (column / TileColumns);
        return ((before * TileAt(0, 0).PixelCount) + tile.IndexOf(row, column)) * sizeof(float);
    }

    // Deflate would take as long as writing the whole cube does.
    private static RasterWriteOptions StoredAs(RasterWriteOptions options) => options with
    {
        Int16Scale = 1,
        CloudOptimized = true,
        Compression = options.Compression == RasterCompression.None ? RasterCompression.Zstd : options.Compression,
    };

    // Every tile has the room of the first.
    private static long FloatBytes(RasterShape shape)
    {
        static long Padded(int length, int tile) => length <= tile ? length : (length + tile - 1L) / tile * tile;
        return Padded(shape.Rows, TileRows) * Padded(shape.Columns, TileColumns) * shape.Bands * sizeof(float);
    }

    private RasterWindow TileAt(int row, int column) =>
        Shape.Extent.Intersect(new RasterWindow(row / TileRows * TileRows, column / TileColumns * TileColumns, TileRows, TileColumns));

    private GeoTiffWriter StartTiff(int bands)
    {
        string path = FactorVrt.FactorsPathOf(Data.Path);
        var encoder = new SampleEncoder(_stored.Int16Scale);
        var metadata = new RasterMetadata { BandNames = [.. Enumerable.Range(1, bands).Select(band => $"factor {band}")] };
        Dictionary<TiffTag, TiffField> tags = new([.. GeoTiffTags.Of(metadata, bands, encoder), .. GeoKeys.Of(path, cube.Georeference).Tags]);
        _tiff?.Dispose();
        _tiff = new GeoTiffWriter(StagedFile.Create(path, options.Overwrite), Shape with { Bands = bands }, encoder, tags, _stored);
        _tiff.Start(isNew: true);
        return _tiff;
    }

    /// <summary>Reads whole rows of one tile.</summary>
    private void Read(RasterWindow rows, Span<float> planes)
    {
        for (int factor = 0, pixels = (int)rows.PixelCount; factor < Shape.Bands; factor++)
        {
            Span<byte> plane = MemoryMarshal.AsBytes(planes.Slice(factor * pixels, pixels));
            InputFile.ReadExactly(Data.Handle, Data.PartialPath, OffsetOf(factor, rows.Row, rows.Column), plane);
        }
    }

    /// <summary>From short lines that are spread over the scene.</summary>
    private List<float[]> SampleDifferences()
    {
        float[] values = new float[Shape.Bands * TileColumns];
        List<float[]> differences = [];
        for (long sampled = 0, lines = Math.Min(SampledLines, (long)Shape.Rows * Across); sampled < lines; sampled++)
        {
            int row = (int)(Shape.Rows * ((2 * sampled) + 1) / (2 * lines));
            RasterWindow line = TileAt(row, (int)(EvenSample.Fraction((int)sampled + 1) * Shape.Columns)) with { Row = row, Rows = 1 };
            Read(line, values);
            for (int column = 0; column + 1 < line.Columns; column += (line.Columns / SampledPairsInALine) + 1)
            {
                float[] step = new float[Shape.Bands];
                for (int factor = 0, at = column; factor < step.Length; factor++, at += line.Columns)
                {
                    step[factor] = values[at + 1] - values[at];
                }

                differences.AddRange(step.All(float.IsFinite) ? [step] : []);
            }
        }

        return differences;
    }

    /// <summary>Starts the GeoTIFF and fills it, and returns the range of each axis.</summary>
    private ValueRange[] Round(FactorAxes axes, FactorRounding rounding, CompressionPass pass)
    {
        GeoTiffWriter tiff = StartTiff(rounding.Stored.Length);
        return ForEachChunk(axes, pass, 1, (window, axis, coordinates) =>
        {
            if (Array.IndexOf(rounding.Stored, axis) is >= 0 and int band)
            {
                TensorPrimitives.Subtract(coordinates, (float)rounding.Middles[axis], coordinates);
                TensorPrimitives.Multiply(coordinates, (float)(1 / rounding.Steps[axis]), coordinates);
                tiff.Write(window, band, coordinates);
            }
        });
    }

    /// <summary>Gives the coordinates on every axis in one of so many tiles, on several threads, and returns their ranges.</summary>
    private ValueRange[] ForEachChunk(FactorAxes axes, CompressionPass pass, int step, ChunkAction? action)
    {
        int count = axes.Spectra.Length;
        ValueRange[] ranges = [.. axes.Spectra.Select(_ => ValueRange.Empty)];
        pass.Share(((Chunks - 1) / step) + 1, indices =>
        {
            float[] factors = new float[TileAt(0, 0).PixelCount * Shape.Bands], coordinates = new float[TileAt(0, 0).PixelCount * count];
            foreach (int index in indices)
            {
                int chunk = Math.Min((index * step) + (int)(step * EvenSample.Fraction(index + 1)), Chunks - 1);
                RasterWindow window = Tiles[chunk];
                int pixels = (int)window.PixelCount;
                Read(window, factors);
                MatrixProduct.Multiply(count, pixels, Shape.Bands, axes.Mixes, Shape.Bands, 1, factors, pixels, coordinates, pixels);
                for (int axis = 0; axis < count; axis++)
                {
                    ValueRange range = ValueRange.Of(coordinates.AsSpan(axis * pixels, pixels));
                    lock (ranges)
                    {
                        ranges[axis].Include(range);
                    }

                    action?.Invoke(window, axis, coordinates.AsSpan(axis * pixels, pixels));
                }
            }
        });
        return ranges;
    }
}
