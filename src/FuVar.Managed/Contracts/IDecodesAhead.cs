namespace FuVar;

/// <summary>What is announced of a window.</summary>
internal enum Reads
{
    /// <summary>It is about to be read. The image decodes those of its blocks that no other thread has taken, without waiting for the rest.</summary>
    Next,

    /// <summary>Nothing else is likely to be read, so a block across its edge need only be decoded in part.</summary>
    Only,
}

/// <summary>
/// An image that decodes in blocks. Whoever reads several for one window lets each decode ahead first, so that threads
/// which want the same window take different files instead of waiting for each other.
/// </summary>
internal interface IDecodesAhead
{
    void Announce(RasterWindow window, Reads reads);
}

internal static class DecodingAhead
{
    public static void Announce(this IRasterSource source, RasterWindow window, Reads reads) => (source as IDecodesAhead)?.Announce(window, reads);
}
