namespace FuVar.IO.Files;

/// <summary>A file in an archive.</summary>
/// <param name="Name">As the archive spells it.</param>
/// <param name="Offset">Of its data in a tar, and of its own header in a zip.</param>
/// <param name="PackedLength">The bytes that it takes in the archive.</param>
/// <param name="Length">Its own size.</param>
/// <param name="Packing">How it is stored.</param>
/// <param name="Checksum">The CRC-32 of a zip's member.</param>
internal sealed record ArchiveEntry(string Name, long Offset, long PackedLength, long Length, Packing Packing, uint Checksum = 0);

internal enum Packing
{
    Stored,
    Deflated,

    /// <summary>Encrypted, or compressed by another method.</summary>
    Unsupported,
}
