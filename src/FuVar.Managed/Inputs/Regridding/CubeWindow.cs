using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Inputs.Placing;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Inputs.Regridding;

/// <summary>A window of the cube on its own grid, with where its pixels lie and what each sees of the fine image, to interpolate in.</summary>
internal readonly struct CubeWindow
{
    // A footprint that sees less of the fine image predicts nothing.
    private const float LeastShare = 0.1f;
    private const int Taps = LanczosTaps.Count, Before = LanczosTaps.Lobes - 1, RoughSteps = 4;

    private readonly RasterWindow _window;
    private readonly Slab<Place> _places;
    private readonly MaskedImage _cube, _seen;
    private readonly LanczosTaps _taps;
    private readonly Agreement _agreement;
    private readonly bool _isWhole;

    [MethodImpl(Simd.Hot)]
    public CubeWindow(
        Arena arena, MaskedImage cube, RasterWindow window, Slab<Place> places, ReadOnlySpan<Place> jitter, in FineBins own,
        LanczosTaps taps, ChannelMap predict)
    {
        _window = window;
        _places = places;
        _taps = taps;
        _cube = cube;
        _seen = MaskedImage.Take(arena, window, CubePlacement.Features);
        for (int i = 0; i < places.Length; i++)
        {
            _cube.Valid[i] &= places[i].IsFinite;
            _seen.Valid[i] = _cube.Valid[i] && own.See(jitter.IsEmpty ? places[i] : places[i] + jitter[i], _seen.Image.Pixel(i)) > LeastShare;
        }

        Masks.FillInvalid(_cube.Image, _cube.Valid, 0);
        Masks.FillInvalid(_seen.Image, _seen.Valid, 0);
        _isWhole = Masks.Count(_seen.Valid) == places.Length;
        _agreement = window.IsEmpty ? default : new Agreement(arena, _cube.Image, _seen, predict);
    }

    /// <summary>Newton's steps on the pixels' own positions, from where their smooth part puts a place.</summary>
    public Place Refined(Place start, Place place, in PlacementFacts facts)
    {
        (Place pixel, double reach) = (start, facts.Roughness);
        for (int step = 0; step < RoughSteps; step++)
        {
            var corner = new Place(Math.Floor(pixel.Y), Math.Floor(pixel.X));
            ReadOnlySpan<Place> near = _places.Span[_window.IndexOf((int)corner.Y, (int)corner.X)..];
            Place at = NodeGrid.Bilinear(near[0], near[1], near[_window.Columns], near[_window.Columns + 1], pixel - corner);
            Place moved = at.IsFinite ? pixel + facts.Map.StepBack(place - at) - start : pixel - start;
            pixel = start + new Place(Math.Clamp(moved.Y, -reach, reach), Math.Clamp(moved.X, -reach, reach));
        }

        return pixel;
    }

    /// <summary>
    /// Writes I(Y) for a position on the cube, and turns the sums of the frame's footprint there into g (S' F − I(S F)). Returns whether
    /// the nearest pixel was measured.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public bool Interpolate(Place pixel, Span<float> values, Span<float> unpredicted)
    {
        if (!pixel.IsFinite || !_cube.Valid[_window.IndexOf((int)Math.Floor(pixel.Y + 0.5), (int)Math.Floor(pixel.X + 0.5))])
        {
            values.Clear();
            unpredicted.Clear();
            return false;
        }

        var corner = new Place(Math.Floor(pixel.Y), Math.Floor(pixel.X));
        (Place share, int row, int column) = (pixel - corner, (int)corner.Y - Before - _window.Row, (int)corner.X - Before - _window.Column);
        Span<float> interpolated = stackalloc float[CubePlacement.Features];
        WindowSums.Weighted(_cube.Image, row, column, _taps.At(share.Y), _taps.At(share.X), values);
        WindowSums.Weighted(_seen.Image, row, column, _taps.At(share.Y), _taps.At(share.X), interpolated);
        float seen = _isWhole ? 1 : MakeUpForGaps(row, column, share, values, interpolated);

        // A pixel that sees no ground stands for the ground at the place itself, and so adds nothing to the difference.
        if (FineBins.Normalise(unpredicted) > LeastShare)
        {
            TensorPrimitives.Multiply(unpredicted, seen, unpredicted);
            TensorPrimitives.Subtract<float>(unpredicted, interpolated, unpredicted);
            TensorPrimitives.Multiply(unpredicted, _agreement.Gain(row + Before, column + Before), unpredicted);
        }
        else
        {
            unpredicted.Clear();
        }

        return true;
    }

    /// <summary>
    /// Missing pixels are zero, and their weight goes to the nearest four in their bilinear shares. Returns the weight of the
    /// pixels that see ground.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private float MakeUpForGaps(int row, int column, Place share, Span<float> values, Span<float> interpolated)
    {
        ReadOnlySpan<float> down = _taps.At(share.Y), across = _taps.At(share.X);
        (float missing, float seen) = (0, 1);
        for (int i = 0; i < Taps; i++)
        {
            int first = ((row + i) * _window.Columns) + column;
            for (int j = _seen.Valid.Span.Slice(first, Taps).IndexOf(false); j is >= 0 and < Taps; j++)
            {
                seen -= _seen.Valid[first + j] ? 0 : down[i] * across[j];
                missing += _cube.Valid[first + j] ? 0 : down[i] * across[j];
            }
        }

        int corner = ((row + Before) * _window.Columns) + column + Before;
        ReadOnlySpan<int> nearest = [corner, corner + 1, corner + _window.Columns, corner + _window.Columns + 1];
        Span<double> shares = [(1 - share.Y) * (1 - share.X), (1 - share.Y) * share.X, share.Y * (1 - share.X), share.Y * share.X];
        double total = 0;
        for (int i = 0; i < nearest.Length; i++)
        {
            total += shares[i] = _cube.Valid[nearest[i]] ? shares[i] : 0;
        }

        for (int i = 0; i < nearest.Length && missing != 0; i++)
        {
            float weight = (float)(missing * shares[i] / total);
            TensorPrimitives.MultiplyAdd<float>(_cube.Image.Pixel(nearest[i]), weight, values, values);
            TensorPrimitives.MultiplyAdd<float>(_seen.Image.Pixel(nearest[i]), weight, interpolated, interpolated);
            seen += _seen.Valid[nearest[i]] ? weight : 0;
        }

        return seen;
    }
}
