using System.Runtime.InteropServices;
using FuVar.IO.Samples;

namespace FuVar.IO.Formats;

/// <summary>One band of indices into a colour table, as red, green and blue.</summary>
internal sealed class PaletteRaster : ImageReader
{
    private readonly ImageReader _indices;
    private readonly BandCoding[] _indexCoding;
    private readonly float[][] _colours;

    public PaletteRaster(ImageReader indices, float[][] colours)
        : base([indices], indices.Shape with { Bands = 3 }, "It has a colour table, and is read as red, green and blue.")
    {
        _indices = indices;
        _indexCoding = [new(1, 0, indices.Codings[0].NoData)];
        _colours = colours;
        Metadata = indices.Metadata with { Wavelengths = [], Widths = [], BandNames = [], BadBands = [] };
        Codings = [.. Enumerable.Repeat(new BandCoding(1, 0, null), Shape.Bands)];
    }

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination)
    {
        int pixels = (int)window.PixelCount;
        _indices.Read(window, _indexCoding, destination);

        // The first band holds the indices, so it is replaced last.
        for (int band = Shape.Bands - 1; band >= 0; band--)
        {
            Span<float> values = destination.Slice(band * pixels, pixels);
            for (int pixel = 0; pixel < pixels; pixel++)
            {
                float index = destination[pixel];
                values[pixel] = index >= 0 && index < _colours.Length ? _colours[(int)index][band] : float.NaN;
            }

            SampleDecoder.Decode(SampleType.Float32, MemoryMarshal.AsBytes(values), codings[band], values);
        }
    }

    public override void Announce(RasterWindow window, Reads reads) => _indices.Announce(window, reads);

    public override void Dispose() => _indices.Dispose();
}
