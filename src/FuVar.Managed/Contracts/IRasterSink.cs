namespace FuVar;

/// <summary>An image that is written window by window, so that it need not fit in memory.</summary>
public interface IRasterSink
{
    /// <summary>
    /// Takes one band of a window, row after row, with NaN for missing values. Windows come in any order, and several
    /// threads may call this at once, never for the same pixels of a band.
    /// </summary>
    void Write(RasterWindow window, int band, ReadOnlySpan<float> values);
}
