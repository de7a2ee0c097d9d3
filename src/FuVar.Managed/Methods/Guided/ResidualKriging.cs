using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>
/// Adds what the coarse image has and the estimate lacks, as far as it stands above the noise: first its smooth part,
/// and then the rest by kriging, C Sᵀ (S C Sᵀ + noise / signal)⁻¹ r. The residual's variance is measured in a window, and each
/// component's share of it that is <see cref="CubeError"/> counts as noise, so that only what the PSF can have passed is deblurred.
/// </summary>
internal static unsafe class ResidualKriging
{
    /// <summary>
    /// Of a fixed Chebyshev polynomial, not of CG, whose step lengths would differ from tile to tile and leave seams.
    /// The fewer leave a tenth of the residual, and so fit less of a noise that was understated.
    /// </summary>
    public const int Iterations = 12, CautiousIterations = 8;

    // In coarse pixels: the smooth part's window, the variances' window, and how far the rest is correlated.
    private const double SmoothSigma = 1, VarianceSigma = 2, CorrelationSigma = 0.45;

    // In units of the noise. A variance that is measured as zero or less is only known to be small.
    private const float LeastSignal = 0.05f;

    // The widest range of eigenvalues that so few iterations serve. Weaker frequencies are restored only in part, which also keeps
    // a point spread that is somewhat too wide from ringing.
    private const float WorstCondition = 30;

    public static void Correct(Arena arena, in Patch tile, Image estimate, Slab<float> errorShares, int iterations = Iterations)
    {
        using var scope = arena.Scope();
        Image residual = Residual(arena, tile, estimate);
        Image smooth = new GaussianWindow(arena, tile.Coarse, SmoothSigma, tile.CoarseValid).Average(arena, residual);
        LocalWiener.RemoveNoise(arena, smooth, (float)(1 / (4 * Math.PI * SmoothSigma * SmoothSigma)), VarianceSigma, smooth);

        // A point spread that is not separable enters the residual exactly, and its spreading through its marginals.
        (SeparableMap down, SeparableMap cubic, GridGeometry geometry) = (tile.Operator.Marginal, tile.Operator.Cubic, tile.Operator.Geometry);
        Image seen = new SeparableMap(AxisProduct.Of(arena, down.Y, cubic.Y), AxisProduct.Of(arena, down.X, cubic.X)).Apply(arena, smooth);
        TensorPrimitives.Subtract<float>(residual.Values, seen.Values, residual.Values);

        SeparableMap adjoint = tile.Operator.IsSeparable ? tile.Operator.AdjointTerms[0] : down.Transposed(arena);
        var spread = new SeparableMap(
            Spread(arena, adjoint.Y, CorrelationSigma * geometry.Y.Ratio), Spread(arena, adjoint.X, CorrelationSigma * geometry.X.Ratio));
        var covariance = new SeparableMap(AxisProduct.Of(arena, down.Y, spread.Y), AxisProduct.Of(arena, down.X, spread.X));
        Image solution = Solve(arena, covariance, residual, tile.CoarseValid, errorShares, iterations);
        Span<float> scratch = arena.TakeUncleared<float>(residual.RowLength);
        for (int row = 0; row < estimate.Rows; row++)
        {
            spread.ApplyRow(solution, row, scratch, estimate.Row(row), accumulate: true);
            cubic.ApplyRow(smooth, row, scratch, estimate.Row(row), accumulate: true);
        }
    }

    /// <summary>C Sᵀ along an axis, for ground that is correlated over so many fine pixels.</summary>
    public static AxisMap Spread(Arena arena, in AxisMap adjoint, double length) =>
        AxisProduct.Of(arena, AxisMap.Filter(arena, adjoint.Outputs, AxisBlur.GaussianTaps(arena, length)), adjoint);

    public static Image Residual(Arena arena, in Patch tile, Image estimate)
    {
        Image residual = tile.Operator.Down(arena, estimate);
        TensorPrimitives.Subtract<float>(tile.Coarse.Values, residual.Values, residual.Values);
        return residual;
    }

    /// <summary>(covariance + noise / signal)⁻¹ residual over the valid pixels, scaled by row sums so that its eigenvalues are at most one.</summary>
    private static Image Solve(Arena arena, SeparableMap covariance, Image residual, Slab<bool> valid, Slab<float> errorShares, int iterations)
    {
        Image solution = arena.Image(residual.Rows, residual.Columns, residual.Channels);
        using var scope = arena.Scope();
        Image work = arena.Copy(residual), step = arena.Copy(solution);
        TensorPrimitives.Multiply<float>(work.Values, work.Values, work.Values);
        Image signal = new GaussianWindow(arena, residual, VarianceSigma, valid).Average(arena, work);
        TensorPrimitives.Subtract<float>(signal.Values, 1, signal.Values);
        TensorPrimitives.Max<float>(signal.Values, LeastSignal, signal.Values);

        // Of a variance v beyond the sensor's noise, (1 − share) v is signal, and the noise becomes 1 + share · v.
        signal.Values.Span.CopyTo(work.Values);
        PixelProducts.Scale(work, errorShares);
        TensorPrimitives.Subtract<float>(signal.Values, work.Values, signal.Values);
        TensorPrimitives.Add<float>(work.Values, 1, work.Values);
        TensorPrimitives.Divide<float>(signal.Values, work.Values, signal.Values);
        Span<Row> rows = Rows(arena, covariance, valid);

        // A range of no width would divide by zero.
        float least = Math.Clamp(Weakest(covariance.Y) * Weakest(covariance.X), 1 / WorstCondition, 0.5f), centre = (1 + least) / 2, radius = (1 - least) / 2;
        float ratio = radius / centre, momentum = 0, length = 1 / centre;
        work.Values.Span.Clear();
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            if (iteration > 0)
            {
                covariance.Apply(arena, solution, work);
                float next = 1 / ((2 * centre / radius) - ratio);
                (momentum, length, ratio) = (next * ratio, 2 * next / radius, next);
            }

            fixed (float* r = residual.Values.Span, s = signal.Values.Span, applied = work.Values.Span, d = step.Values.Span, x = solution.Values.Span)
            fixed (Row* scales = rows)
            {
                Simd.Run(new StepKernel(scales, rows.Length, residual.Stride, r, s, applied, momentum, length, d, x));
            }
        }

        return solution;
    }

    private static float Weakest(in AxisMap map)
    {
        ReadOnlySpan<float> weights = map.Weights(map.Outputs / 2);
        float alternating = 0;
        foreach (float weight in weights)
        {
            alternating = weight - alternating;
        }

        return Math.Abs(alternating) / TensorPrimitives.SumOfMagnitudes(weights);
    }

    [MethodImpl(Simd.Hot)]
    private static Span<Row> Rows(Arena arena, SeparableMap covariance, ReadOnlySpan<bool> valid)
    {
        Span<Row> rows = arena.TakeUncleared<Row>(valid.Length), across = arena.TakeUncleared<Row>(covariance.X.Outputs);
        for (int column = 0; column < across.Length; column++)
        {
            across[column] = Row.Of(covariance.X, column);
        }

        for (int row = 0, i = 0; row < covariance.Y.Outputs; row++)
        {
            var down = Row.Of(covariance.Y, row);
            foreach (Row x in across)
            {
                rows[i] = new Row(down.Diagonal * x.Diagonal, down.Sum * x.Sum, valid[i] ? 1 : 0);
                i++;
            }
        }

        return rows;
    }

    /// <summary>One row of the covariance: its diagonal entry, the sum of its magnitudes, and one if its pixel was measured.</summary>
    private readonly record struct Row(float Diagonal, float Sum, float Measured)
    {
        public static Row Of(in AxisMap map, int output) => new(map[output, output], TensorPrimitives.SumOfMagnitudes(map.Weights(output)), 1);
    }

    private readonly struct StepKernel(
        Row* rows, int count, int stride, float* residual, float* signal, float* applied, float momentum, float length, float* step, float* solution) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            T kept = T.Broadcast(momentum);
            nint at = 0;
            for (int pixel = 0; pixel < count; pixel++)
            {
                T diagonal = T.Broadcast(rows[pixel].Diagonal), sum = T.Broadcast(rows[pixel].Sum), rate = T.Broadcast(length * rows[pixel].Measured);
                for (nint end = at + stride; at < end; at += T.Count)
                {
                    // The ridge is diagonal / signal; multiplying through by the signal saves its division.
                    T variance = T.Load(signal + at), x = T.Load(solution + at);
                    T defect = (((T.Load(residual + at) - T.Load(applied + at)) * variance) - (diagonal * x)) / T.MultiplyAdd(sum, variance, diagonal);
                    T move = T.MultiplyAdd(rate, defect, kept * T.Load(step + at));
                    move.Store(step + at);
                    (x + move).Store(solution + at);
                }
            }
        }
    }
}
