using System.Text;
using FuVar.IO.Files;
using FuVar.IO.Formats;

namespace FuVar.IO.Tiff;

/// <summary>
/// Writes finished tiles as a compressed TIFF, in the order of a Cloud Optimized GeoTIFF: every directory first, then the
/// smallest overview, and the full image last. Threads compress at once but take their places in turn, so the bytes never vary.
/// </summary>
internal sealed class PackedTiff
{
    private const int ReducedImage = 1;

    // GDAL's description of the layout. Each tile stands between its length and a repeat of its last four bytes.
    private const string CloudLayout =
        "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\nBLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n ";

    private readonly object _turns = new();
    private readonly StagedFile _file;
    private readonly RawTiles[] _levels;
    private readonly RasterWriteOptions _options;
    private readonly long[][] _offsets, _lengths;
    private long _end;
    private int _turn;

    private PackedTiff(StagedFile file, RawTiles[] levels, RasterWriteOptions options)
    {
        (_file, _levels, _options) = (file, levels, options);
        _offsets = [.. levels.Select(level => new long[level.Layout.Count])];
        _lengths = [.. levels.Select(level => new long[level.Layout.Count])];
    }

    private int Margin => _options.CloudOptimized ? sizeof(uint) : 0;

    public static void Write(StagedFile file, RawTiles[] levels, IReadOnlyDictionary<TiffTag, TiffField> tags, RasterWriteOptions options, CompressionPass pass)
    {
        var tiff = new PackedTiff(file, levels, options);
        tiff._end = tiff.Head(tags).Length;
        for (int level = levels.Length - 1; level >= 0; level--)
        {
            tiff._turn = 0;
            pass.Share(levels[level].Layout.Count, indices => tiff.WriteTiles(level, indices));
        }

        file.Write(0, tiff.Head(tags));
    }

    private byte[] Head(IReadOnlyDictionary<TiffTag, TiffField> tags)
    {
        bool isBig = TileLayout.NeedsBigTiff(_levels.Select(level => level.Layout));
        string ghost = _options.CloudOptimized
            ? FormattableString.Invariant($"GDAL_STRUCTURAL_METADATA_SIZE={CloudLayout.Length:D6} bytes\n{CloudLayout}")
            : "";
        byte[] between = [.. Encoding.ASCII.GetBytes(ghost), .. new byte[ghost.Length % 2]];
        List<byte> head = [.. TileLayout.Header(isBig, TileLayout.Header(isBig, 0).Length + between.Length), .. between];
        foreach ((int level, RawTiles tiles) in _levels.Index())
        {
            IEnumerable<KeyValuePair<TiffTag, TiffField>> own = level == 0 ? tags
                : [new(TiffTag.SubfileType, TiffField.Of(TiffType.UInt32, ReducedImage)), new(TiffTag.GdalNoData, tags[TiffTag.GdalNoData])];
            TiffDirectory directory =
                tiles.Layout.Directory(own.Concat(TileCompressor.Tags(tiles.Layout.Type, _options.Codec)), _offsets[level], _lengths[level], isBig);
            long next = level + 1 < _levels.Length ? head.Count + directory.ToBytes(0, 0, isBig).Length : 0;
            head.AddRange(directory.ToBytes(head.Count, next, isBig));
        }

        return [.. head];
    }

    private void WriteTiles(int level, IEnumerable<int> indices)
    {
        RawTiles tiles = _levels[level];
        using var compressor = new TileCompressor(tiles.Layout, _options.Codec);
        byte[] raw = new byte[tiles.Layout.TileBytes];
        foreach (int index in indices)
        {
            ReadOnlySpan<byte> packed = [];
            try
            {
                tiles.Read(index, raw);
                packed = compressor.Compress(raw);
            }
            finally
            {
                // Even a tile that failed takes its turn, or the threads behind it would wait for ever.
                (_offsets[level][index], _lengths[level][index]) = (TakePlace(index, packed.Length), packed.Length);
            }

            long offset = _offsets[level][index];
            _file.Write(offset, packed);
            if (Margin > 0)
            {
                _file.Write(offset - Margin, TiffField.Of(TiffType.UInt32, packed.Length).Data);
                _file.Write(offset + packed.Length, packed[^Margin..]);
            }
        }
    }

    private long TakePlace(int index, int length)
    {
        lock (_turns)
        {
            while (_turn != index)
            {
                Monitor.Wait(_turns);
            }

            (_turn, _end) = (index + 1, _end + Margin + length + Margin);
            Monitor.PulseAll(_turns);
            return _end - Margin - length;
        }
    }
}
