using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Gdal;
using FuVar.IO.Samples;
using FuVar.IO.Tiff;
using FuVar.Kernels;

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
    private const int ChunkPixels = 1 << 14, SampledRows = 64, SampledPairsInARow = 64;

    // The steps between the least and the largest number that is stored.
    private const double Levels = 65_000;

    // A step this many times the harmless one is a seventh of the contrast.
    private const double HarmfulWidening = 20;

    private readonly RasterWriteOptions _stored = StoredAs(options);
    private readonly int _chunkRows = Math.Max(ChunkPixels / shape.Columns, 1);
    private GeoTiffWriter? _tiff;
    private StagedFile? _vrt;
    private float[][]? _sample;
    private bool _isCoarse;

    private delegate void ChunkAction(RasterWindow window, int axis, Span<float> coordinates);

    public override IEnumerable<StagedFile> Finished => [_vrt!, .. _tiff!.Finished];

    public override long CompressionSteps => _vrt is null ? (2L * Chunks) + GeoTiffWriter.CompressionStepsOf(Shape, _stored) : 0;

    public override IEnumerable<string> Warnings => !_isCoarse ? [] :
        [$"{Data.Path} holds some values so far from the rest that the others lose precision. Mask those, or write a GeoTIFF. [coarse-factors]"];

    private int Chunks => (Shape.Rows + _chunkRows - 1) / _chunkRows;

    public static long DiskBytes(RasterShape shape, RasterWriteOptions options) =>
        (shape.ValueCount * sizeof(float)) + GeoTiffWriter.DiskBytes(shape, StoredAs(options));

    public override void Start(bool isNew)
    {
        if (isNew)
        {
            Data.Reserve(Shape.ValueCount * sizeof(float));
        }
    }

    public override void Finish(CompressionPass pass)
    {
        if (_vrt is not null)
        {
            return;
        }

        var axes = new FactorAxes(weights, SampleDifferences());
        (float Least, float Most)[] ranges = Measure(axes, pass);
        double[] middles = [.. ranges.Select(range => range.Least <= range.Most ? ((double)range.Least + range.Most) / 2 : 0)];
        double[] steps = [.. ranges.Select(range => Math.Max(axes.Step, (range.Most - range.Least) / Levels) is > 0 and double step ? step : 1)];
        _isCoarse = axes.Step > 0 && steps.Average(step => step * step) > Math.Pow(HarmfulWidening * axes.Step, 2);

        // An axis that varies by less than a step, as that of the mean spectrum does, is only a constant. The first carries the nodata.
        int[] stored = [.. Enumerable.Range(0, ranges.Length).Where(axis => axis == 0 || ranges[axis].Most - ranges[axis].Least > steps[axis])];
        GeoTiffWriter tiff = StartTiff(stored.Length);
        ForEachChunk(axes, pass, (window, axis, coordinates) =>
        {
            if (Array.IndexOf(stored, axis) is >= 0 and int band)
            {
                TensorPrimitives.Subtract(coordinates, (float)middles[axis], coordinates);
                TensorPrimitives.Multiply(coordinates, (float)(1 / steps[axis]), coordinates);
                tiff.Write(window, band, coordinates);
            }
        });
        tiff.Finish(pass);

        float[] SumOf(int band) =>
        [
            .. stored.Select(axis => (float)(axes.Spectra[axis][band] * steps[axis])),
            (float)axes.Spectra.Zip(middles, (spectrum, middle) => spectrum[band] * (float)middle).Sum(),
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

    // Any number is a possible factor, so NaN stays as it is.
    protected override void WriteRun(long offset, ReadOnlySpan<float> values) => Data.Write(offset, MemoryMarshal.AsBytes(values));

    // Deflate would take as long as writing the whole cube does.
    private static RasterWriteOptions StoredAs(RasterWriteOptions options) => options with
    {
        Int16Scale = 1,
        CloudOptimized = true,
        Compression = options.Compression == RasterCompression.None ? RasterCompression.Zstd : options.Compression,
    };

    // A NaN anywhere makes the vectorised minimum NaN, so a chunk with nodata is gone through again.
    private static (float Least, float Most) RangeOf(ReadOnlySpan<float> values)
    {
        (float least, float most) = (TensorPrimitives.Min(values), TensorPrimitives.Max(values));
        if (float.IsNaN(least))
        {
            (least, most) = (float.PositiveInfinity, float.NegativeInfinity);
            foreach (float value in values)
            {
                least = value < least ? value : least;
                most = value > most ? value : most;
            }
        }

        return (least, most);
    }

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

    private void ReadRows(int row, int rows, Span<float> planes)
    {
        int pixels = rows * Shape.Columns;
        for (int factor = 0; factor < Shape.Bands; factor++)
        {
            InputFile.ReadExactly(Data.Handle, Data.PartialPath, OffsetOf(factor, row, 0), MemoryMarshal.AsBytes(planes.Slice(factor * pixels, pixels)));
        }
    }

    private List<float[]> SampleDifferences()
    {
        int columns = Shape.Columns, rows = Math.Min(Shape.Rows, SampledRows);
        float[] line = new float[Shape.Bands * columns];
        List<float[]> differences = [];
        for (long sampled = 0; sampled < rows; sampled++)
        {
            ReadRows((int)(Shape.Rows * ((2 * sampled) + 1) / (2 * rows)), 1, line);
            for (int column = 0; column + 1 < columns; column += (columns / SampledPairsInARow) + 1)
            {
                float[] step = new float[Shape.Bands];
                for (int factor = 0, at = column; factor < step.Length; factor++, at += columns)
                {
                    step[factor] = line[at + 1] - line[at];
                }

                differences.AddRange(step.All(float.IsFinite) ? [step] : []);
            }
        }

        return differences;
    }

    private (float Least, float Most)[] Measure(FactorAxes axes, CompressionPass pass)
    {
        (float Least, float Most)[] ranges = [.. axes.Spectra.Select(_ => (float.PositiveInfinity, float.NegativeInfinity))];
        ForEachChunk(axes, pass, (_, axis, coordinates) =>
        {
            (float least, float most) = RangeOf(coordinates);
            lock (ranges)
            {
                ranges[axis] = (Math.Min(ranges[axis].Least, least), Math.Max(ranges[axis].Most, most));
            }
        });
        return ranges;
    }

    /// <summary>Gives every pixel's coordinate on every axis, a few rows at a time and on several threads.</summary>
    private void ForEachChunk(FactorAxes axes, CompressionPass pass, ChunkAction action) => pass.Share(Chunks, chunks =>
    {
        int count = axes.Spectra.Length;
        float[] factors = new float[_chunkRows * Shape.Columns * Shape.Bands], coordinates = new float[_chunkRows * Shape.Columns * count];
        foreach (int chunk in chunks)
        {
            RasterWindow window = Shape.Extent.Intersect(new RasterWindow(chunk * _chunkRows, 0, _chunkRows, Shape.Columns));
            int pixels = (int)window.PixelCount;
            ReadRows(window.Row, window.Rows, factors);
            MatrixProduct.Multiply(count, pixels, Shape.Bands, axes.Mixes, Shape.Bands, 1, factors, pixels, coordinates, pixels);
            for (int axis = 0; axis < count; axis++)
            {
                action(window, axis, coordinates.AsSpan(axis * pixels, pixels));
            }
        }
    });
}
