using FuVar.Simulation;

namespace FuVar.Tests.Pipeline;

/// <summary>Small synthetic pairs, and ways to spoil them.</summary>
internal static class Pairs
{
    public static SimulatedScene Scene(int rows = 60, int columns = 48, double ratio = 3, int seed = 1, int bands = 40, int materials = 4) =>
        SyntheticScene.Create(rows, columns, bands, new SimulationOptions { Ratio = ratio, MultispectralBands = 6, Seed = seed }, materials);

    /// <summary>The published method is cut short: these tests are about the path, not the optimum.</summary>
    public static FusionOptions Quick(FusionMethod method) =>
        method == FusionMethod.FuVarPaper
            ? new() { Method = method, EndmemberCount = 8, OuterIterations = 3, InnerIterations = 8 }
            : new() { Method = method };

    /// <summary>A band-sequential cube whose values are a function of band, row, column and the old value.</summary>
    public static Cube With(this IRasterSource source, Func<int, int, int, float, float> change)
    {
        (int rows, int columns, int bands) = source.Shape;
        float[] values = [.. Cube.Load(source).Values.ToArray().Select((value, i) => change(i / (rows * columns), i / columns % rows, i % columns, value))];
        return new Cube(values, rows, columns, bands);
    }

    public static float At(this Cube cube, int band, int row, int column) =>
        cube.Values.Span[(((band * cube.Shape.Rows) + row) * cube.Shape.Columns) + column];

    public static Cube Product(this FusionResult result, FusionProduct product = FusionProduct.Fused) => Cube.Load(result.AsSource(product));

    /// <inheritdoc cref="Strict.Error"/>
    public static double Error(Cube a, Cube b, Func<int, int, bool>? where = null) => Strict.Error(a, b, where);
}

internal sealed class MemorySink(RasterShape shape) : IRasterSink
{
    /// <summary>What was never written is infinite, which no comparison lets through.</summary>
    public float[] Values { get; } = [.. Enumerable.Repeat(float.NegativeInfinity, (int)shape.ValueCount)];

    public Cube Cube => new(Values, shape.Rows, shape.Columns, shape.Bands);

    public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        for (int row = 0; row < window.Rows; row++)
        {
            int start = (((band * shape.Rows) + window.Row + row) * shape.Columns) + window.Column;
            values.Slice(row * window.Columns, window.Columns).CopyTo(Values.AsSpan(start));
        }
    }
}
