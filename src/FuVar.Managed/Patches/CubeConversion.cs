using FuVar.Memory;

namespace FuVar.Patches;

/// <summary>Whole images between callers' rasters and arena memory, for the experiments, which hold a scene at once.</summary>
internal static class CubeConversion
{
    public static void RequireFits(RasterShape shape)
    {
        if ((Int128)shape.Rows * shape.Columns * (shape.Bands + (long)Image.StrideUnit) > Array.MaxLength)
        {
            throw new FusionInputException($"An image of {shape} is too large to hold at once; use a smaller part of the scene.");
        }
    }

    public static Image ToImage(this IRasterSource source, Arena arena) => source.ToImage(arena, source.Shape.Extent);

    public static Image ToImage(this IRasterSource source, Arena arena, RasterWindow window)
    {
        (int rows, int columns, int bands) = (window.Rows, window.Columns, source.Shape.Bands);
        RequireFits(new RasterShape(rows, columns, bands));
        Image image = arena.Image(rows, columns, bands);
        using var scope = arena.Scope();
        Span<float> lines = arena.TakeUncleared<float>(bands * columns);
        for (int row = 0; row < rows; row++)
        {
            source.Read(window with { Row = window.Row + row, Rows = 1 }, lines);
            for (int column = 0; column < columns; column++)
            {
                Span<float> pixel = image.Pixel((row * columns) + column);
                for (int band = 0; band < bands; band++)
                {
                    pixel[band] = lines[(band * columns) + column];
                }
            }
        }

        return image;
    }

    /// <summary>A band-sequential copy.</summary>
    public static Cube ToCube(this Image image)
    {
        // A run of pixels stays in the cache while each band takes its values from it.
        const int Run = 32;
        (int pixels, int stride) = (image.PixelCount, image.Stride);
        float[] values = GC.AllocateUninitializedArray<float>(pixels * image.Channels);
        for (int first = 0; first < pixels; first += Run)
        {
            ReadOnlySpan<float> run = image.Values.Span[(first * stride)..];
            for (int band = 0; band < image.Channels; band++)
            {
                Span<float> line = values.AsSpan((band * pixels) + first, Math.Min(Run, pixels - first));
                for (int i = 0; i < line.Length; i++)
                {
                    line[i] = run[(i * stride) + band];
                }
            }
        }

        return new Cube(values, image.Rows, image.Columns, image.Channels);
    }
}
