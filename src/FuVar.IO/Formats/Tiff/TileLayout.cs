using FuVar.IO.Samples;

namespace FuVar.IO.Tiff;

/// <summary>How an output, or one of its overviews, is cut into tiles: band after band, and row after row.</summary>
internal sealed record TileLayout(RasterShape Shape, SampleType Type, int TileRows, int TileColumns)
{
    // Below 2³², with room for directories and for tiles that compression makes longer.
    private const long LargestClassicTiff = 4_000_000_000;

    private const int BlackIsZero = 1, SeparatePlanes = 2, SignedInteger = 2, FloatingPoint = 3;

    public int Across => (Shape.Columns + TileColumns - 1) / TileColumns;

    public int Down => (Shape.Rows + TileRows - 1) / TileRows;

    public int Count => checked(Across * Down * Shape.Bands);

    public int TileBytes => TileRows * TileColumns * Type.Size();

    public long Bytes => (long)Across * Down * Shape.Bands * TileBytes;

    /// <summary>Tiles whose sides are multiples of 16, as TIFF requires, and divide the image about evenly, so that little padding is stored.</summary>
    public static TileLayout Even(RasterShape shape, SampleType type)
    {
        static int Side(int length, int largest)
        {
            int tiles = (length + largest - 1) / largest;
            return (length + (16 * tiles) - 1) / (16 * tiles) * 16;
        }

        return new(shape, type, Side(shape.Rows, 256), Side(shape.Columns, 512));
    }

    /// <summary>The square tiles that viewers and tile servers expect.</summary>
    public static TileLayout Square(RasterShape shape, SampleType type) => new(shape, type, 256, 256);

    public static bool NeedsBigTiff(IEnumerable<TileLayout> levels) => levels.Sum(level => level.Bytes) > LargestClassicTiff;

    public static byte[] Header(bool isBig, long firstDirectory) => isBig
        ? [.. "II+\0\b\0\0\0"u8, .. TiffField.Of(TiffType.UInt64, firstDirectory).Data]
        : [.. "II*\0"u8, .. TiffField.Of(TiffType.UInt32, firstDirectory).Data];

    public int IndexOf(int band, int down, int across) => (((band * Down) + down) * Across) + across;

    /// <summary>This image, and halves of it until one fits in a tile.</summary>
    public IEnumerable<TileLayout> WithOverviews() => Across * Down == 1
        ? [this]
        : (this with { Shape = Shape with { Rows = (Shape.Rows + 1) / 2, Columns = (Shape.Columns + 1) / 2 } }).WithOverviews().Prepend(this);

    /// <summary>The tags that describe the tiles, with others that describe the image.</summary>
    public TiffDirectory Directory(IEnumerable<KeyValuePair<TiffTag, TiffField>> others, long[] offsets, long[] lengths, bool isBig)
    {
        TiffField Each(long value, int count) => TiffField.Of(TiffType.UInt16, [.. Enumerable.Repeat(value, count)]);
        var directory = new TiffDirectory
        {
            Fields =
            {
                [TiffTag.Columns] = TiffField.Of(TiffType.UInt32, Shape.Columns),
                [TiffTag.Rows] = TiffField.Of(TiffType.UInt32, Shape.Rows),
                [TiffTag.BitsPerSample] = Each(8 * Type.Size(), Shape.Bands),
                [TiffTag.Compression] = TiffField.Of(TiffType.UInt16, (long)TiffCompression.None),
                [TiffTag.Photometric] = TiffField.Of(TiffType.UInt16, BlackIsZero),
                [TiffTag.Bands] = TiffField.Of(TiffType.UInt16, Shape.Bands),
                [TiffTag.Planar] = TiffField.Of(TiffType.UInt16, SeparatePlanes),
                [TiffTag.TileColumns] = TiffField.Of(TiffType.UInt16, TileColumns),
                [TiffTag.TileRows] = TiffField.Of(TiffType.UInt16, TileRows),
                [TiffTag.TileOffsets] = TiffField.Of(isBig ? TiffType.UInt64 : TiffType.UInt32, offsets),
                [TiffTag.TileBytes] = TiffField.Of(TiffType.UInt32, lengths),
                [TiffTag.SampleFormat] = Each(Type == SampleType.Float32 ? FloatingPoint : SignedInteger, Shape.Bands),
            },
        };
        if (Shape.Bands > 1)
        {
            directory.Fields[TiffTag.ExtraSamples] = Each(0, Shape.Bands - 1);
        }

        foreach ((TiffTag tag, TiffField field) in others)
        {
            directory.Fields[tag] = field;
        }

        return directory;
    }
}
