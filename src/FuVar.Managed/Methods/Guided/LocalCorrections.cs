using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>
/// Fits the prediction z to the coarse image window by window. All fits are made on the coarse grid, and one pass applies them:
/// z′ = z + a ∂y z + b ∂x z + f ∇²z, and then z′ + gain · (z′ − U S z′) + Wᵀ (guide − U S guide), where U enlarges.
/// </summary>
internal static unsafe class LocalCorrections
{
    /// <summary>The channels of the factors that all components share: a, b and the gain.</summary>
    public const int StepDown = 0, StepAcross = 1, Gain = 2;

    public static void Apply(Arena arena, in DetailComparison comparison, Matrix prior, bool softens, Image guide, Image prediction, Image estimate)
    {
        using var scope = arena.Scope();
        SpatialOperator spatial = comparison.Operator;
        Image coarse = spatial.Down(arena, prediction), coarseGuide = spatial.Down(arena, guide), shared = arena.Image(coarse.Rows, coarse.Columns, Gain + 1);
        LocalShift.Find(arena, comparison, prediction, coarse, shared);
        Image present = comparison.Detail(arena, coarse), error = comparison.Error(arena, coarse);
        Image softening = softens ? LocalSoftening.Find(arena, present, error, comparison.ErrorShares) : arena.Image(error.Rows, error.Columns, error.Channels);
        LocalGain.Find(arena, comparison, present, error, shared);
        Image maps = LocalRegression.Solve(arena, comparison.Detail(arena, coarseGuide), error, prior, comparison.UsualError, comparison.Caution);

        SeparableMap linear = LinearEnlargement.Of(arena, spatial);
        EnlargedRows sharedRows = new(arena, linear, shared), softeningRows = new(arena, linear, softening);
        EnlargedRows smoothRows = new(arena, spatial.Cubic, coarse), guideRows = new(arena, spatial.Cubic, coarseGuide);
        Span<float> mapRow = arena.TakeUncleared<float>(maps.RowLength);
        Span<Between> places = Between.Of(arena, linear.X, maps.Stride);
        for (int row = 0; row < estimate.Rows; row++)
        {
            fixed (float* above = prediction.Row(Math.Max(row - 1, 0)), below = prediction.Row(Math.Min(row + 1, estimate.Rows - 1)))
            fixed (float* level = prediction.Row(row))
            fixed (float* factors = sharedRows.Row(row).Values.Span, soft = softeningRows.Row(row).Values.Span, smooth = smoothRows.Row(row).Values.Span)
            fixed (float* inputs = guideRows.Beyond(guide, row).Values.Span, weights = mapRow, to = estimate.Row(row))
            fixed (Between* between = places)
            {
                linear.Y.AcrossRows(maps, row, mapRow);
                Simd.Run(new ReshapeKernel(above, level, below, factors, soft, smooth, to, estimate.Columns, estimate.Stride));
                Simd.Run(new RegressionKernel(inputs, weights, between, to, estimate.Columns, estimate.Stride));
            }
        }
    }

    /// <summary>The two coarse pixels between which a fine one lies, in floats from the row's start, and the second one's weight.</summary>
    private readonly record struct Between(int Left, int Right, float Share)
    {
        public static Span<Between> Of(Arena arena, in AxisMap linear, int stride)
        {
            Span<Between> places = arena.TakeUncleared<Between>(linear.Outputs);
            for (int i = 0; i < places.Length; i++)
            {
                places[i] = new Between(linear.Start(i) * stride, (linear.Start(i) + linear.Taps - 1) * stride, linear.Weights(i)[^1]);
            }

            return places;
        }
    }

    /// <summary>The shift, the softening and the gain along one row.</summary>
    private readonly struct ReshapeKernel(
        float* above, float* level, float* below, float* factors, float* softening, float* smooth, float* target, int count, int stride) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* shared = factors;
            T four = T.Broadcast(4);
            nint at = 0;
            for (int pixel = 0; pixel < count; pixel++, shared += Image.StrideUnit)
            {
                nint before = pixel > 0 ? stride : 0, after = pixel < count - 1 ? stride : 0;
                T a = T.Broadcast(shared[StepDown]), b = T.Broadcast(shared[StepAcross]), gain = T.Broadcast(shared[Gain]);
                for (nint end = at + stride; at < end; at += T.Count)
                {
                    T z = T.Load(level + at), up = T.Load(above + at), down = T.Load(below + at);
                    T left = T.Load(level + at - before), right = T.Load(level + at + after);
                    T moved = T.MultiplyAdd(a, down - up, T.MultiplyAdd(b, right - left, z));
                    moved = T.MultiplyAdd(T.Load(softening + at), up + down + (left + right) - (four * z), moved);
                    T.MultiplyAdd(gain, moved - T.Load(smooth + at), moved).Store(target + at);
                }
            }
        }
    }

    /// <summary>Adds the local regression along one row. Its weights are interpolated here, since a whole row of them would not stay in cache.</summary>
    private readonly struct RegressionKernel(float* inputs, float* weights, Between* places, float* target, int count, int stride) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* x = inputs, to = target;
            nint step = stride;
            for (int pixel = 0; pixel < count; pixel++, x += Image.StrideUnit, to += step)
            {
                Between place = places[pixel];
                for (nint lane = 0; lane < step; lane += T.Count)
                {
                    T first = default, second = default;
                    float* left = weights + place.Left + lane, right = weights + place.Right + lane;
                    for (int i = 0; i < LocalRegression.Inputs; i++, left += step, right += step)
                    {
                        T input = T.Broadcast(x[i]);
                        first = T.MultiplyAdd(input, T.Load(left), first);
                        second = T.MultiplyAdd(input, T.Load(right), second);
                    }

                    T.MultiplyAdd(T.Broadcast(place.Share), second - first, T.Load(to + lane) + first).Store(to + lane);
                }
            }
        }
    }
}
