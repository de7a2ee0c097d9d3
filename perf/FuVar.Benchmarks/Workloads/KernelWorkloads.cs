using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Methods.FuVar;
using FuVar.Spatial;
using FuVar.Unmixing;

namespace FuVar.Benchmarks.Workloads;

/// <summary>The SIMD kernels, at the sizes of a 72 × 72 × 128 scene with 30 endmembers. Row kernels run on one row, as in the solver.</summary>
internal static class KernelWorkloads
{
    private const int Side = 72, Ratio = 3, Pixels = Side * Side, Bands = 128, Endmembers = 30, Stride = 32, Row = Side * Stride;
    private const double RowBytes = Row * sizeof(float), ImageBytes = Side * RowBytes;

    public static IEnumerable<Workload> All =>
    [
        Kernel("channel-map", MapChannels) with { Operations = 2.0 * Pixels * Endmembers * Stride, Bytes = 2 * ImageBytes },
        Kernel("channel-products", SumProducts) with { Operations = 2.0 * Pixels * Endmembers * Stride, Bytes = ImageBytes },
        Kernel("blur-decimate", data => Resample(data, down: true)) with { Bytes = ImageBytes * (1 + (1.0 / (Ratio * Ratio))) },
        Kernel("enlarge-cubic", data => Resample(data, down: false)) with { Bytes = ImageBytes * (1 + (1.0 / (Ratio * Ratio))) },
        Kernel("shrink-l21", data => Shrink(data, TotalVariation.L21)) with { Bytes = 11 * RowBytes },
        Kernel("shrink-l1", data => Shrink(data, TotalVariation.L1)) with { Bytes = 11 * RowBytes },
        Kernel("abundance-step", StepAbundances) with { Operations = 4.0 * Side * Endmembers * Stride, Bytes = 9 * RowBytes },
        Kernel("column-recursion", RecurseColumns),
        Kernel("non-negative-solve", SolveNonNegative),
        Kernel("gather", Gather) with { Bytes = 2 * ImageBytes * Endmembers / Stride },
        Kernel("scatter", Scatter) with { Bytes = 2 * ImageBytes * Endmembers / Stride },
        Kernel("pixel-squares", SumSquares) with { Bytes = ImageBytes },
        Kernel("pixel-scaling", ScalePixels) with { Bytes = 2 * ImageBytes },
        Kernel("value-range", FindRange) with { Bytes = ImageBytes },
    ];

    private static Workload Kernel(string name, Func<Operands, Action> prepare) => new($"kernel/{name}", fixture => prepare(new Operands(fixture)));

    private static Action MapChannels(Operands data)
    {
        var map = new ChannelMap(data.Arena, data.Matrix(Endmembers, Endmembers));
        Image source = data.Image(Side, Side, Endmembers), destination = data.Image(Side, Side, Endmembers);
        return () => map.Apply(source, destination);
    }

    private static Action SumProducts(Operands data)
    {
        Image image = data.Image(Side, Side, Endmembers);
        Matrix sums = data.Matrix(Endmembers, Endmembers);
        return () => ChannelMap.AddProducts(data.Arena, image, image, sums);
    }

    private static Action Resample(Operands data, bool down)
    {
        var geometry = new GridGeometry(new(Ratio), new(Ratio));
        Blur blur = Blur.Gaussian(data.Arena, geometry, new GaussianSpread(1, 1));
        var spatial = new SpatialOperator(data.Arena, blur, geometry, Side / Ratio, Side / Ratio, Side, Side);
        Image fine = data.Image(Side, Side, Endmembers), coarse = data.Image(Side / Ratio, Side / Ratio, Endmembers);
        return down ? () => spatial.Down(data.Arena, fine, coarse) : () => spatial.Cubic.Apply(data.Arena, coarse, fine);
    }

    private static Action Shrink(Operands data, TotalVariation norm)
    {
        Image rows = data.Image(7, Side, Endmembers);
        Slab<float> here = data.Floats(Row + Stride);
        return () => Shrinkage.Update(norm, 0.1f, Stride, new ShrinkageRows
        {
            Here = here,
            Below = rows.Row(0),
            A = rows.Row(1),
            U3 = rows.Row(2),
            U4 = rows.Row(3),
            U5 = rows.Row(4),
            Down = rows.Row(5),
            RightSide = rows.Row(6),
        });
    }

    // Weights of zero make A the constant, so that nothing grows but u3, and that slowly.
    private static Action StepAbundances(Operands data)
    {
        Image rows = data.Image(6, Side, Endmembers), weights = data.Arena.Image(2, Endmembers, Endmembers);
        return () =>
        {
            var arrays = new AbundanceRows
            {
                A = rows.Row(0),
                B3 = rows.Row(1),
                U3 = rows.Row(2),
                T6 = rows.Row(3),
                CoarsePull = rows.Row(4),
                Constant = rows.Row(5),
            };
            AbundanceStep.Update(weights, arrays, 0, Side);
        };
    }

    // Solving in place again and again would decay to denormals, so each run starts from a copy.
    private static Action RecurseColumns(Operands data)
    {
        ColumnRecursion columns = new TotalVariationInverse(data.Arena, Side / 2, Side, Stride).Columns;
        Image start = data.Image(Side / 2, Side, Endmembers), band = data.Arena.Copy(start), edges = data.Image(2, Side, Endmembers);
        return () =>
        {
            start.Values.Span.CopyTo(band.Values);
            columns.SumEdges(band, edges.Row(0), edges.Row(1));
            columns.Solve(band, edges.Row(1), edges.Row(0));
        };
    }

    private static Action SolveNonNegative(Operands data)
    {
        Matrix spectra = data.Matrix(Bands, Endmembers), gram = data.Worker.Algebra.Product(spectra, spectra, transposeLeft: true);
        Image pixels = data.Image(Side / Ratio, Side / Ratio, Bands), abundances = data.Image(Side / Ratio, Side / Ratio, Endmembers);
        return () => NonNegativeSolver.Solve(data.Worker, gram, true, pixels, spectra, abundances);
    }

    private static Action Gather(Operands data)
    {
        Slab<float> planes = data.Floats(Pixels * Endmembers), scales = data.Floats(Endmembers);
        int[] bands = [.. Enumerable.Range(0, Endmembers)];
        Image image = data.Image(Side, Side, Endmembers);
        return () => Interleaving.Gather(planes, Pixels, bands, scales, image);
    }

    private static Action Scatter(Operands data)
    {
        Slab<float> planes = data.Floats(Pixels * Endmembers);
        Image image = data.Image(Side, Side, Endmembers);
        return () => Interleaving.Scatter(image, Endmembers, planes, Pixels);
    }

    private static Action SumSquares(Operands data)
    {
        Slab<float> sums = data.Floats(Pixels);
        Image image = data.Image(Side, Side, Endmembers);
        return () => PixelSums.Squares(image, sums);
    }

    private static Action ScalePixels(Operands data)
    {
        Slab<float> values = data.Floats(Pixels * Stride), factors = data.Floats(Pixels);
        factors.Span.Fill(-1);
        return () => PixelScaling.Multiply(values, factors);
    }

    private static Action FindRange(Operands data)
    {
        Slab<float> values = data.Floats(Pixels * Stride), result = data.Floats(1);
        return () => result[0] = ValueRange.Of(values).Greatest;
    }
}
