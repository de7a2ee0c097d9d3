using System.Runtime.InteropServices;
using FuVar.IO.Samples;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>A GeoTIFF, JPEG 2000 or VRT image, read through GDAL.</summary>
internal sealed class GdalRaster : RasterFile
{
    private const int AlphaBand = 6, MaskPerDataset = 2;

    private readonly BlockCache _cache;
    private readonly nint _mask;
    private readonly int _typeCode;
    private readonly int[] _bandNumbers;
    private readonly string _purpose;
    private nint _dataset;
    private byte[]? _stored;

    private GdalRaster(string path, nint dataset, string driver, RasterShape shape, (int Code, SampleType Type) type, LocalSources sources)
        : base(path, driver switch { "GTiff" => "GeoTIFF", "JP2OpenJPEG" => "JPEG 2000", _ => driver }, shape, type.Type)
    {
        (_dataset, _typeCode, _bandNumbers, _purpose) = (dataset, type.Code, [.. Enumerable.Range(1, shape.Bands)], $"Reading {path}");
        List<string> notes = [], files = [.. GdalScope.TakeTexts(GDALGetFileList(dataset)).Union(sources.Files)];
        var bands = new GdalBands(path, dataset, shape.Bands);
        Metadata = bands.Describe(notes, files) with { Georeference = GdalGeoreference.Read(dataset) };
        (Codings, Notes, Files) = (bands.Codings(), notes, files);
        IsSwath = Metadata.Georeference is null && GdalGeoreference.HasSwathLocation(dataset);

        nint first = GDALGetRasterBand(dataset, 1);
        _mask = shape.Bands < GDALGetRasterCount(dataset) ? GDALGetRasterBand(dataset, shape.Bands + 1) : GDALGetMaskFlags(first) == MaskPerDataset ? GDALGetMaskBand(first) : 0;
        if (_mask != 0)
        {
            notes.Add("Pixels that its alpha band or internal mask marks as empty are read as missing.");
        }

        // A plain VRT's blocks are nominal; what must not be decoded twice are those of its sources.
        RasterShape own = BlockOf(dataset), source = sources.LargestBlock;
        RasterShape batch = BlockSizes.Grow(driver == "VRT" && own.Columns <= 128 && source.Rows > 0 ? source : own, shape);
        long interleavedBytes = Math.Max(batch.ValueCount, source.ValueCount) * SampleType.Size();
        batch = BlockSizes.Require(path, batch with { Bands = (int)Math.Clamp(BlockSizes.Target / batch.Extent.PixelCount, 1, batch.Bands) });
        _cache = new BlockCache(shape, batch, Decode);

        // The TIFF driver keeps its last block itself. The others rely on GDAL's cache to hold every band of one.
        long cacheBytes = driver == "GTiff" ? 0 : Math.Min(2 * interleavedBytes, 2L << 30);
        GDALSetCacheMax64(Math.Max(cacheBytes, GDALGetCacheMax64()));
        ReadingBytes = _cache.MemoryBytes + (_cache.BatchValues * SampleType.Size()) + (2 * interleavedBytes) + Math.Max(0, cacheBytes - GdalScope.CacheBytes);
    }

    internal override long ReadingBytes { get; }

    public static GdalRaster Open(string path)
    {
        using GdalScope scope = GdalScope.Enter($"Reading {path}");
        var sources = new LocalSources(path);
        nint dataset = GDALOpenEx(System.IO.Path.GetFullPath(path), Raster | VerboseErrors, GdalScope.Drivers, 0, 0);
        if (dataset == 0)
        {
            throw Damaged(path);
        }

        try
        {
            RasterShape shape = RasterLimits.Require(path, GDALGetRasterYSize(dataset), GDALGetRasterXSize(dataset), GDALGetRasterCount(dataset));
            BlockSizes.Require(path, BlockOf(dataset) with { Bands = 1 });
            shape = HasAlpha(dataset, shape) ? shape with { Bands = shape.Bands - 1 } : shape;
            return new GdalRaster(path, dataset, GdalScope.Text(GDALGetDescription(GDALGetDatasetDriver(dataset)))!, shape, TypeOf(path, dataset, shape.Bands), sources);
        }
        catch
        {
            GDALClose(dataset);
            throw;
        }
    }

    public static RasterShape BlockOf(nint dataset)
    {
        GDALGetBlockSize(GDALGetRasterBand(dataset, 1), out int columns, out int rows);
        bool byBand = GdalScope.Text(GDALGetMetadataItem(dataset, "INTERLEAVE", "IMAGE_STRUCTURE")) == "BAND";
        return new RasterShape(rows, columns, byBand ? 1 : GDALGetRasterCount(dataset));
    }

    public static FusionInputException Damaged(string path) => new($"{path} cannot be read; it may be truncated or damaged. GDAL says: {GdalScope.LastError}.");

    private protected override void ReadInside(RasterWindow window, Span<float> destination)
    {
        ObjectDisposedException.ThrowIf(_dataset == 0, this);
        _cache.Read(window, destination);
    }

    private protected override void Close()
    {
        _cache.Dispose();
        if (Interlocked.Exchange(ref _dataset, 0) is not 0 and nint dataset)
        {
            using GdalScope scope = GdalScope.Enter(_purpose);
            GDALClose(dataset);
        }
    }

    private static (int Code, SampleType Type) TypeOf(string path, nint dataset, int bands)
    {
        int[] codes = [.. Enumerable.Range(1, bands).Select(number => GDALGetRasterDataType(GDALGetRasterBand(dataset, number))).Distinct()];
        SampleType[] types = [.. codes.Select(code => GdalTypes.ToSampleType(code) ?? throw new FusionInputException($"{path} holds complex numbers, and only real values can be fused."))];
        bool signedBytes = codes is [GdalTypes.Byte] && GdalScope.Text(GDALGetMetadataItem(GDALGetRasterBand(dataset, 1), "PIXELTYPE", "IMAGE_STRUCTURE")) == "SIGNEDBYTE";
        SampleType common = types.Length == 1 ? types[0] : types.All(type => type.Size() <= 2 || type == SampleType.Float32) ? SampleType.Float32 : SampleType.Float64;
        return (GdalTypes.CodeOf(common), signedBytes ? SampleType.Int8 : common);
    }

    // GDAL labels the fourth of four 8-bit bands as alpha even when it is near infrared, so its values must agree with the label.
    private static bool HasAlpha(nint dataset, RasterShape shape)
    {
        nint last = GDALGetRasterBand(dataset, shape.Bands);
        if (shape.Bands == 1 || GDALGetRasterColorInterpretation(last) != AlphaBand)
        {
            return false;
        }

        (int rows, int columns) = (Math.Min(shape.Rows, 256), Math.Min(shape.Columns, 256));
        float[] centre = new float[rows * columns];
        int status = GDALRasterIO(last, 0, (shape.Columns - columns) / 2, (shape.Rows - rows) / 2, columns, rows, MemoryMarshal.AsBytes(centre.AsSpan()), columns, rows, GdalTypes.Float32, 0, 0);
        return status == 0 && centre.All(value => value is 0 or byte.MaxValue or short.MaxValue or ushort.MaxValue);
    }

    private void Decode(RasterWindow block, int firstBand, int bandCount, Span<float> destination)
    {
        using GdalScope scope = GdalScope.Enter(_purpose);
        int pixels = (int)block.PixelCount, size = SampleType.Size();
        _stored ??= GC.AllocateUninitializedArray<byte>((int)_cache.BatchValues * size);
        int status = GDALDatasetRasterIOEx(
            _dataset, 0, block.Column, block.Row, block.Columns, block.Rows, _stored, block.Columns, block.Rows, _typeCode, bandCount, _bandNumbers.AsSpan(firstBand), 0, 0, 0, 0);

        // A VRT whose source fails reports the error but still returns success.
        if (status != 0 || GdalScope.HasFailed)
        {
            throw Damaged(Path);
        }

        for (int band = 0; band < bandCount; band++)
        {
            SampleDecoder.Decode(SampleType, _stored.AsSpan(band * pixels * size), Codings[firstBand + band], destination.Slice(band * pixels, pixels));
        }

        if (_mask != 0)
        {
            ApplyMask(block, _stored.AsSpan(0, pixels), destination);
        }
    }

    private void ApplyMask(RasterWindow block, Span<byte> valid, Span<float> destination)
    {
        if (GDALRasterIO(_mask, 0, block.Column, block.Row, block.Columns, block.Rows, valid, block.Columns, block.Rows, GdalTypes.Byte, 0, 0) != 0)
        {
            throw Damaged(Path);
        }

        for (int start = 0; start < destination.Length && valid.Contains((byte)0); start += valid.Length)
        {
            for (int pixel = 0; pixel < valid.Length; pixel++)
            {
                destination[start + pixel] = valid[pixel] == 0 ? float.NaN : destination[start + pixel];
            }
        }
    }
}
