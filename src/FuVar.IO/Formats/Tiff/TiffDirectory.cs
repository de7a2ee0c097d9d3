using System.Buffers.Binary;
using FuVar.IO.Files;

namespace FuVar.IO.Tiff;

/// <summary>The tags of one image in a little-endian TIFF or BigTIFF file.</summary>
internal sealed class TiffDirectory
{
    // Enough for the offsets of eight million tiles.
    private const int LargestField = 64 << 20, MostFields = 4096;

    public SortedDictionary<TiffTag, TiffField> Fields { get; } = [];

    /// <summary>The file's first directory; null if the file is big-endian, is no TIFF, or is too odd to be read here.</summary>
    public static TiffDirectory? Read(InputBytes file)
    {
        ReadOnlySpan<byte> start = file.ReadStart(stackalloc byte[16]);
        bool isBig = start.StartsWith("II+\0\b\0\0\0"u8);
        int word = isBig ? 8 : 4, countBytes = isBig ? 8 : 2, entryBytes = 4 + (2 * word);
        if (!BitConverter.IsLittleEndian || start.Length < 16 || !(isBig || start.StartsWith("II*\0"u8)))
        {
            return null;
        }

        long offset = Number(start.Slice(word, word));
        if (Take(file, offset, countBytes) is not { } counted || Number(counted) is not (> 0 and <= MostFields and long count)
            || Take(file, offset + countBytes, count * entryBytes) is not { } entries)
        {
            return null;
        }

        var directory = new TiffDirectory();
        long total = 0;
        foreach (byte[] entry in entries.Chunk(entryBytes))
        {
            var type = (TiffType)Number(entry.AsSpan(2, 2));
            long bytes = Math.Clamp(Number(entry.AsSpan(4, word)), -1, int.MaxValue) * TiffField.SizeOf(type);
            total += bytes;
            byte[]? data = bytes < 0 || total > 2L * LargestField ? null
                : bytes <= word ? entry.AsSpan(4 + word, (int)bytes).ToArray()
                : Take(file, Number(entry.AsSpan(4 + word)), bytes);
            if (data is null || !directory.Fields.TryAdd((TiffTag)Number(entry.AsSpan(0, 2)), new TiffField(type, data)))
            {
                return null;
            }
        }

        return directory;
    }

    /// <summary>Empty if the tag is absent or holds no whole numbers.</summary>
    public long[] Numbers(TiffTag tag) => Fields.GetValueOrDefault(tag)?.Numbers() ?? [];

    public long Number(TiffTag tag, long absent) => Numbers(tag) is [long first, ..] ? first : absent;

    /// <summary>The directory, followed by the values that do not fit in it, as they are to stand at an even offset.</summary>
    public byte[] ToBytes(long offset, long next, bool isBig)
    {
        int word = isBig ? 8 : 4;
        using MemoryStream entries = new(), values = new();
        long valuesAt = offset + (isBig ? 8 : 2) + (Fields.Count * (4 + (2 * word))) + word;
        Put(entries, Fields.Count, isBig ? 8 : 2);
        foreach ((TiffTag tag, TiffField field) in Fields)
        {
            Put(entries, (long)tag, 2);
            Put(entries, (long)field.Type, 2);
            Put(entries, field.Data.Length / TiffField.SizeOf(field.Type), word);
            if (field.Data.Length <= word)
            {
                entries.Write([.. field.Data, .. new byte[word - field.Data.Length]]);
                continue;
            }

            Put(entries, valuesAt + values.Length, word);
            values.Write(field.Data);
            values.Write(new byte[field.Data.Length % 2]);
        }

        Put(entries, next, word);
        values.WriteTo(entries);
        return entries.ToArray();
    }

    private static void Put(Stream stream, long number, int size)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, number);
        stream.Write(bytes[..size]);
    }

    private static long Number(ReadOnlySpan<byte> bytes) => TiffField.NumberOf(bytes);

    private static byte[]? Take(InputBytes file, long offset, long length)
    {
        if (offset < 0 || length > LargestField || length > file.Length - offset)
        {
            return null;
        }

        byte[] bytes = new byte[length];
        file.Read(offset, bytes);
        return bytes;
    }
}
