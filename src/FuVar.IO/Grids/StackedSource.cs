namespace FuVar.IO.Grids;

/// <summary>The bands of several images on one grid, one image after another.</summary>
internal sealed class StackedSource(IRasterSource[] parts) : IRasterSource, IDecodesAhead
{
    public RasterShape Shape { get; } = parts[0].Shape with { Bands = parts.Sum(part => part.Shape.Bands) };

    public void Announce(RasterWindow window, Reads reads)
    {
        foreach (IRasterSource part in parts)
        {
            part.Announce(window, reads);
        }
    }

    public void Read(RasterWindow window, Span<float> destination)
    {
        // Threads that want the same window then decode different files, instead of all waiting for the first.
        Announce(window, Reads.Next);
        foreach (IRasterSource part in parts)
        {
            int count = (int)window.PixelCount * part.Shape.Bands;
            part.Read(window, destination[..count]);
            destination = destination[count..];
        }
    }
}
