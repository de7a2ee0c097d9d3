using FuVar.IO.Files;

namespace FuVar.IO.Tiff;

/// <summary>The uncompressed tiles of an output or of one of its overviews.</summary>
internal sealed record RawTiles(TileLayout Layout, InputBytes Bytes, long[] Offsets)
{
    public void Read(int index, Span<byte> tile) => Bytes.Read(Offsets[index], tile[..Layout.TileBytes]);
}
