namespace FuVar.IO.Samples;

/// <summary>
/// An image that decodes in blocks. Whoever reads several for one window lets each decode ahead first, so that threads
/// which want the same window take different files instead of waiting for each other.
/// </summary>
internal interface IDecodesAhead
{
    /// <summary>Decodes those blocks of a window that no other thread has taken, without waiting for the rest.</summary>
    void DecodeAhead(RasterWindow window);
}

internal static class DecodingAhead
{
    public static void DecodeAhead(this IRasterSource source, RasterWindow window) => (source as IDecodesAhead)?.DecodeAhead(window);
}
