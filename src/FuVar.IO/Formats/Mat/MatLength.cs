using System.Buffers.Binary;
using FuVar.IO.Files;
using Microsoft.Win32.SafeHandles;

namespace FuVar.IO.Mat;

/// <summary>matio reads past the end of a version 5 file without complaint, so the lengths of its variables are added up first.</summary>
internal static class MatLength
{
    public static long RequireWhole(string path)
    {
        using SafeFileHandle file = InputFile.Open(path);
        long length = RandomAccess.GetLength(file), end = 128;
        Span<byte> tag = stackalloc byte[8];
        if (RandomAccess.Read(file, tag[..4], 124) < 4 || tag[..4] is not ([0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I']))
        {
            return length;
        }

        bool bigEndian = tag[0] == 1;
        while (end + tag.Length <= length && RandomAccess.Read(file, tag, end) == tag.Length)
        {
            uint bytes = bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(tag[4..]) : BinaryPrimitives.ReadUInt32LittleEndian(tag[4..]);
            end = bytes == 0 ? length : end + tag.Length + bytes;
        }

        return end <= length ? length : throw new FusionInputException($"{path} is truncated: it holds {length} bytes, but its variables need {end}.");
    }
}
