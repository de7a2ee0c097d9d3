using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    private readonly MaskedImage _nodes;
    private readonly RasterWindow _lattice;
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

        _lattice = LatticeOf(bounds, placement.Facts.Ratio);
        _nodes = bounds.IsEmpty || bins.Window.IsEmpty
            ? default
            : bins.SeeAtMultiples(arena, new ChannelMap(arena, placement.JitterOfFine), Step, _lattice, LeastShare);
        Valid = arena.Take<bool>(places.Length);
        Likelihoods = arena.Take<Vector256<float>>(Side * places.Length);
        for (int i = 0; i < places.Length && !_nodes.Valid.IsEmpty; i++)
        {
            Valid[i] = observed.Valid[i] && places[i].IsFinite && _nodes.Valid[NodeAt(places[i] / Step)];
        }
    }

    public Slab<bool> Valid { get; }

    public Slab<Place> Places { get; }

    /// <summary>Between candidates, in fine pixels.</summary>
    public Place Step { get; }

    /// <summary><see cref="Side"/> rows for each pixel, in any unit.</summary>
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

    /// <summary>Measures the likelihoods, given how far the pixels are so far thought to lie from their places.</summary>
    [MethodImpl(Simd.Hot)]
    public void Measure(Arena arena, ReadOnlySpan<Place> offsets)
    {
        using var scope = arena.Scope();
        Image targets = arena.Copy(_observed);
        for (int i = 0; i < offsets.Length; i++)
        {
            if (Valid[i])
            {
                SubtractPrediction((Places[i] + offsets[i]) / Step, targets.Pixel(i));
            }
        }

        targets = Neighbourhood.Average(arena, targets, Valid, Reach / 2.5);
        TensorPrimitives.Subtract<float>(_observed.Values, targets.Values, targets.Values);
        for (int i = 0; i < offsets.Length; i++)
        {
            // A node's share is one wherever it sees anything.
            targets.Pixel(i)[FineBins.Share] = 1;
        }

        fixed (float* nodes = _nodes.Image.Values.Span, from = targets.Values.Span)
        fixed (Vector256<float>* to = Likelihoods.Span)
        {
            for (int i = 0; i < offsets.Length; i++)
            {
                if (Valid[i])
                {
                    float* first = nodes + ((nint)NodeAt(FirstCandidate(i)) * Image.StrideUnit);
                    Simd.Run(new SquaresKernel(first, _nodes.Image.RowLength, from + (i * Image.StrideUnit), (float*)(to + (i * Side))));
                    ToLikelihoods(Likelihoods.Span.Slice(i * Side, Side));
                }
            }
        }
    }

    private int NodeAt(Place node) => _lattice.IndexOf((int)Math.Floor(node.Y), (int)Math.Floor(node.X));

    [MethodImpl(Simd.Hot)]
    private void SubtractPrediction(Place node, Span<float> pixel)
    {
        (float down, float across) = ((float)(node.Y - Math.Floor(node.Y)), (float)(node.X - Math.Floor(node.X)));
        Span<Vector512<float>> near = MemoryMarshal.Cast<float, Vector512<float>>(_nodes.Image.Values.Span)[NodeAt(node)..];
        Vector512<float> upper = near[0] + (across * (near[1] - near[0]));
        Vector512<float> lower = near[_lattice.Columns] + (across * (near[_lattice.Columns + 1] - near[_lattice.Columns]));
        (Vector512.Create<float>(pixel) - (upper + (down * (lower - upper)))).CopyTo(pixel);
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
            row = Vector256.Max(_hasManyComponents ? fourth * fourth : fourth, 1e-12f * used);
        }
    }

    private readonly struct SquaresKernel(float* nodes, int rowLength, float* target, float* squares) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (nint row = 0; row < Side; row++)
            {
                float* node = nodes + (row * rowLength);
                for (nint column = 0; column < Side; column++, node += Image.StrideUnit)
                {
                    T sum = default;
                    for (nint lane = 0; lane < Image.StrideUnit; lane += T.Count)
                    {
                        T miss = T.Load(target + lane) - T.Load(node + lane);
                        sum = T.MultiplyAdd(miss, miss, sum);
                    }

                    squares[(row * Vector256<float>.Count) + column] = T.Sum(sum);
                }
            }
        }
    }
}

internal static class Neighbourhood
{
    /// <summary>The Gaussian average over each pixel's valid neighbours, without itself. It uses up the image, and its last channel.</summary>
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
