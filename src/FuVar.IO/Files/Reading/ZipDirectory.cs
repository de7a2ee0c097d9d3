using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace FuVar.IO.Files;

/// <summary>
/// The central directory of a zip file, by PKWARE's APPNOTE, with ZIP64. <c>ZipArchive</c> does not tell where a member
/// lies, which reading part of one from several threads needs.
/// </summary>
internal static class ZipDirectory
{
    private const int EndBytes = 22, LocatorBytes = 20, End64Bytes = 56, EntryBytes = 46, LocalBytes = 30;
    private const int Zip64Field = 1, EncryptedFlag = 1, UnixKindMask = 0xF000, UnixLink = 0xA000;

    /// <exception cref="InvalidDataException">It is no whole zip file.</exception>
    public static IEnumerable<ArchiveEntry> Read(InputBytes zip)
    {
        (long start, long length) = Find(zip);
        using var directory = new BufferedStream(new ByteStream(zip, start, length));
        byte[] header = new byte[EntryBytes];
        while (directory.Position < length)
        {
            directory.ReadExactly(header);
            if (!header.AsSpan().StartsWith("PK\x01\x02"u8))
            {
                throw new InvalidDataException("its directory is damaged");
            }

            int nameBytes = ReadUInt16LittleEndian(header.AsSpan(28)), extraBytes = ReadUInt16LittleEndian(header.AsSpan(30));
            byte[] rest = new byte[nameBytes + extraBytes + ReadUInt16LittleEndian(header.AsSpan(32))];
            directory.ReadExactly(rest);
            bool isLink = (ReadUInt16LittleEndian(header.AsSpan(40)) & UnixKindMask) == UnixLink;
            if (!isLink)
            {
                yield return Describe(header, Encoding.UTF8.GetString(rest, 0, nameBytes), rest.AsSpan(nameBytes, extraBytes));
            }
        }
    }

    /// <summary>Where a member's data starts, after its own header; −1 if there is no such header.</summary>
    public static long DataOffset(InputBytes zip, ArchiveEntry entry)
    {
        Span<byte> header = stackalloc byte[LocalBytes];
        if (entry.Offset <= zip.Length - LocalBytes)
        {
            zip.Read(entry.Offset, header);
        }

        return header.StartsWith("PK\x03\x04"u8) ? entry.Offset + LocalBytes + ReadUInt16LittleEndian(header[26..]) + ReadUInt16LittleEndian(header[28..]) : -1;
    }

    private static (long Start, long Length) Find(InputBytes zip)
    {
        // Only a comment, of at most 65535 bytes, follows the end record.
        byte[] tail = new byte[Math.Min(zip.Length, LocatorBytes + EndBytes + ushort.MaxValue)];
        zip.Read(zip.Length - tail.Length, tail);
        int end = tail.AsSpan(0, Math.Max(0, tail.Length - EndBytes + 4)).LastIndexOf("PK\x05\x06"u8);
        if (end < 0)
        {
            throw new InvalidDataException("it has no directory at its end");
        }

        (long length, long start) = (ReadUInt32LittleEndian(tail.AsSpan(end + 12)), ReadUInt32LittleEndian(tail.AsSpan(end + 16)));
        if (end >= LocatorBytes && tail.AsSpan(end - LocatorBytes).StartsWith("PK\x06\x07"u8)
            && ReadInt64LittleEndian(tail.AsSpan(end - LocatorBytes + 8)) is >= 0 and long at && at <= zip.Length - End64Bytes)
        {
            Span<byte> record = stackalloc byte[End64Bytes];
            zip.Read(at, record);
            (length, start) = (ReadInt64LittleEndian(record[40..]), ReadInt64LittleEndian(record[48..]));
        }

        return start >= 0 && length >= 0 && length <= zip.Length - start ? (start, length) : throw new InvalidDataException("its directory lies outside it");
    }

    private static ArchiveEntry Describe(ReadOnlySpan<byte> header, string name, ReadOnlySpan<byte> extra)
    {
        // Those of the length, packed length and offset that overflow 32 bits follow, in this order, in the ZIP64 field.
        Span<long> numbers = [ReadUInt32LittleEndian(header[24..]), ReadUInt32LittleEndian(header[20..]), ReadUInt32LittleEndian(header[42..])];
        while (extra.Length >= 4)
        {
            int size = Math.Min(ReadUInt16LittleEndian(extra[2..]), extra.Length - 4);
            ReadOnlySpan<byte> wide = ReadUInt16LittleEndian(extra) == Zip64Field ? extra.Slice(4, size) : [];
            foreach (ref long number in numbers)
            {
                if (number == uint.MaxValue && wide.Length >= sizeof(long))
                {
                    number = ReadInt64LittleEndian(wide) is >= 0 and long value ? value : throw new InvalidDataException("its directory is damaged");
                    wide = wide[sizeof(long)..];
                }
            }

            extra = extra[(4 + size)..];
        }

        Packing packing = (header[8] & EncryptedFlag) != 0 ? Packing.Unsupported
            : ReadUInt16LittleEndian(header[10..]) switch { 0 => Packing.Stored, 8 => Packing.Deflated, _ => Packing.Unsupported };
        return new ArchiveEntry(name, numbers[2], numbers[1], numbers[0], packing, ReadUInt32LittleEndian(header[16..]));
    }
}
