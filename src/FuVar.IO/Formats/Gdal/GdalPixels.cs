using System.Buffers;
using System.Collections.Concurrent;
using FuVar.IO.Formats;
using FuVar.IO.Samples;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>Pixels that GDAL decodes. One dataset serves one thread at a time, so more are opened as more threads come.</summary>
internal sealed class GdalPixels : StoredPixels
{
    private readonly ConcurrentStack<nint> _idle = [];
    private readonly string _path, _driver;
    private readonly RasterShape _shape, _batch;
    private readonly int _page, _typeCode, _size;
    private readonly int[] _bandNumbers;
    private readonly int? _bandsBeforeAlpha;
    private readonly DecodedBlocks _blocks;
    private readonly Jpeg2000Band? _direct;

    private GdalPixels((string Path, int Page, string Driver) file, RasterShape shape, (int Code, SampleType Type) type, RasterShape own, int? bandsBeforeAlpha)
    {
        (string path, int page, string driver) = file;
        (_path, _page, _driver) = (path, page, driver);
        _shape = shape;
        _typeCode = type.Code;
        _size = type.Type.Size();
        _bandsBeforeAlpha = bandsBeforeAlpha;
        _bandNumbers = [.. Enumerable.Range(1, shape.Bands)];
        RasterShape block = BlockSizes.Grow(own, shape);
        long interleavedBytes = Math.Max(block.ValueCount, own.ValueCount) * _size;
        _batch = IsSequential
            ? shape with { Rows = Math.Clamp(BlockSizes.Target / (shape.Columns * shape.Bands), 1, shape.Rows) }
            : BlockSizes.Require(path, block with { Bands = (int)Math.Clamp(BlockSizes.Target / block.Extent.PixelCount, 1, block.Bands) });

        // The TIFF driver keeps its last block itself. The others rely on GDAL's cache to hold every band of one.
        long cacheBytes = driver == "GTiff" ? 0 : Math.Min(2 * interleavedBytes, 2L << 30);
        GDALSetCacheMax64(Math.Max(cacheBytes, GDALGetCacheMax64()));

        // A decoder holds a block packed and unpacked; OpenJPEG also holds it as 32-bit numbers. A VRT's handles may share their sources.
        long decoderBytes = (_batch.ValueCount * _size) + (2 * interleavedBytes) + (driver == "JP2OpenJPEG" ? interleavedBytes / _size * sizeof(int) : 0);
        var memory = new DecoderMemory(decoderBytes, shape.Bands, isSerial: IsSequential || driver == "VRT");
        _direct = driver == "JP2OpenJPEG" && bandsBeforeAlpha is null && _size == sizeof(short) ? Jpeg2000Band.TryOpen(path, shape, own) : null;
        _blocks = IsSequential
            ? new DecodedBlocks(shape, (shape.Rows, shape.Columns), type.Type, BandAxis.Last, memory, DecodeRows)
            : new DecodedBlocks(shape, (_batch.Rows, _batch.Columns), type.Type, BandAxis.First, memory, DecodeBands) { DecodesParts = _direct is not null };
        MemoryBytes = _blocks.MemoryBytes + Math.Max(0, cacheBytes - GdalScope.CacheBytes);
    }

    public override long MemoryBytes { get; }

    public override DecoderMemory Decoders => _blocks.Decoders;

    /// <summary>JPEG and PNG can only be decoded from the top, so the whole image is one block.</summary>
    private bool IsSequential => _driver is "JPEG" or "PNG";

    /// <summary>The bands of a dataset, which passes to the result. <paramref name="own"/> is what must not be decoded twice.</summary>
    public static GdalPixels OfBands(
        (string Path, int Page, string Driver) file, nint dataset, RasterShape shape, (int Code, SampleType Type) type, RasterShape own)
    {
        var pixels = new GdalPixels(file, shape, type, own, bandsBeforeAlpha: null);
        pixels._idle.Push(dataset);
        return pixels;
    }

    /// <summary>The alpha band that follows <paramref name="shape"/>'s bands, or else the dataset's mask.</summary>
    public static GdalPixels OfMask((string Path, int Page, string Driver) file, RasterShape shape, RasterShape own) =>
        new(file, shape with { Bands = 1 }, (GdalTypes.CodeOf(SampleType.UInt16), SampleType.UInt16), own, bandsBeforeAlpha: shape.Bands);

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination) => _blocks.Read(window, codings, destination);

    public override void Announce(RasterWindow window, Reads reads) => _blocks.Announce(window, reads);

    public override void Dispose()
    {
        _blocks.Dispose();
        _direct?.Dispose();
        using GdalScope scope = GdalScope.Enter($"Reading {_path}");
        while (_idle.TryPop(out nint dataset))
        {
            GDALClose(dataset);
        }
    }

    private void DecodeBands(RasterWindow block, ref BlockOutput output)
    {
        if (!TryDirectly(block, ref output))
        {
            Decode(Enumerable.Range(0, _shape.Bands).Chunk(_batch.Bands).Select(bands => (block, bands[0], bands.Length)), ref output);
        }
    }

    // This needs no dataset, so a further thread opens none.
    private bool TryDirectly(RasterWindow block, ref BlockOutput output)
    {
        if (_direct is null)
        {
            return false;
        }

        byte[] buffer = ArrayPool<byte>.Shared.Rent((int)block.PixelCount * _size);
        bool decoded = _direct.TryDecode(block, buffer);
        if (decoded)
        {
            output.Append(buffer.AsSpan(0, (int)block.PixelCount * _size));
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return decoded;
    }

    private void DecodeRows(RasterWindow block, ref BlockOutput output) => Decode(
        Enumerable.Range(0, block.Rows).Chunk(_batch.Rows).Select(rows => (block with { Row = rows[0], Rows = rows.Length }, 0, _shape.Bands)), ref output);

    private void Decode(IEnumerable<(RasterWindow Window, int FirstBand, int Bands)> pieces, ref BlockOutput output)
    {
        using GdalScope scope = GdalScope.Enter($"Reading {_path}");
        nint dataset = _idle.TryPop(out nint idle) ? idle : GdalFiles.OpenRaster(_path, _page);
        byte[] buffer = ArrayPool<byte>.Shared.Rent((int)_batch.ValueCount * _size);
        try
        {
            foreach ((RasterWindow window, int firstBand, int bands) in pieces)
            {
                // A VRT whose source fails reports the error but still returns success.
                if (Fetch(dataset, window, firstBand, bands, buffer) != 0 || GdalScope.HasFailed || GdalFiles.HasFailed)
                {
                    throw GdalFiles.Damaged(_path);
                }

                output.Append(buffer.AsSpan(0, (int)window.PixelCount * bands * _size));
            }
        }
        finally
        {
            // None of the blocks in GDAL's cache will be read again.
            GDALFlushCache(dataset);
            _idle.Push(dataset);
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private int Fetch(nint dataset, RasterWindow window, int firstBand, int bands, Span<byte> buffer)
    {
        (int row, int column, int rows, int columns) = window;
        if (_bandsBeforeAlpha is not null)
        {
            int count = GDALGetRasterCount(dataset);
            nint mask = count > _bandsBeforeAlpha ? GDALGetRasterBand(dataset, count) : GDALGetMaskBand(GDALGetRasterBand(dataset, 1));
            return GDALRasterIO(mask, 0, column, row, columns, rows, buffer, columns, rows, _typeCode, 0, 0);
        }

        (long pixelBytes, long bandBytes) = IsSequential ? (bands * _size, _size) : (_size, window.PixelCount * _size);
        return GDALDatasetRasterIOEx(
            dataset, 0, column, row, columns, rows, buffer, columns, rows, _typeCode, bands, _bandNumbers.AsSpan(firstBand), pixelBytes, pixelBytes * columns,
            bandBytes, 0);
    }
}
