using System.Runtime.InteropServices;

namespace FuVar.IO.Pairs;

/// <summary>An image with NaN in its left-out bands. An infinite value in any other is refused by name, unless none can occur.</summary>
internal sealed class ScreenedSource(IRasterSource source, string name, IReadOnlyList<bool> leftOut, bool isFinite) : IRasterSource, IDecodesAhead
{
    private const uint PlusInfinity = 0x7F80_0000, MinusInfinity = 0xFF80_0000;

    // Worded here, because the threads that read do not know who called.
    private readonly string _setting = Caller.Names("--hs-nodata or --ms-nodata", "RasterReadOptions.NoData");

    public RasterShape Shape => source.Shape;

    public void Announce(RasterWindow window, Reads reads) => source.Announce(window, reads);

    public void Read(RasterWindow window, Span<float> destination)
    {
        window.RequireInside(Shape, destination.Length);
        source.Read(window, destination);
        int pixels = (int)window.PixelCount;
        for (int band = 0; band < Shape.Bands; band++)
        {
            Span<float> values = destination.Slice(band * pixels, pixels);
            if (band < leftOut.Count && leftOut[band])
            {
                values.Fill(float.NaN);
            }
            else if (!isFinite && MemoryMarshal.Cast<float, uint>(values).IndexOfAny(PlusInfinity, MinusInfinity) is >= 0 and int at)
            {
                throw new FusionInputException(
                    $"{name} holds an infinite value in band {band + 1}, row {window.Row + (at / window.Columns) + 1}, "
                    + $"column {window.Column + (at % window.Columns) + 1} (counting from 1). "
                    + $"Non-finite values other than NaN cannot be fused: mask them, or mark them as nodata with {_setting}.");
            }
        }
    }
}
