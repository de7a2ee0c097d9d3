using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Alignment;

/// <summary>A window of the cube on its own grid, with where its pixels lie and what each sees of the fine image, to interpolate in.</summary>
internal readonly struct CubeWindow
{
    // A footprint that sees less of the fine image predicts nothing.
    private const float LeastShare = 0.1f;
    private const int Taps = LanczosTaps.Count, Before = LanczosTaps.Lobes - 1, RoughSteps = 4;

    private readonly RasterWindow _window;
    private readonly Slab<Place> _places;
    private readonly MaskedImage _cube, _seen;
    private readonly Ground _ground;
    private readonly LanczosTaps _taps;
    private readonly bool _isWhole;

    [MethodImpl(Simd.Hot)]
    public CubeWindow(Worker worker, PixelReader cube, RasterWindow window, Slab<Place> places, in Ground ground, LanczosTaps taps)
    {
        (_window, _places, _ground, _taps) = (window, places, ground, taps);
        (_cube, _seen) = (MaskedImage.Take(worker.Arena, window, cube.Channels), MaskedImage.Take(worker.Arena, window, Ground.RichChannels));
        if (!window.IsEmpty)
        {
            cube.Read(worker, window, _cube);
        }

        for (int i = 0; i < places.Length; i++)
        {
            _cube.Valid[i] &= places[i].IsFinite;
            _seen.Valid[i] = _cube.Valid[i] && ground.See(places[i], _seen.Image.Pixel(i)) > LeastShare;
        }

        Masks.FillInvalid(_seen.Image, _seen.Valid, 0);
        _isWhole = Masks.Count(_seen.Valid) == places.Length;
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

    /// <summary>Writes I(Y) and S' F − I(S F) for a place and its position on the cube, and returns whether the nearest pixel was measured.</summary>
    [MethodImpl(Simd.Hot)]
    public bool Interpolate(Place pixel, Place place, Span<float> values, Span<float> unpredicted)
    {
        if (!pixel.IsFinite || !_cube.Valid[_window.IndexOf((int)Math.Floor(pixel.Y + 0.5), (int)Math.Floor(pixel.X + 0.5))])
        {
            values.Clear();
            unpredicted.Clear();
            return false;
        }

        var corner = new Place(Math.Floor(pixel.Y), Math.Floor(pixel.X));
        (Place share, int row, int column) = (pixel - corner, (int)corner.Y - Before - _window.Row, (int)corner.X - Before - _window.Column);
        Span<float> interpolated = stackalloc float[Ground.RichChannels];
        float seen = 1;
        if (_isWhole || IsSeen(row, column))
        {
            WindowSums.Weighted(_cube.Image, row, column, _taps.At(share.Y), _taps.At(share.X), values);
            WindowSums.Weighted(_seen.Image, row, column, _taps.At(share.Y), _taps.At(share.X), interpolated);
        }
        else
        {
            seen = InterpolateAroundGaps(row, column, share, values, interpolated);
        }

        // A pixel that sees no ground stands for the ground at the place itself, and so adds nothing to the difference.
        if (_ground.See(place, unpredicted) > LeastShare)
        {
            TensorPrimitives.Multiply(unpredicted, seen, unpredicted);
            TensorPrimitives.Subtract<float>(unpredicted, interpolated, unpredicted);
        }
        else
        {
            unpredicted.Clear();
        }

        return true;
    }

    private bool IsSeen(int row, int column)
    {
        int count = 0;
        for (int i = 0; i < Taps; i++)
        {
            count += Masks.Count(_seen.Valid.Slice(((row + i) * _window.Columns) + column, Taps));
        }

        return count == Taps * Taps;
    }

    /// <summary>The missing pixels' weight goes to the nearest four, in their bilinear shares. Returns the weight of those that see ground.</summary>
    private float InterpolateAroundGaps(int row, int column, Place share, Span<float> values, Span<float> interpolated)
    {
        ReadOnlySpan<float> down = _taps.At(share.Y), across = _taps.At(share.X);
        (double missing, double near, float seen) = (0, 0, 0);
        values.Clear();
        interpolated.Clear();
        for (int pass = 0; pass < 2; pass++)
        {
            for (int tap = 0; tap < Taps * Taps; tap++)
            {
                (int i, int j) = Math.DivRem(tap, Taps);
                int index = ((row + i) * _window.Columns) + column + j;
                double bilinear = Math.Max(1 - Math.Abs(i - Before - share.Y), 0) * Math.Max(1 - Math.Abs(j - Before - share.X), 0);
                if (pass == 0)
                {
                    (missing, near) = _cube.Valid[index] ? (missing, near + bilinear) : (missing + (down[i] * across[j]), near);
                }
                else if (_cube.Valid[index])
                {
                    float weight = (float)((down[i] * across[j]) + (missing * bilinear / near));
                    TensorPrimitives.MultiplyAdd<float>(_cube.Image.Pixel(index), weight, values, values);
                    TensorPrimitives.MultiplyAdd<float>(_seen.Image.Pixel(index), weight, interpolated, interpolated);
                    seen += _seen.Valid[index] ? weight : 0;
                }
            }
        }

        return seen;
    }
}
