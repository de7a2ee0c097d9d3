using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.Guided;

/// <summary>The kinds of feature. Each has its own prior variance, learned from the scene.</summary>
internal enum FeatureKind
{
    /// <summary>Smoothed distances to typical pixels, which let each material have its own relation between the images.</summary>
    Distance,

    /// <summary>The guide's channels.</summary>
    Linear,

    /// <summary>First differences of the leading channels, which undo a shift between the images.</summary>
    Slope,

    /// <summary>Their second differences, which undo a difference in sharpness.</summary>
    Curvature,
}

/// <summary>What the scene's regression knows of a fine pixel. Features are made a row at a time and never stored.</summary>
internal readonly unsafe struct Features
{
    /// <summary>Four 512-bit vectors of distances. Twice as many gain next to nothing, and half as many lose up to 0.4 dB.</summary>
    public const int CentreCount = 64;
    public const int FirstLinear = CentreCount;
    public const int FirstSlope = FirstLinear + Guide.Channels;
    public const int FirstCurvature = FirstSlope + (2 * Leading);
    public const int Count = FirstCurvature + (3 * Leading);

    // The channels that are differenced: one Vector4.
    private const int Leading = 4;

    // The places of the differences among the vectors that follow the distances. The guide's own channels come first.
    private const int SlopeDown = 3, SlopeAcross = 4, CurvatureDown = 5, CurvatureAcross = 6, Twist = 7;

    // Rounds the tip of each distance's cone.
    private const float Rounding = 0.016f;

    // A squared distance is Σ (scale · x)² + Σ x · slope + constant: one multiply-add per channel and centre.
    private readonly Slab<float> _scales, _constants;
    private readonly Image _slopes;

    public Features(Arena arena, in Guide guide, Matrix centres)
    {
        _scales = arena.Take<float>(Image.StrideUnit);
        _constants = arena.Take<float>(CentreCount);
        _slopes = arena.Image(1, Math.Min(guide.Mean.Length, Guide.Channels), CentreCount);
        _constants.Span.Fill(Rounding);
        for (int channel = 0; channel < _slopes.Columns; channel++)
        {
            double scale = guide.DistanceScale(channel);
            _scales[channel] = (float)scale;
            for (int centre = 0; centre < CentreCount; centre++)
            {
                double place = scale * centres[centre, channel];
                _slopes[0, channel, centre] = (float)(-2 * scale * place);
                _constants[centre] += (float)(place * place);
            }
        }
    }

    public static FeatureKind KindOf(int feature) => feature switch
    {
        < FirstLinear => FeatureKind.Distance,
        < FirstSlope => FeatureKind.Linear,
        < FirstCurvature => FeatureKind.Slope,
        _ => FeatureKind.Curvature,
    };

    /// <summary>The factor that makes a feature comparable with the others of its kind.</summary>
    public static double ScaleOf(int feature, in Guide guide) => KindOf(feature) switch
    {
        FeatureKind.Distance => 1,
        FeatureKind.Linear => guide.UnitScale(feature - FirstLinear),
        _ => guide.DistanceScale((feature - FirstSlope) % Leading),
    };

    /// <summary>Writes the features of one row of the guide.</summary>
    [MethodImpl(Simd.Hot)]
    public void OfRow(Image guide, int row, Image features)
    {
        const int Step = Image.StrideUnit / Leading;
        Distances(guide.SliceRows(row, 1), features);
        ReadOnlySpan<Vector4> above = Quads(guide.Row(Math.Max(row - 1, 0))), level = Quads(guide.Row(row));
        ReadOnlySpan<Vector4> below = Quads(guide.Row(Math.Min(row + 1, guide.Rows - 1)));
        for (int column = 0; column < guide.Columns; column++)
        {
            int at = column * Step, left = Math.Max(at - Step, 0), right = Math.Min(at + Step, level.Length - Step);
            Span<Vector4> to = Quads(features.Pixel(column)[FirstLinear..Count]);
            Vector4 twice = 2 * level[at];
            to[Twist] = (below[right] - below[left] - (above[right] - above[left])) * 0.5f;
            to[CurvatureAcross] = level[right] + level[left] - twice;
            to[CurvatureDown] = below[at] + above[at] - twice;
            to[SlopeAcross] = level[right] - level[left];
            to[SlopeDown] = below[at] - above[at];
            (to[0], to[1], to[2]) = (level[at], level[at + 1], level[at + 2]);
        }
    }

    /// <summary>Writes each pixel's distances to the centres as the first channels of <paramref name="distances"/>.</summary>
    public void Distances(Image pixels, Image distances)
    {
        Simd.Require(pixels.Stride == Image.StrideUnit && distances.Stride >= CentreCount && distances.PixelCount == pixels.PixelCount);
        fixed (float* from = pixels.Values.Span, scales = _scales.Span, constants = _constants.Span, slopes = _slopes.Values.Span, to = distances.Values.Span)
        {
            Simd.Run(new DistanceKernel(from, pixels.PixelCount, scales, constants, slopes, _slopes.Columns, to, distances.Stride));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector4> Quads(Span<float> values) => MemoryMarshal.Cast<float, Vector4>(values);

    private readonly struct DistanceKernel(
        float* pixels, int count, float* scales, float* constants, float* slopes, int channels, float* distances, int stride) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            // Far from the mean, rounding can take a squared distance below its true least value.
            T least = T.Broadcast(Rounding);
            float* pixel = pixels, to = distances;
            for (int i = 0; i < count; i++, pixel += Image.StrideUnit, to += stride)
            {
                T squares = default;
                for (int lane = 0; lane < Image.StrideUnit; lane += T.Count)
                {
                    T scaled = T.Load(pixel + lane) * T.Load(scales + lane);
                    squares = T.MultiplyAdd(scaled, scaled, squares);
                }

                T own = T.Broadcast(T.Sum(squares));
                for (int first = 0; first < CentreCount; first += 4 * T.Count)
                {
                    float* slope = slopes + first, start = constants + first;
                    T a = T.Load(start), b = T.Load(start + T.Count), c = T.Load(start + (2 * T.Count)), d = T.Load(start + (3 * T.Count));
                    for (int channel = 0; channel < channels; channel++, slope += CentreCount)
                    {
                        T x = T.Broadcast(pixel[channel]);
                        a = T.MultiplyAdd(x, T.Load(slope), a);
                        b = T.MultiplyAdd(x, T.Load(slope + T.Count), b);
                        c = T.MultiplyAdd(x, T.Load(slope + (2 * T.Count)), c);
                        d = T.MultiplyAdd(x, T.Load(slope + (3 * T.Count)), d);
                    }

                    T.Sqrt(T.Max(a + own, least)).Store(to + first);
                    T.Sqrt(T.Max(b + own, least)).Store(to + first + T.Count);
                    T.Sqrt(T.Max(c + own, least)).Store(to + first + (2 * T.Count));
                    T.Sqrt(T.Max(d + own, least)).Store(to + first + (3 * T.Count));
                }
            }
        }
    }
}
