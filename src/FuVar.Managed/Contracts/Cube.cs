namespace FuVar;

/// <summary>The order of a cube's values in memory.</summary>
public enum CubeLayout
{
    /// <summary>[band, row, column].</summary>
    BandSequential,

    /// <summary>[row, column, band].</summary>
    PixelInterleaved,
}

/// <summary>An image in the caller's memory, which is neither copied nor changed. NaN marks missing values.</summary>
public sealed class Cube : IRasterSource
{
    /// <summary>Wraps exactly rows × columns × bands values.</summary>
    public Cube(ReadOnlyMemory<float> values, int rows, int columns, int bands, CubeLayout layout = CubeLayout.BandSequential)
    {
        (Values, Shape, Layout) = (values, new RasterShape(rows, columns, bands), layout);
        if (rows < 1 || columns < 1 || bands < 1 || (Int128)rows * columns * bands != values.Length)
        {
            throw new FusionInputException($"A cube of {Shape} needs positive sizes and that many values; {values.Length} were given.");
        }

        if (!Enum.IsDefined(layout))
        {
            throw new FusionInputException($"{layout} is not a cube layout.");
        }
    }

    /// <inheritdoc/>
    public RasterShape Shape { get; }

    /// <summary>The order of <see cref="Values"/>.</summary>
    public CubeLayout Layout { get; }

    /// <summary>The wrapped memory.</summary>
    public ReadOnlyMemory<float> Values { get; }

    /// <summary>Reads the whole of a source into memory.</summary>
    public static Cube Load(IRasterSource source)
    {
        ArgumentNullException.ThrowIfNull(source);
        RasterShape shape = source.Shape;
        if (shape.ValueCount > Array.MaxLength)
        {
            throw new FusionInputException($"An image of {shape} is too large to hold in one array.");
        }

        float[] values = GC.AllocateUninitializedArray<float>((int)shape.ValueCount);
        source.Read(shape.Extent, values);
        return new Cube(values, shape.Rows, shape.Columns, shape.Bands);
    }

    /// <inheritdoc/>
    public void Read(RasterWindow window, Span<float> destination)
    {
        window.RequireInside(Shape, destination.Length);
        ReadOnlySpan<float> values = Values.Span;
        for (int row = 0; row < window.Rows; row++)
        {
            int pixel = ((window.Row + row) * Shape.Columns) + window.Column;
            for (int band = 0; band < Shape.Bands; band++)
            {
                Span<float> line = destination.Slice(((band * window.Rows) + row) * window.Columns, window.Columns);
                if (Layout == CubeLayout.BandSequential)
                {
                    values.Slice((band * Shape.Rows * Shape.Columns) + pixel, line.Length).CopyTo(line);
                    continue;
                }

                for (int column = 0, at = (pixel * Shape.Bands) + band; column < line.Length; column++, at += Shape.Bands)
                {
                    line[column] = values[at];
                }
            }
        }
    }
}
