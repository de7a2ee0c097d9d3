using System.Runtime.InteropServices;
using FuVar.IO.Samples;

namespace FuVar.IO.Pairs;

/// <summary>An image in memory with a scale, an offset and a nodata value applied, as they would be to a file.</summary>
internal sealed class RecodedSource(IRasterSource source, BandCoding coding) : IRasterSource
{
    public RasterShape Shape => source.Shape;

    public static IRasterSource Of(string name, IRasterSource source, RasterReadOptions? options)
    {
        var coding = new BandCoding(options?.Scale ?? 1, options?.Offset ?? 0, options?.NoData);
        return !double.IsNormal(coding.Scale) || !double.IsFinite(coding.Offset)
            ? throw new FusionInputException(FormattableString.Invariant(
                $"{name}: a scale of {coding.Scale} with an offset of {coding.Offset} gives no usable values."))
            : coding == new BandCoding(1, 0, null) ? source : new RecodedSource(source, coding);
    }

    public void Read(RasterWindow window, Span<float> destination)
    {
        source.Read(window, destination);
        Span<float> values = destination[..((int)window.PixelCount * Shape.Bands)];
        SampleDecoder.Decode(SampleType.Float32, MemoryMarshal.AsBytes(values), coding, values);
    }
}
