namespace FuVar;

/// <summary>An image that is read window by window, so that it need not fit in memory.</summary>
public interface IRasterSource
{
    /// <summary>The image's size.</summary>
    RasterShape Shape { get; }

    /// <summary>
    /// Fills the destination with every band of a window, band after band and row after row, with NaN for missing
    /// values. Several threads may call this at once.
    /// </summary>
    void Read(RasterWindow window, Span<float> destination);
}
