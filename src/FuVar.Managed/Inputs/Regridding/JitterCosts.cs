using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FuVar.Inputs.Placing;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Inputs.Regridding;

/// <summary>
/// How likely each of the cube's pixels is to have been measured at each of 6 × 6 candidate places around its own. The
/// candidates are nodes of one lattice over the fine image, so neighbouring pixels share them.
/// </summary>
internal readonly unsafe struct JitterCosts
{
    /// <summary>Candidates along an axis. A row of them is one vector of eight lanes, of which the last two are zero.</summary>
    public const int Side = 6;

    /// <summary>The pixels to either side whose misfit is taken for a pixel's own local mean.</summary>
    public const int Reach = 2;

    private const int NodesPerPixel = 4;
    private const float LeastShare = 0.7f;

    // The misfit has Student's distribution with so many degrees of freedom, since changed ground errs far more than the rest.
    private const float Freedom = 4;

    private readonly JitterNodes _nodes;
    private readonly Image _observed;
    private readonly bool _hasManyComponents;

    /// <param name="arena">Holds the costs.</param>
    /// <param name="placement">Has the weights that predict the components.</param>
    /// <param name="bins">Around the places.</param>
    /// <param name="observed">The cube's components.</param>
    /// <param name="places">Of its pixels' centres; NaN where unknown.</param>
    public JitterCosts(Arena arena, in CubePlacement placement, in FineBins bins, MaskedImage observed, Slab<Place> places)
    {
        Step = 1.0 / NodesPerPixel * placement.Facts.Ratio;
        Places = places;
        _observed = observed.Image;
        _hasManyComponents = placement.Facts.BandCount > Image.StrideUnit / 2;
        Bounds bounds = Bounds.Empty;
        foreach (Place place in places.Span)
        {
            bounds = bounds.With(place);
        }

        _nodes = bounds.IsEmpty || bins.Window.IsEmpty
            ? default
            : new JitterNodes(arena, bins, placement.JitterOfFine, Step, LatticeOf(bounds, placement.Facts.Ratio));
        Valid = arena.Take<bool>(places.Length);
        Likelihoods = arena.TakeUncleared<Vector256<float>>(Side * places.Length);
        for (int i = 0; i < places.Length && !_nodes.IsEmpty; i++)
        {
            Valid[i] = observed.Valid[i] && places[i].IsFinite && _nodes.ShareAt(places[i] / Step) > LeastShare;
        }
    }

    public Slab<bool> Valid { get; }

    public Slab<Place> Places { get; }

    /// <summary>Between candidates, in fine pixels.</summary>
    public Place Step { get; }

    /// <summary><see cref="Side"/> rows for each valid pixel, in any unit.</summary>
    public Slab<Vector256<float>> Likelihoods { get; }

    public Image Grid => _observed;

    /// <summary>The nodes around some places.</summary>
    public static RasterWindow LatticeOf(Bounds places, Place ratio) =>
        places.IsEmpty ? default : new Bounds(NodesPerPixel * places.Least / ratio, NodesPerPixel * places.Most / ratio).Pixels((Side / 2) + 1, (Side / 2) + 1);

    /// <summary>Where a pixel's first candidate lies, in steps.</summary>
    public Place FirstCandidate(int pixel)
    {
        Place node = Places[pixel] / Step;
        return new Place(Math.Floor(node.Y) + 1 - (Side / 2), Math.Floor(node.X) + 1 - (Side / 2));
    }

    /// <summary>Writes what the fine image does not predict of a valid pixel, if it lies so far from its place.</summary>
    [MethodImpl(Simd.Hot)]
    public void WriteMisfit(int pixel, Place offset, Image misfits)
    {
        if (!Valid[pixel])
        {
            return;
        }

        Place node = (Places[pixel] + offset) / Step;
        (float down, float across) = ((float)(node.Y - Math.Floor(node.Y)), (float)(node.X - Math.Floor(node.X)));
        (nint line, nint below, int components) = (_nodes.LineLength, _nodes.RowLength, _nodes.Components);
        ReadOnlySpan<float> near = _nodes.From(node);
        Simd.Require(near.Length > below + (components * line));
        fixed (float* first = near, observed = _observed.Pixel(pixel), misfit = misfits.Pixel(pixel))
        {
            float* corner = first;
            for (int i = 0; i < components; i++, corner += line)
            {
                Simd.Prefetch(corner + (2 * Image.StrideUnit));
                Simd.Prefetch(corner + below + (2 * Image.StrideUnit));
                float upper = corner[0] + (across * (corner[1] - corner[0])), lower = corner[below] + (across * (corner[below + 1] - corner[below]));
                misfit[i] = observed[i] - (upper + (down * (lower - upper)));
            }
        }
    }

    /// <summary>What each pixel's true place should show: the pixel, less the misfit of its neighbours.</summary>
    public Image Targets(Arena arena, Image misfits)
    {
        Image targets = Neighbourhood.Average(arena, misfits, Valid, Reach / 2.5);
        TensorPrimitives.Subtract<float>(_observed.Values, targets.Values, targets.Values);
        return targets;
    }

    /// <summary>Measures and keeps a valid pixel's likelihoods.</summary>
    [MethodImpl(Simd.Hot)]
    public Span<Vector256<float>> Measure(int pixel, Place firstCandidate, Image targets)
    {
        Span<Vector256<float>> rows = Likelihoods.Span.Slice(pixel * Side, Side);
        _nodes.Prefetch(firstCandidate + new Place(Side, 0), NodesPerPixel);
        SumSquares(_nodes.From(firstCandidate), targets.Pixel(pixel), rows);
        ToLikelihoods(rows);
        return rows;
    }

    /// <summary>The squared distance of a pixel from each of its candidates.</summary>
    [MethodImpl(Simd.Hot)]
    private void SumSquares(ReadOnlySpan<float> nodes, ReadOnlySpan<float> pixel, Span<Vector256<float>> squares)
    {
        (nint line, nint below, float unpredicted) = (_nodes.LineLength, _nodes.RowLength, 0);
        Simd.Require(nodes.Length > ((Side - 1) * below) + (_nodes.Components * line));
        foreach (float value in pixel[_nodes.Components..FineBins.Share])
        {
            unpredicted += value * value;
        }

        Vector256<float> a = Vector256.Create(unpredicted), b = a, c = a, d = a, e = a, f = a;
        fixed (float* first = nodes)
        {
            float* upper = first, lower = first + (3 * below);
            foreach (float value in pixel[.._nodes.Components])
            {
                var target = Vector256.Create(value);
                a = Add(a, target - Vector256.Load(upper));
                b = Add(b, target - Vector256.Load(upper + below));
                c = Add(c, target - Vector256.Load(upper + (2 * below)));
                d = Add(d, target - Vector256.Load(lower));
                e = Add(e, target - Vector256.Load(lower + below));
                f = Add(f, target - Vector256.Load(lower + (2 * below)));
                upper += line;
                lower += line;
            }
        }

        (squares[0], squares[1], squares[2], squares[3], squares[4], squares[5]) = (a, b, c, d, e, f);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<float> Add(Vector256<float> sum, Vector256<float> miss) => Vector256.MultiplyAddEstimate(miss, miss, sum);
    }

    [MethodImpl(Simd.Hot)]
    private void ToLikelihoods(Span<Vector256<float>> rows)
    {
        Vector256<float> used = Vector256.Create(1f, 1, 1, 1, 1, 1, 0, 0), total = default;
        foreach (ref Vector256<float> row in rows)
        {
            row = used / (row + Vector256.Create(Freedom));
            total += row;
        }

        // The power is half the sum of the degrees of freedom and the components, roughly.
        float scale = Side * Side / Vector256.Sum(total);
        foreach (ref Vector256<float> row in rows)
        {
            Vector256<float> square = row * row * (scale * scale), fourth = square * square;
            row = Vector256.MaxNative(_hasManyComponents ? fourth * fourth : fourth, 1e-12f * used);
        }
    }
}

internal static class Neighbourhood
{
    /// <summary>The Gaussian average over each pixel's valid neighbours, without itself. It overwrites the image's last channel and invalid pixels.</summary>
    [MethodImpl(Simd.Hot)]
    public static Image Average(Arena arena, Image image, Slab<bool> valid, double sigma)
    {
        const int Weight = Image.StrideUnit - 1;
        for (int i = 0; i < valid.Length; i++)
        {
            image.Pixel(i)[Weight] = 1;
        }

        Masks.FillInvalid(image, valid, 0);
        Slab<double> taps = AxisBlur.GaussianTaps(arena, sigma);
        Image sums = new SeparableMap(AxisMap.Filter(arena, image.Rows, taps, mirrors: false), AxisMap.Filter(arena, image.Columns, taps, mirrors: false))
            .Apply(arena, image);
        TensorPrimitives.MultiplyAdd<float>(image.Values, (float)-Math.Pow(taps[taps.Length / 2], 2), sums.Values, sums.Values);
        Span<float> factors = arena.TakeUncleared<float>(valid.Length);
        for (int i = 0; i < factors.Length; i++)
        {
            factors[i] = sums.Pixel(i)[Weight] > 1e-3f ? 1 / sums.Pixel(i)[Weight] : 0;
            sums.Pixel(i)[Weight] = 0;
        }

        PixelScaling.Multiply(sums.Values, factors);
        return sums;
    }
}
