namespace FuVar;

/// <summary>An image's size without its pixels, for planning.</summary>
internal sealed record UnreadSource(RasterShape Shape) : IRasterSource
{
    public void Read(RasterWindow window, Span<float> destination) => throw new InvalidOperationException("Planning reads no pixel.");
}
