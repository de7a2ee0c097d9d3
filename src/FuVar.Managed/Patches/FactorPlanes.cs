using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Patches;

/// <summary>The leading factors of a fine window, one plane after another.</summary>
internal readonly ref struct FactorPlanes(Span<float> values, RasterWindow window, int channels)
{
    public Span<float> Values { get; } = values;

    public RasterWindow Window => window;

    public int Channels => channels;

    public int PlaneLength => window.Rows * window.Columns;

    /// <summary>The values from a pixel of a plane on.</summary>
    public Span<float> From(int channel, int row, int column) => Values[((channel * PlaneLength) + window.IndexOf(row, column))..];

    /// <summary>A copy of a part of the window.</summary>
    public FactorPlanes Crop(Arena arena, RasterWindow part)
    {
        var copy = new FactorPlanes(arena.TakeUncleared<float>((int)part.PixelCount * channels), part, channels);
        for (int channel = 0; channel < channels; channel++)
        {
            for (int row = part.Row; row < part.EndRow; row++)
            {
                From(channel, row, part.Column)[..part.Columns].CopyTo(copy.From(channel, row, part.Column));
            }
        }

        return copy;
    }

    /// <summary>Stores the core of a solved image, which covers <paramref name="solved"/>, from a channel on, as far as it lies in the planes.</summary>
    public void Store(int firstChannel, Image image, RasterWindow solved, RasterWindow core)
    {
        core = core.Intersect(window);
        int count = Math.Min(image.Channels, channels - firstChannel);
        for (int row = core.Row; row < core.EndRow && count > 0; row++)
        {
            Image line = image.SlicePixels(solved.IndexOf(row, core.Column), core.Columns);
            Interleaving.Scatter(line, count, From(firstChannel, row, core.Column), PlaneLength);
        }
    }

    /// <summary>Sets to NaN the fine pixels of a coarse core's missing pixels. The mask covers <paramref name="masked"/>.</summary>
    public void MarkMissing(in SceneFrame frame, RasterWindow core, RasterWindow masked, ReadOnlySpan<bool> coarseValid)
    {
        for (int row = core.Row; row < core.EndRow; row++)
        {
            ReadOnlySpan<bool> valid = coarseValid.Slice(masked.IndexOf(row, core.Column), core.Columns);
            for (int first = 0, count; first < valid.Length; first += count)
            {
                count = Masks.RunLength(valid[first..]);
                if (!valid[first])
                {
                    Fill(frame.FineOf(new RasterWindow(row, core.Column + first, 1, count)).Intersect(window), float.NaN);
                }
            }
        }
    }

    private void Fill(RasterWindow part, float value)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            for (int row = part.Row; row < part.EndRow; row++)
            {
                From(channel, row, part.Column)[..part.Columns].Fill(value);
            }
        }
    }
}
