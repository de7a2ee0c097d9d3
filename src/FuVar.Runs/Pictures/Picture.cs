using FuVar.Pictures;
using OxyPlot;
using Sdcb.SimdCodecs.Png;

namespace FuVar.Runs.Pictures;

/// <summary>An 8-bit RGBA picture, transparent where the image has no value.</summary>
internal sealed class Picture(int rows, int columns)
{
    private readonly byte[] _pixels = new byte[4 * rows * columns];

    /// <summary>From nothing to much, for errors and change.</summary>
    public static OxyPalette Heat { get; } = OxyPalettes.Inferno(256);

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>Three planes from <paramref name="first"/> on as red, green and blue, each stretched over its own range.</summary>
    public static Picture Composite(Overview image, int first, (float Low, float High)[] stretch) => Paint(image, i =>
        float.IsNaN(image.Planes[first][i] + image.Planes[first + 1][i] + image.Planes[first + 2][i])
            ? OxyColors.Transparent
            : OxyColor.FromRgb(
                Level(image.Planes[first][i], stretch[first]),
                Level(image.Planes[first + 1][i], stretch[first + 1]),
                Level(image.Planes[first + 2][i], stretch[first + 2])));

    public static Picture HeatMap(Overview image, float top) =>
        Paint(image, i => float.IsNaN(image.Planes[0][i]) ? OxyColors.Transparent : Heat.Colors[Level(image.Planes[0][i], (0, top))]);

    /// <summary>Pictures of the same ground in a row, each enlarged to one size without smoothing.</summary>
    public static Picture SideBySide(IReadOnlyList<Picture> panels, int rows, int columns)
    {
        const int Gap = 8;
        var strip = new Picture(rows, (panels.Count * (columns + Gap)) - Gap);
        foreach ((int place, Picture panel) in panels.Index())
        {
            for (int i = 0; i < rows * columns; i++)
            {
                (int row, int column) = Math.DivRem(i, columns);
                panel.At(row * panel.Rows / rows, column * panel.Columns / columns).CopyTo(strip.At(row, (place * (columns + Gap)) + column));
            }
        }

        return strip;
    }

    public byte[] ToPng() => PngWriter.Encode(_pixels, columns, rows);

    private static byte Level(float value, (float Low, float High) range) =>
        range.High > range.Low ? byte.CreateSaturating(0.5f + (255 * (value - range.Low) / (range.High - range.Low))) : (byte)(value > range.High ? 255 : 0);

    private static Picture Paint(Overview image, Func<int, OxyColor> colourOf)
    {
        var picture = new Picture(image.Rows, image.Columns);
        for (int i = 0; i < image.Rows * image.Columns; i++)
        {
            OxyColor colour = colourOf(i);
            ((ReadOnlySpan<byte>)[colour.R, colour.G, colour.B, colour.A]).CopyTo(picture._pixels.AsSpan(4 * i));
        }

        return picture;
    }

    private Span<byte> At(int row, int column) => _pixels.AsSpan(4 * ((row * columns) + column), 4);
}
