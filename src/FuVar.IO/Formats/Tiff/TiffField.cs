using System.Buffers.Binary;
using System.Text;

namespace FuVar.IO.Tiff;

/// <summary>The tags of TIFF 6.0 that are used here, and GDAL's two.</summary>
internal enum TiffTag
{
    SubfileType = 254,
    Columns = 256,
    Rows = 257,
    BitsPerSample = 258,
    Compression = 259,
    Photometric = 262,
    FillOrder = 266,
    StripOffsets = 273,
    Orientation = 274,
    Bands = 277,
    RowsPerStrip = 278,
    StripBytes = 279,
    Planar = 284,
    Predictor = 317,
    TileColumns = 322,
    TileRows = 323,
    TileOffsets = 324,
    TileBytes = 325,
    ExtraSamples = 338,
    SampleFormat = 339,
    GdalMetadata = 42112,
    GdalNoData = 42113,
}

internal enum TiffType
{
    Text = 2,
    UInt16 = 3,
    UInt32 = 4,
    UInt64 = 16,
}

/// <summary>The values of the Compression tag that are handled without GDAL.</summary>
internal enum TiffCompression
{
    None = 1,
    Deflate = 8,
    OldDeflate = 32946,
    Zstd = 50000,
}

/// <summary>A tag's values, little-endian.</summary>
internal sealed record TiffField(TiffType Type, byte[] Data)
{
    public static int SizeOf(TiffType type) => (int)type switch { 3 or 8 => 2, 4 or 9 or 11 or 13 => 4, 5 or 10 or 12 or 16 or 17 or 18 => 8, _ => 1 };

    public static TiffField Of(string text) => new(TiffType.Text, Encoding.UTF8.GetBytes(text + "\0"));

    public static TiffField Of(TiffType type, params ReadOnlySpan<long> numbers)
    {
        int size = SizeOf(type);
        byte[] data = new byte[numbers.Length * size];
        Span<byte> wide = stackalloc byte[sizeof(long)];
        for (int index = 0; index < numbers.Length; index++)
        {
            BinaryPrimitives.WriteInt64LittleEndian(wide, numbers[index]);
            wide[..size].CopyTo(data.AsSpan(index * size));
        }

        return new TiffField(type, data);
    }

    public static long NumberOf(ReadOnlySpan<byte> bytes) => bytes.Length switch
    {
        2 => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
        4 => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
        _ => BinaryPrimitives.ReadInt64LittleEndian(bytes),
    };

    public long[] Numbers()
    {
        int size = SizeOf(Type);
        long[] numbers = new long[Type is TiffType.UInt16 or TiffType.UInt32 or TiffType.UInt64 ? Data.Length / size : 0];
        for (int index = 0; index < numbers.Length; index++)
        {
            numbers[index] = NumberOf(Data.AsSpan(index * size, size));
        }

        return numbers;
    }
}
