using FuVar.Memory;

namespace FuVar.Patches;

/// <summary>An image and, per pixel, whether it was measured.</summary>
internal readonly record struct MaskedImage(Image Image, Slab<bool> Valid)
{
    public static MaskedImage Take(Arena arena, RasterWindow size, int channels) =>
        new(arena.ImageUncleared(size.Rows, size.Columns, channels), arena.TakeUncleared<bool>(size.Rows * size.Columns));

    public static long Bytes(long pixels, int channels) => Image.Bytes(pixels, channels) + pixels + 128;

    public MaskedImage SliceRows(int first, int count) => new(Image.SliceRows(first, count), Valid.Slice(first * Image.Columns, count * Image.Columns));

    /// <summary>The start of this memory as an image of another size.</summary>
    public MaskedImage Reshaped(RasterWindow size)
    {
        int pixels = size.Rows * size.Columns;
        return new(new Image(Image.SlicePixels(0, pixels).Values, size.Rows, size.Columns, Image.Channels), Valid.Slice(0, pixels));
    }

    /// <summary>Copies a window of this image, which itself covers <paramref name="extent"/>.</summary>
    public MaskedImage Crop(Arena arena, RasterWindow extent, RasterWindow window)
    {
        MaskedImage part = Take(arena, window, Image.Channels);
        Image.CopyWindow(extent, window, part.Image);
        for (int row = 0; row < window.Rows; row++)
        {
            Valid.Span.Slice(extent.IndexOf(window.Row + row, window.Column), window.Columns).CopyTo(part.Valid.Span[(row * window.Columns)..]);
        }

        return part;
    }

    public bool AnyValid(RasterWindow extent, RasterWindow window)
    {
        int count = 0;
        for (int row = window.Row; row < window.EndRow && count == 0; row++)
        {
            count = Masks.Count(Valid.Slice(extent.IndexOf(row, window.Column), window.Columns));
        }

        return count > 0;
    }
}
