using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar;

/// <summary>A fused scene, held as its factors and expanded to spectra window by window.</summary>
public sealed class FusionResult
{
    internal FusionResult() => FactorOutput = [new FusionOutput(FusionProduct.Factors, new FactorSink(this))];

    /// <summary>What was fitted to the scene.</summary>
    public SceneModel Model { get; } = new();

    internal Table<float> Factors { get; } = new();

    /// <summary>Where a solver writes to fill this result.</summary>
    internal FusionOutput[] FactorOutput { get; }

    /// <summary>False while a workspace fills the result, and for good if that failed.</summary>
    internal bool IsComplete { get; set; }

    /// <summary>The only pixels that are shown, where a run was asked for an area.</summary>
    internal RasterWindow? Window { get; set; }

    /// <summary>Likewise the bands of the two cubes.</summary>
    internal int[]? CubeBands { get; set; }

    private FactorPlanes Planes => new(Factors.Values, Model.Extent, Factors.Rows);

    /// <summary>A product's size.</summary>
    /// <exception cref="FusionInputException">The method does not give that product.</exception>
    public RasterShape ShapeOf(FusionProduct product)
    {
        RasterShape whole = Model.ShapeOf(product);
        RasterWindow shown = WindowOf(product);
        return new RasterShape(shown.Rows, shown.Columns, BandsOf(product)?.Length ?? whole.Bands);
    }

    /// <summary>Expands a whole product.</summary>
    public void Read(FusionProduct product, Span<float> destination, CubeLayout layout = CubeLayout.BandSequential) =>
        ReadWindow(product, ShapeOf(product).Extent, destination, layout);

    /// <summary>Expands a window of a product. Missing pixels and dropped bands are NaN. Several threads may read at once.</summary>
    public void ReadWindow(FusionProduct product, RasterWindow window, Span<float> destination, CubeLayout layout = CubeLayout.BandSequential)
    {
        if (!IsComplete)
        {
            throw new InvalidOperationException("The workspace has reused this result for a fusion that has not finished.");
        }

        window.RequireInside(ShapeOf(product), destination.Length);
        window = window.From(WindowOf(product));
        Expansion expansion = Model.ExpansionOf(product);
        switch (layout)
        {
            case CubeLayout.BandSequential when BandsOf(product) is { } bands:
                expansion.ToPlanes(Planes, window, bands, destination);
                break;
            case CubeLayout.PixelInterleaved when BandsOf(product) is { } bands:
                ToPixels(expansion, window, bands, destination);
                break;
            case CubeLayout.BandSequential:
                expansion.ToPlanes(Planes, window, 0, expansion.Bands, destination);
                break;
            case CubeLayout.PixelInterleaved:
                expansion.ToPixels(Planes, window, destination);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(layout));
        }
    }

    /// <summary>Expands a whole product into a new array.</summary>
    public float[] ToArray(FusionProduct product = FusionProduct.Fused, CubeLayout layout = CubeLayout.BandSequential)
    {
        RasterShape shape = ShapeOf(product);
        float[] values = shape.ValueCount <= Array.MaxLength
            ? GC.AllocateUninitializedArray<float>((int)shape.ValueCount)
            : throw new InvalidOperationException($"An image of {shape} is too large for one array. Read it in windows.");
        Read(product, values, layout);
        return values;
    }

    /// <summary>A product as an image that expands as it is read.</summary>
    public IRasterSource AsSource(FusionProduct product) => new ProductSource(this, product, ShapeOf(product));

    // The factors stay whole, as the model's expansion needs them.
    private RasterWindow WindowOf(FusionProduct product) => product != FusionProduct.Factors && Window is { } part ? part : Model.Extent;

    private int[]? BandsOf(FusionProduct product) => product is FusionProduct.Fused or FusionProduct.MultispectralDate ? CubeBands : null;

    private void ToPixels(Expansion expansion, RasterWindow window, int[] bands, Span<float> destination)
    {
        float[] planes = new float[window.Columns * bands.Length];
        for (int row = 0; row < window.Rows; row++)
        {
            expansion.ToPlanes(Planes, window with { Row = window.Row + row, Rows = 1 }, bands, planes);
            for (int at = 0; at < planes.Length; at++)
            {
                destination[(row * planes.Length) + at] = planes[(at % bands.Length * window.Columns) + (at / bands.Length)];
            }
        }
    }

    private sealed record ProductSource(FusionResult Result, FusionProduct Product, RasterShape Shape) : IRasterSource
    {
        public void Read(RasterWindow window, Span<float> destination) => Result.ReadWindow(Product, window, destination);
    }

    private sealed class FactorSink(FusionResult result) : IRasterSink
    {
        public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
        {
            for (int row = 0; row < window.Rows; row++)
            {
                values.Slice(row * window.Columns, window.Columns).CopyTo(result.Planes.From(band, window.Row + row, window.Column));
            }
        }
    }
}
