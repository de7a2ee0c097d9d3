using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>
/// Wiener shrinkage of the two finest levels of an undecimated pyramid, where they hold little more than noise of unit
/// variance. Each level's local energy is kept on the coarse grid, which costs a fraction of a window on the fine one.
/// </summary>
internal static unsafe class GuideDenoising
{
    // In fine pixels. The first level holds the top octave, and each further one the next.
    private const double LevelSigma = 0.62;
    private const int Levels = 2;

    // In fine pixels: an energy needs a window this wide, which a footprint gives from a ratio of three on.
    private const double LeastEnergySigma = 1.5;

    // Local energies scatter, and some noise would pass a threshold at its mean.
    private const double NoiseMargin = 1.2;

    public static void Apply(Arena arena, in SpatialOperator spatial, Image guide)
    {
        using var scope = arena.Scope();
        SeparableMap linear = LinearEnlargement.Of(arena, spatial);
        Image sharp = guide;
        Span<double> response = arena.Copy([1.0]);
        for (int level = 0; level < Levels; level++)
        {
            double sigma = LevelSigma * (1 << level);
            float noise = (float)(NoiseMargin * LevelNoise(arena, ref response, AxisBlur.GaussianTaps(arena, sigma)));
            Image smooth = arena.ImageUncleared(guide.Rows, guide.Columns, guide.Channels);
            using var levelScope = arena.Scope();
            Image shares = SmoothAndMeasure(arena, spatial, sharp, sigma, smooth);
            TensorPrimitives.MaxNumber<float>(shares.Values, noise, shares.Values);
            TensorPrimitives.Divide<float>(noise, shares.Values, shares.Values);
            var enlarged = new EnlargedRows(arena, linear, shares);
            for (int row = 0; row < guide.Rows; row++)
            {
                fixed (float* a = sharp.Row(row), b = smooth.Row(row), share = enlarged.Row(row).Values.Span, to = guide.Row(row))
                {
                    Simd.Run(new RemovalKernel(a, b, share, to, guide.RowLength));
                }
            }

            sharp = smooth;
        }
    }

    /// <summary>Writes the smoothed image, and returns the local energy of what smoothing removed.</summary>
    private static Image SmoothAndMeasure(Arena arena, in SpatialOperator spatial, Image sharp, double sigma, Image smooth)
    {
        SeparableMap window = GaussianWindow.Map(arena, sharp, sigma), down = spatial.Marginal;
        Image narrow = arena.ImageUncleared(sharp.Rows, down.X.Outputs, sharp.Channels);
        Span<float> line = arena.TakeUncleared<float>(sharp.RowLength);
        for (int row = 0; row < sharp.Rows; row++)
        {
            window.ApplyRow(sharp, row, line, smooth.Row(row));
            fixed (float* a = sharp.Row(row), b = smooth.Row(row), to = line)
            {
                Simd.Run(new EnergyKernel(a, b, to, line.Length));
            }

            down.X.AlongRow(line, narrow.Row(row), sharp.Stride);
        }

        Image energy = arena.ImageUncleared(down.Y.Outputs, down.X.Outputs, sharp.Channels);
        for (int row = 0; row < energy.Rows; row++)
        {
            down.Y.AcrossRows(narrow, row, energy.Row(row));
        }

        // A footprint's sigma is about half a coarse pixel.
        double lacking = Math.Pow(LeastEnergySigma / Math.Min(spatial.Geometry.Y.Ratio, spatial.Geometry.X.Ratio), 2) - 0.25;
        return lacking > 0 ? GaussianWindow.Map(arena, energy, Math.Sqrt(lacking)).Apply(arena, energy) : energy;
    }

    /// <summary>The variance that unit white noise has in what one more smoothing removes. Advances the impulse response along an axis.</summary>
    private static double LevelNoise(Arena arena, ref Span<double> response, ReadOnlySpan<double> taps)
    {
        Span<double> next = arena.Take<double>(response.Length + taps.Length - 1);
        for (int t = 0; t < taps.Length; t++)
        {
            TensorPrimitives.MultiplyAdd<double>(response, taps[t], next.Slice(t, response.Length), next.Slice(t, response.Length));
        }

        double before = TensorPrimitives.SumOfSquares<double>(response), after = TensorPrimitives.SumOfSquares<double>(next);
        double shared = TensorPrimitives.Dot<double>(response, next.Slice(taps.Length / 2, response.Length));
        response = next;
        return (before * before) - (2 * shared * shared) + (after * after);
    }

    private readonly struct EnergyKernel(float* sharp, float* smooth, float* squares, int length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                T removed = T.Load(sharp + i) - T.Load(smooth + i);
                (removed * removed).Store(squares + i);
            }
        }
    }

    /// <summary>target −= share · (sharp − smooth). The target may be the sharp image.</summary>
    private readonly struct RemovalKernel(float* sharp, float* smooth, float* share, float* target, int length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                T.MultiplyAdd(T.Load(share + i), T.Load(smooth + i) - T.Load(sharp + i), T.Load(target + i)).Store(target + i);
            }
        }
    }
}
