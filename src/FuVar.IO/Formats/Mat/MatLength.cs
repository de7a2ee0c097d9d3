using System.Buffers.Binary;
using System.IO.Compression;
using FuVar.IO.Files;

namespace FuVar.IO.Mat;

/// <summary>matio reads past the end of a version 5 file without complaint, so the lengths of its variables are added up first.</summary>
internal static class MatLength
{
    private const int HeaderBytes = 128, TagBytes = 8, CompressedElement = 15;

    /// <returns>The file's length, and how many variables to read from it at most.</returns>
    public static (long Length, int Count) RequireWhole(string path)
    {
        using InputBytes file = InputBytes.Open(path);
        ReadOnlySpan<byte> header = file.ReadStart(stackalloc byte[HeaderBytes]);
        if (header.Length < HeaderBytes || header[^4..] is not ([0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I']))
        {
            return (file.Length, int.MaxValue);
        }

        bool bigEndian = header[^4] == 1;
        uint Number(ReadOnlySpan<byte> bytes) => bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
        (long last, long end, int count, bool isPacked) = (0, HeaderBytes, 0, false);
        for (Span<byte> tag = stackalloc byte[TagBytes]; end + TagBytes <= file.Length; count++)
        {
            file.Read(end, tag);
            if (Number(tag[4..]) == 0)
            {
                break;
            }

            (last, end, isPacked) = (end + TagBytes, end + TagBytes + Number(tag[4..]), Number(tag) == CompressedElement);
        }

        return end <= file.Length
            ? (file.Length, isPacked && IsNameless(new ByteStream(file, last, end - last)) ? count - 1 : count)
            : throw new FusionInputException($"{path} is truncated: it holds {file.Length} bytes, but its variables need {end}.");
    }

    /// <summary>MATLAB keeps the contents of strings, tables and other objects in a last row of bytes without a name, which matio takes for damage.</summary>
    private static bool IsNameless(Stream packed)
    {
        // The name's tag follows the element's own, its flags and its two sizes.
        const int NameAt = 40;
        Span<byte> start = stackalloc byte[NameAt + TagBytes];
        try
        {
            using var element = new ZLibStream(packed, CompressionMode.Decompress);
            element.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return false;
        }

        return start[NameAt..] is [1, 0, 0, 0, 0, 0, 0, 0] or [0, 0, 0, 1, 0, 0, 0, 0];
    }
}
