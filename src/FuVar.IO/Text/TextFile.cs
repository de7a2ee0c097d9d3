using System.Text;
using System.Text.Unicode;
using FuVar.IO.Files;

namespace FuVar.IO.Text;

/// <summary>Reads text as people save it: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or Windows-1252.</summary>
internal static class TextFile
{
    /// <summary>Reads a whole file, with every line ending as <c>\n</c>.</summary>
    public static string Read(string path, int maxBytes = RasterLimits.HeaderBytes)
    {
        using InputBytes? member = File.Exists(path) ? null : InputBytes.Open(path);
        using Stream stream = member is null ? new FileStream(InputFile.Open(path), FileAccess.Read, bufferSize: 0) : new ByteStream(member);
        using var bytes = new MemoryStream();
        Span<byte> buffer = stackalloc byte[8192];

        // A pipe has no length, so the limit is also checked as bytes arrive.
        bool tooLarge = stream.CanSeek && stream.Length > maxBytes;
        for (int count; !tooLarge && (count = stream.Read(buffer)) > 0; tooLarge = bytes.Length > maxBytes)
        {
            bytes.Write(buffer[..count]);
        }

        return tooLarge
            ? throw new FusionInputException($"{path} is larger than the limit of {maxBytes >> 20} MiB for a header or table.")
            : Decode(bytes.GetBuffer().AsSpan(0, (int)bytes.Length));
    }

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };

        // DOS editors end a file with Ctrl-Z, and some writers pad it with zeros.
        return encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\x1A', '\0').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
    }
}
