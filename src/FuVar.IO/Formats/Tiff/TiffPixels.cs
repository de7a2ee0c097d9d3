using System.Buffers;
using System.IO.Compression;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Samples;

namespace FuVar.IO.Tiff;

/// <summary>
/// The pixels of a plain, Deflate or Zstandard TIFF, without GDAL. Plain tiles are read where they lie. Others are unpacked
/// a few rows at a time, so that a thread never holds a whole tile, which has 28 MB in a cube of 218 interleaved bands.
/// </summary>
internal sealed class TiffPixels : StoredPixels
{
    // Rows are unpacked in pieces that stay in the L2 cache. Low strips are joined into blocks of about this many rows:
    // few enough that threads which read neighbouring rows decode different blocks.
    private const int PieceBytes = 256 << 10, BlockRows = 16;

    // A Zstandard window at the levels that GDAL uses by default, and what zlib needs, with its buffers.
    private const int ZstdBytes = 8 << 20, DeflateBytes = 256 << 10;

    private const int LongestRow = 256 << 20, Interleaved = 1, YCbCr = 6;

    private readonly InputBytes _file;
    private readonly RasterShape _shape, _tile;
    private readonly SampleType _type;
    private readonly TiffCompression _compression;
    private readonly int _predictor;
    private readonly long[] _offsets, _lengths;
    private readonly bool _isTiled;
    private DecodedBlocks? _blocks;

    private TiffPixels(InputBytes file, TiffDirectory tags, RasterShape shape, SampleType type)
    {
        (_file, _shape, _type, _isTiled) = (file, shape, type, tags.Fields.ContainsKey(TiffTag.TileOffsets));
        (_compression, _predictor) = ((TiffCompression)tags.Number(TiffTag.Compression, 1), (int)tags.Number(TiffTag.Predictor, TiffPredictor.None));
        _offsets = tags.Numbers(_isTiled ? TiffTag.TileOffsets : TiffTag.StripOffsets);
        _lengths = tags.Numbers(_isTiled ? TiffTag.TileBytes : TiffTag.StripBytes);
        _tile = new RasterShape(
            (int)Math.Clamp(
                _isTiled ? tags.Number(TiffTag.TileRows, 0) : Math.Min(tags.Number(TiffTag.RowsPerStrip, shape.Rows), shape.Rows), 1, RasterLimits.Side),
            (int)Math.Clamp(_isTiled ? tags.Number(TiffTag.TileColumns, 0) : shape.Columns, 1, RasterLimits.Side),
            tags.Number(TiffTag.Planar, Interleaved) == Interleaved ? shape.Bands : 1);
    }

    public override long MemoryBytes => (_blocks?.MemoryBytes ?? 0) + (2L * sizeof(long) * _offsets.Length);

    public override DecoderMemory? Decoders => _blocks?.Decoders;

    private int Across => (_shape.Columns + _tile.Columns - 1) / _tile.Columns;

    private int Down => (_shape.Rows + _tile.Rows - 1) / _tile.Rows;

    private long RowBytes => (long)_tile.Columns * _tile.Bands * _type.Size();

    /// <summary>Null for a file that is better left to GDAL, which has already found its shape and type.</summary>
    public static TiffPixels? TryOpen(string path, RasterShape shape, SampleType type)
    {
        InputBytes file = InputBytes.Open(path);
        TiffPixels? pixels = null;
        try
        {
            bool Holds(TiffDirectory tags) => tags.Number(TiffTag.Columns, 0) == shape.Columns && tags.Number(TiffTag.Rows, 0) == shape.Rows
                && tags.Number(TiffTag.Bands, 1) == shape.Bands && tags.Number(TiffTag.BitsPerSample, 1) == 8 * type.Size()
                && tags.Number(TiffTag.FillOrder, 1) == 1 && tags.Number(TiffTag.Photometric, 1) < YCbCr;
            pixels = TiffDirectory.Read(file) is { } tags && Holds(tags) && new TiffPixels(file, tags, shape, type) is var found && found.IsRegular()
                ? found
                : null;
            pixels?.PrepareBlocks();
            return pixels;
        }
        finally
        {
            if (pixels is null)
            {
                file.Dispose();
            }
        }
    }

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination)
    {
        if (_blocks is not null)
        {
            _blocks.Read(window, codings, destination);
            return;
        }

        for (int band = 0; band < _shape.Bands; band += _tile.Bands)
        {
            for (int row = window.Row / _tile.Rows * _tile.Rows; row < window.EndRow; row += _tile.Rows)
            {
                for (int column = window.Column / _tile.Columns * _tile.Columns; column < window.EndColumn; column += _tile.Columns)
                {
                    var area = new RasterWindow(row, column, _tile.Rows, _tile.Columns);
                    var tile = new RawBlock(_file, _offsets[IndexOf(band, row, column)], area, _tile.Bands, _type, BandAxis.Last) { FirstBand = band };
                    tile.Read(codings, new Planes(window, destination));
                }
            }
        }
    }

    public override void Announce(RasterWindow window, Reads reads) => _blocks?.Announce(window, reads);

    public override void Dispose()
    {
        _blocks?.Dispose();
        _file.Dispose();
    }

    // A header that asks for a preset dictionary gives an exception whose type .NET does not expose.
    private static bool IsDamage(Exception error) =>
        error is InvalidDataException or EndOfStreamException or ZstdSharp.ZstdException || error.GetType().Name == "ZLibException";

    private int IndexOf(int band, int row, int column) => (((band / _tile.Bands * Down) + (row / _tile.Rows)) * Across) + (column / _tile.Columns);

    /// <summary>A last strip holds only the rows that are left, while tiles are padded.</summary>
    private int StoredRows(int row) => _isTiled ? _tile.Rows : Math.Min(_tile.Rows, _shape.Rows - row);

    /// <summary>Whether the codec is one of ours and every tile is there. GDAL fills sparse files, and words what is wrong with others.</summary>
    private bool IsRegular() =>
        Enum.IsDefined(_compression) && _predictor is >= TiffPredictor.None and <= TiffPredictor.FloatingPoint && RowBytes <= LongestRow
        && _offsets.Length == (long)Across * Down * (_shape.Bands / _tile.Bands) && _lengths.Length == _offsets.Length
        && Enumerable.Range(0, _offsets.Length).All(index => _offsets[index] > 0 && _lengths[index] <= _file.Length - _offsets[index]
            && _lengths[index] >= (_compression == TiffCompression.None ? StoredRows(index / Across % Down * _tile.Rows) * RowBytes : 1));

    private void PrepareBlocks()
    {
        if (_compression != TiffCompression.None)
        {
            long decoderBytes = (4 * Math.Max(PieceBytes, RowBytes)) + (_compression == TiffCompression.Zstd ? ZstdBytes : DeflateBytes);
            _blocks = new DecodedBlocks(
                _shape, (_tile.Rows * Math.Max(1, BlockRows / _tile.Rows), _tile.Columns), _type, _tile.Bands > 1 ? BandAxis.Last : BandAxis.First,
                new DecoderMemory(decoderBytes, _shape.Bands, isSerial: false), Decode);
        }
    }

    private void Decode(RasterWindow block, ref BlockOutput output)
    {
        int rowBytes = (int)RowBytes, keptBytes = block.Columns * _tile.Bands * _type.Size(), filled = 0;
        byte[] piece = ArrayPool<byte>.Shared.Rent(Math.Max(PieceBytes, rowBytes)), spare = ArrayPool<byte>.Shared.Rent(rowBytes);
        using ZstdSharp.Decompressor? zstd = _compression == TiffCompression.Zstd ? new() : null;
        try
        {
            for (int band = 0; band < _shape.Bands; band += _tile.Bands)
            {
                for (int top = block.Row; top < block.EndRow; top += _tile.Rows)
                {
                    using Stream tile = Unpack(IndexOf(band, top, block.Column), zstd);
                    for (int row = top, end = top + StoredRows(top), rows; row < end; row += rows)
                    {
                        if (piece.Length - filled < rowBytes)
                        {
                            output.Append(piece.AsSpan(0, filled));
                            filled = 0;
                        }

                        rows = Math.Min(end - row, (piece.Length - filled) / rowBytes);
                        tile.ReadExactly(piece.AsSpan(filled, rows * rowBytes));
                        filled += Restore(piece.AsSpan(filled), Math.Min(rows, block.EndRow - row), keptBytes, spare);
                    }

                    // The checksum follows the last byte.
                    _ = tile.ReadByte();
                }
            }

            output.Append(piece.AsSpan(0, filled));
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new FusionInputException(
                $"{_file.Name} cannot be read; it may be truncated or damaged. Its block at row {block.Row + 1}, column {block.Column + 1} does not unpack.",
                error);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(piece);
            ArrayPool<byte>.Shared.Return(spare);
        }
    }

    private Stream Unpack(int index, ZstdSharp.Decompressor? zstd)
    {
        var packed = new ByteStream(_file, _offsets[index], _lengths[index]);
        return zstd is not null ? new ZstdSharp.DecompressionStream(packed, zstd) : new ZLibStream(packed, CompressionMode.Decompress);
    }

    /// <summary>Undoes the predictor and closes up the padding of the first rows, and returns the bytes that they then take.</summary>
    private int Restore(Span<byte> stored, int rows, int keptBytes, Span<byte> spare)
    {
        int rowBytes = (int)RowBytes;
        for (int row = 0; row < rows; row++)
        {
            Span<byte> line = stored.Slice(row * rowBytes, rowBytes);
            TiffPredictor.Undo(_predictor, line, _type.Size(), _tile.Bands, spare);
            line[..keptBytes].CopyTo(stored[(row * keptBytes)..]);
        }

        return Math.Max(rows, 0) * keptBytes;
    }
}
