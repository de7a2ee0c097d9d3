using FuVar.IO.Grids;
using FuVar.IO.Products;

namespace FuVar.IO.Pairs;

/// <summary>1 where a quality layer has a mark and 0 elsewhere: one band for the whole pixel, or one for each band of the image.</summary>
internal sealed class MaskSource : IRasterSource, IDecodesAhead
{
    private readonly IRasterSource _layer;
    private readonly float[] _values;
    private readonly (int To, int From, int Bits)[] _tests;

    public MaskSource(string path, IRasterSource layer, MaskRule rule, int imageBands)
    {
        (_layer, _values) = (layer, [.. rule.Values.Select(value => (float)value)]);
        Shape = layer.Shape with { Bands = rule.OfBand is null ? 1 : imageBands };
        _tests = rule.OfBand is { } ofBand
            ? [.. Enumerable.Range(0, imageBands).Select(band => (band, ofBand(band).Band, ofBand(band).Bits))]
            : [.. (rule.Bands.Count > 0 ? rule.Bands : Enumerable.Range(0, layer.Shape.Bands)).Select(band => (0, band, rule.Bits))];
        if (Array.FindIndex(_tests, test => test.From < 0 || test.From >= layer.Shape.Bands) is >= 0 and int absent)
        {
            throw new FusionInputException($"The mask {path} has {layer.Shape.Bands} bands, so its band {_tests[absent].From + 1} cannot be read.");
        }
    }

    public RasterShape Shape { get; }

    public void Announce(RasterWindow window, Reads reads) => _layer.Announce(window, reads);

    public void Read(RasterWindow window, Span<float> destination)
    {
        destination[..((int)window.PixelCount * Shape.Bands)].Clear();
        using var rows = new RowReader(_layer, window);
        while (rows.MoveNext())
        {
            foreach ((int to, int from, int bits) in _tests)
            {
                Mark(rows.Band(from), bits, rows.Within(destination, to));
            }
        }
    }

    private void Mark(ReadOnlySpan<float> stored, int bits, Span<float> marks)
    {
        // Layers have long runs of one number, so each run is judged once.
        ReadOnlySpan<int> raw = System.Runtime.InteropServices.MemoryMarshal.Cast<float, int>(stored);
        for (int start = 0, length; start < raw.Length; start += length)
        {
            length = raw[start..].IndexOfAnyExcept(raw[start]) is >= 0 and int run ? run : raw.Length - start;
            float value = stored[start];
            if (bits == 0 && _values.Length == 0 ? value != 0 : ((int)value & bits) != 0 || _values.AsSpan().Contains(value))
            {
                marks.Slice(start, length).Fill(1);
            }
        }
    }
}
