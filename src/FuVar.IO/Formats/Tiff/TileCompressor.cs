using System.IO.Compression;
using System.Runtime.InteropServices;
using FuVar.IO.Samples;
using ZstdSharp.Unsafe;

namespace FuVar.IO.Tiff;

/// <summary>Applies the predictor and the codec to one tile after another, on one thread.</summary>
internal sealed class TileCompressor(TileLayout layout, RasterCompression codec) : IDisposable
{
    // After the predictor, a spectrometer's noise leaves few repeats to find, so slower levels gain next to nothing.
    // Below zero, Zstandard only removes repeats, and so shows at little cost whether a tile has any.
    private const int ZstdLevel = 1, RepeatsOnlyLevel = -1;

    // On a tile without repeats, Deflate is both smaller and about twice as fast if it does not look for them.
    private static readonly ZLibCompressionOptions Searching = new() { CompressionLevel = 3 };
    private static readonly ZLibCompressionOptions RunsOnly = new() { CompressionLevel = 3, CompressionStrategy = ZLibCompressionStrategy.RunLengthEncoding };

    private readonly byte[] _predicted = new byte[layout.TileBytes], _packed = new byte[layout.TileBytes + (layout.TileBytes / 8) + 1024];
    private readonly ZstdSharp.Compressor _zstd = codec == RasterCompression.Zstd ? Hasty() : new(RepeatsOnlyLevel);

    /// <summary>The tags that tell a reader how to undo this.</summary>
    public static Dictionary<TiffTag, TiffField> Tags(SampleType type, RasterCompression codec) => codec == RasterCompression.None ? [] : new()
    {
        [TiffTag.Compression] = TiffField.Of(TiffType.UInt16, (long)(codec == RasterCompression.Zstd ? TiffCompression.Zstd : TiffCompression.Deflate)),
        [TiffTag.Predictor] = TiffField.Of(TiffType.UInt16, type == SampleType.Float32 ? TiffPredictor.FloatingPoint : TiffPredictor.Horizontal),
    };

    /// <summary>The result lasts until the next call.</summary>
    public ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> tile)
    {
        if (codec == RasterCompression.None)
        {
            return tile;
        }

        for (int start = 0, lineBytes = layout.TileBytes / layout.TileRows; start < tile.Length; start += lineBytes)
        {
            if (layout.Type == SampleType.Float32)
            {
                TiffPredictor.Apply(MemoryMarshal.Cast<byte, float>(tile.Slice(start, lineBytes)), _predicted.AsSpan(start));
            }
            else
            {
                TiffPredictor.Apply(MemoryMarshal.Cast<byte, short>(tile.Slice(start, lineBytes)), MemoryMarshal.Cast<byte, short>(_predicted.AsSpan(start)));
            }
        }

        int length = _zstd.Wrap(_predicted.AsSpan(), _packed.AsSpan());
        if (codec == RasterCompression.Zstd)
        {
            return _packed.AsSpan(0, length);
        }

        using var packed = new MemoryStream(_packed);
        using (var deflate = new ZLibStream(packed, length < tile.Length / 2 ? Searching : RunsOnly, leaveOpen: true))
        {
            deflate.Write(_predicted);
        }

        return _packed.AsSpan(0, (int)packed.Position);
    }

    public void Dispose() => _zstd.Dispose();

    /// <summary>Looks for repeats at fewer places, which takes a quarter less time for one or two per cent more bytes.</summary>
    private static ZstdSharp.Compressor Hasty()
    {
        // Skipping places would otherwise also turn off the coding of single bytes: ZSTD_c_literalCompressionMode.
        const int Skipped = 8, Enable = 1;
        var zstd = new ZstdSharp.Compressor(ZstdLevel);
        zstd.SetParameter(ZSTD_cParameter.ZSTD_c_targetLength, Skipped);
        zstd.SetParameter(ZSTD_cParameter.ZSTD_c_experimentalParam5, Enable);
        return zstd;
    }
}
