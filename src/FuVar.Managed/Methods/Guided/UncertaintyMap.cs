using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>
/// The expected root mean square error of each fine pixel over the bands. Its square has four parts: the detail that the
/// estimate missed on the coarse grid, continued to the fine one; texture that the local corrections had to alter; the error
/// of the basis; and what a soft fine image lacks. docs/guided.md says how the factors were fitted and checked.
/// </summary>
internal readonly unsafe struct UncertaintyMap
{
    // In coarse pixels for the coarse energies, and in fine ones for the fine: the least that steadies a single square.
    private const double WindowSigma = 0.7;

    // The fitted factors of the three parts. Bright ground errs more, as the square root of its brightness.
    private const float MissedFactor = 7, AlteredFactor = 0.55f, BasisFactor = 2.2f;
    private const float Darkest = 0.1f, Brightest = 10;

    // The channels of the coarse energies, and of the fine ones.
    private const int Missed = 0, Observed = 1;
    private const int Texture = 0, Correction = 1, Level = 2, Leverage = 3;

    private readonly ErrorModel _model;
    private readonly Slab<float> _weights;
    private readonly Image _coarse;

    // Energies are kept in this unit, so that cubes in any units stay within the range of float32.
    private readonly double _unit;

    /// <summary>Measures what an estimate misses. That must come before the kriging, which hides it.</summary>
    public UncertaintyMap(Arena arena, in ErrorModel model, in Patch tile, Image estimate)
    {
        (_model, _unit) = (model, Math.Max(TensorPrimitives.Sum<double>(model.Weights), double.Epsilon));
        _weights = InUnit(arena, model.Weights);
        _coarse = arena.Image(tile.Coarse.Rows, tile.Coarse.Columns, Observed + 1);
        using var scope = arena.Scope();
        MeasureDetail(arena, tile, ResidualKriging.Residual(arena, tile, estimate), Missed);
        MeasureDetail(arena, tile, arena.Copy(tile.Coarse), Observed);
    }

    /// <summary>Writes the map as channel 0 of <paramref name="map"/>, and uses up the prediction.</summary>
    /// <param name="arena">Scratch memory.</param>
    /// <param name="spatial">The tile's operator.</param>
    /// <param name="guided">Per fine pixel, whether the fine image gave it detail.</param>
    /// <param name="prediction">The estimate before its local corrections.</param>
    /// <param name="estimate">The final estimate.</param>
    /// <param name="map">Of one channel.</param>
    [MethodImpl(Simd.Hot)]
    public void Write(Arena arena, in SpatialOperator spatial, ReadOnlySpan<bool> guided, Image prediction, Image estimate, Image map)
    {
        using var scope = arena.Scope();
        SeparableMap linear = LinearEnlargement.Of(arena, spatial), window = GaussianWindow.Map(arena, map, WindowSigma);
        Image fine = MeasureFine(arena, spatial, linear, prediction, estimate);
        var coarseRows = new EnlargedRows(arena, linear, _coarse);
        Span<float> scratch = arena.TakeUncleared<float>(fine.RowLength);

        // The share of the frequencies that the cube does not see. In the others its noise remains.
        float seen = (float)(1 / (spatial.Geometry.Y.Ratio * spatial.Geometry.X.Ratio)), unseen = 1 - seen;
        float ofMean = (float)(_model.OfMean / _unit), unit = (float)Math.Sqrt(_unit), blurred = (float)_model.Sharpness.Missing;
        for (int row = 0; row < map.Rows; row++)
        {
            Image coarse = coarseRows.Row(row), line = map.SliceRows(row, 1);
            window.ApplyRow(fine, row, scratch, line.Values);
            for (int column = 0; column < map.Columns; column++)
            {
                int at = (row * map.Columns) + column;
                Span<float> around = line.Pixel(column), own = fine.Pixel(at), energies = coarse.Pixel(column);
                float missed = energies[Missed] + (guided[at] ? 0 : energies[Observed]), altered = MathF.Sqrt(around[Texture] * around[Correction]);
                float brightness = MathF.Sqrt(Math.Clamp(1 + own[Level], Darkest, Brightest));
                float variance = (unseen * brightness * ((MissedFactor * missed) + (AlteredFactor * altered)))
                    + (BasisFactor * (ofMean + Math.Max(own[Leverage], 0))) + (blurred * around[Texture]) + seen;
                around.Clear();
                around[0] = unit * MathF.Sqrt(variance);
            }
        }
    }

    private Slab<float> InUnit(Arena arena, ReadOnlySpan<double> values)
    {
        Span<double> scaled = arena.Copy(values);
        TensorPrimitives.Divide(scaled, _unit, scaled);
        return PaddedPixel.Of(arena, scaled);
    }

    /// <summary>The local energy of a coarse image's detail, as far as it stands above the noise. It uses up the image.</summary>
    private void MeasureDetail(Arena arena, in Patch tile, Image image, int channel)
    {
        DetailComparison.WindowOf(arena, tile with { Comparable = tile.CoarseValid }).KeepDetail(arena, image);
        TensorPrimitives.Multiply<float>(image.Values, image.Values, image.Values);
        Image excess = new GaussianWindow(arena, image, WindowSigma, tile.CoarseValid).Average(arena, image);
        TensorPrimitives.Subtract<float>(excess.Values, DetailComparison.NoiseShare, excess.Values);
        TensorPrimitives.Max<float>(excess.Values, 0, excess.Values);
        for (int i = 0; i < excess.PixelCount; i++)
        {
            _coarse.Pixel(i)[channel] = TensorPrimitives.Dot<float>(excess.Pixel(i), _weights);
        }
    }

    private Image MeasureFine(Arena arena, in SpatialOperator spatial, SeparableMap linear, Image prediction, Image estimate)
    {
        Image sums = arena.Image(estimate.Rows, estimate.Columns, Leverage + 1), correction = prediction;
        using var scope = arena.Scope();
        TensorPrimitives.Subtract<float>(estimate.Values, prediction.Values, correction.Values);
        var smooth = new EnlargedRows(arena, linear, spatial.Down(arena, correction));
        var basis = new ChannelMap(arena, _model.OfBasis, 1 / _unit);
        Image levered = arena.ImageUncleared(1, estimate.Columns, estimate.Channels);
        Span<float> brightness = PaddedPixel.Of(arena, _model.Brightness);
        for (int row = 0; row < estimate.Rows; row++)
        {
            basis.Apply(estimate.SliceRows(row, 1), levered);
            fixed (float* above = estimate.Row(Math.Max(row - 1, 0)), below = estimate.Row(Math.Min(row + 1, estimate.Rows - 1)))
            fixed (float* level = estimate.Row(row), altered = smooth.Beyond(correction, row).Values.Span, weighted = levered.Values.Span)
            fixed (float* weights = _weights.Span, bright = brightness, to = sums.Row(row))
            {
                Simd.Run(new SumKernel(above, level, below, altered, weighted, weights, bright, to, estimate.Columns, estimate.Stride));
            }
        }

        return sums;
    }

    private readonly struct SumKernel(
        float* above, float* level, float* below, float* altered, float* levered, float* weights, float* brightness, float* sums, int count, int stride)
        : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* to = sums;
            nint at = 0;
            for (int pixel = 0; pixel < count; pixel++, to += Image.StrideUnit)
            {
                nint before = pixel > 0 ? stride : 0, after = pixel < count - 1 ? stride : 0;
                T texture = default, correction = default, bright = default, leverage = default;
                for (int lane = 0; lane < stride; lane += T.Count, at += T.Count)
                {
                    T z = T.Load(level + at), weight = T.Load(weights + lane), change = T.Load(altered + at);
                    T laplacian = T.Load(above + at) + T.Load(below + at) + T.Load(level + at - before) + T.Load(level + at + after) - (T.Broadcast(4) * z);
                    texture = T.MultiplyAdd(weight * laplacian, laplacian, texture);
                    correction = T.MultiplyAdd(weight * change, change, correction);
                    bright = T.MultiplyAdd(z, T.Load(brightness + lane), bright);
                    leverage = T.MultiplyAdd(z, T.Load(levered + at), leverage);
                }

                (to[Texture], to[Correction], to[Level], to[Leverage]) = (T.Sum(texture), T.Sum(correction), T.Sum(bright), T.Sum(leverage));
            }
        }
    }
}
