using FuVar.IO.Samples;

namespace FuVar.IO.Grids;

/// <summary>The bands of several images on one grid, one image after another.</summary>
internal sealed class StackedSource(IRasterSource[] parts) : IRasterSource, IDecodesAhead
{
    public RasterShape Shape { get; } = parts[0].Shape with { Bands = parts.Sum(part => part.Shape.Bands) };

    public void DecodeAhead(RasterWindow window)
    {
        foreach (IRasterSource part in parts)
        {
            part.DecodeAhead(window);
        }
    }

    public void Read(RasterWindow window, Span<float> destination)
    {
        // Threads that want the same window then decode different files, instead of all waiting for the first.
        DecodeAhead(window);
        foreach (IRasterSource part in parts)
        {
            int count = (int)window.PixelCount * part.Shape.Bands;
            part.Read(window, destination[..count]);
            destination = destination[count..];
        }
    }
}
