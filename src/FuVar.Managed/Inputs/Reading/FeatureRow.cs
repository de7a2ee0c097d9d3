using System.Numerics.Tensors;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Inputs.Reading;

/// <summary>
/// What some bands tell of a run of pixels, as planes: the scaled bands, the distances to typical pixels, the components, a one and
/// a zero. A lane is a pixel here, so the few channels waste none. What follows from a pixel that was not measured is NaN.
/// </summary>
internal readonly struct FeatureRow
{
    private readonly BandSelection _bands;
    private readonly TypicalPixels _typical;
    private readonly Slab<float> _values;
    private readonly int _pixels;

    /// <summary>Without typical pixels there are neither distances nor components.</summary>
    public FeatureRow(Arena arena, BandSelection bands, TypicalPixels typical, int pixels)
    {
        (_bands, _typical, _pixels, Step) = (bands, typical, pixels, Image.StrideOf(pixels));
        _values = arena.Take<float>((Zero + 1) * Step);
        From(One)[..Step].Fill(1);
    }

    /// <summary>The values from one plane to the next.</summary>
    public int Step { get; }

    public int FirstDistance => _bands.Count;

    public int FirstComponent => FirstDistance + _typical.Count;

    public int One => FirstComponent + _typical.Components;

    public int Zero => One + 1;

    /// <summary>Takes the planes of some channels as they are.</summary>
    public static PixelConverter Converter(Arena arena, int firstPlane, int channels)
    {
        var planes = new BandSelection(arena.Take<int>(channels), arena.Take<float>(channels));
        planes.Scales.Span.Fill(1);
        for (int channel = 0; channel < channels; channel++)
        {
            planes.Bands[channel] = firstPlane + channel;
        }

        return new PixelConverter(planes);
    }

    public Span<float> From(int plane) => _values.Span[(plane * Step)..];

    public void Fill(in Planes image, int row, int column)
    {
        for (int i = 0; i < _bands.Count; i++)
        {
            TensorPrimitives.Multiply(image.Line(_bands.Bands[i], row, column, _pixels), _bands.Scales[i], From(i));
        }

        _typical.Describe(_values, Step, From(FirstDistance));
    }

    public void ToPixels(Arena arena, in PixelConverter converter, MaskedImage pixels) => converter.Convert(arena, _values, Step, pixels);
}
