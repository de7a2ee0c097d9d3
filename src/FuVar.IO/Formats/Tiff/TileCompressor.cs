using System.IO.Compression;
using System.Runtime.InteropServices;
using FuVar.IO.Samples;

namespace FuVar.IO.Tiff;

/// <summary>Applies the predictor and the codec to one tile after another, on one thread.</summary>
internal sealed class TileCompressor(TileLayout layout, RasterCompression codec) : IDisposable
{
    // After the predictor, a spectrometer's noise leaves few repeats to find, so the slower levels gain next to nothing.
    private const int ZstdLevel = 1;
    private static readonly ZLibCompressionOptions Deflate = new() { CompressionLevel = 2, CompressionStrategy = ZLibCompressionStrategy.RunLengthEncoding };

    private readonly byte[] _predicted = new byte[layout.TileBytes], _packed = new byte[layout.TileBytes + (layout.TileBytes / 8) + 1024];
    private readonly ZstdSharp.Compressor? _zstd = codec == RasterCompression.Zstd ? new(ZstdLevel) : null;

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

        if (_zstd is not null)
        {
            return _packed.AsSpan(0, _zstd.Wrap(_predicted.AsSpan(), _packed.AsSpan()));
        }

        using var packed = new MemoryStream(_packed);
        using (var deflate = new ZLibStream(packed, Deflate, leaveOpen: true))
        {
            deflate.Write(_predicted);
        }

        return _packed.AsSpan(0, (int)packed.Position);
    }

    public void Dispose() => _zstd?.Dispose();
}
