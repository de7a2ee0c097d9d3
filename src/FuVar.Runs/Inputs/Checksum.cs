using System.Buffers;
using System.Globalization;
using System.IO.Hashing;
using FuVar.IO.Files;
using Microsoft.Win32.SafeHandles;

namespace FuVar.Runs.Inputs;

/// <summary>XXH3 hashes of 64 bits, as 16 hexadecimal digits. They find accidents, not forgeries.</summary>
internal static class Checksum
{
    public const int Digits = 16;

    private const int PieceBytes = 256 << 10;

    public static string Of(ReadOnlySpan<byte> bytes) => Format(XxHash3.HashToUInt64(bytes));

    /// <summary>Hashes the start of a file.</summary>
    public static string Of(SafeFileHandle file, string path, long length, CancellationToken cancellation)
    {
        var hash = new XxHash3();
        byte[] buffer = ArrayPool<byte>.Shared.Rent(PieceBytes);
        for (long offset = 0; offset < length; offset += PieceBytes)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<byte> piece = buffer.AsSpan(0, (int)Math.Min(PieceBytes, length - offset));
            InputFile.ReadExactly(file, path, offset, piece);
            hash.Append(piece);
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return Format(hash.GetCurrentHashAsUInt64());
    }

    private static string Format(ulong hash) => hash.ToString("x16", CultureInfo.InvariantCulture);
}
