using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Patches;

/// <summary>Gaussian averages over the valid pixels of an image.</summary>
internal readonly struct GaussianWindow
{
    // Deep in a gap, where less of the window than this is valid, averages fade to zero.
    private const float LeastCoverage = 1e-3f;

    // With less, an average is that of a pixel or two at the window's rim.
    private const float UsefulCoverage = 0.02f;

    private readonly SeparableMap _map;
    private readonly Slab<bool> _valid;
    private readonly Slab<float> _inverseCoverage;

    public GaussianWindow(Arena arena, Image grid, double sigma, Slab<bool> valid)
    {
        (_map, _valid) = (Map(arena, grid, sigma), valid);
        if (Masks.Count(valid) < valid.Length)
        {
            _inverseCoverage = arena.Take<float>(valid.Length);
            Masks.Coverage(arena, _map, valid, _inverseCoverage);
            TensorPrimitives.Max<float>(_inverseCoverage, LeastCoverage, _inverseCoverage);
            TensorPrimitives.Divide<float>(1, _inverseCoverage, _inverseCoverage);
        }
    }

    /// <summary>Plain smoothing, of images with the size of <paramref name="grid"/>.</summary>
    public static SeparableMap Map(Arena arena, Image grid, double sigma)
    {
        Slab<double> taps = AxisBlur.GaussianTaps(arena, sigma);
        return new SeparableMap(AxisMap.Filter(arena, grid.Rows, taps), AxisMap.Filter(arena, grid.Columns, taps));
    }

    /// <summary>Replaces a plane of one channel by its averages.</summary>
    public void Average(Arena arena, Span<float> plane)
    {
        using var scope = arena.Scope();
        Span<float> measured = arena.TakeUncleared<float>(plane.Length);
        ReadOnlySpan<bool> valid = _valid;
        for (int i = 0; i < measured.Length; i++)
        {
            measured[i] = valid[i] ? plane[i] : 0;
        }

        _map.Apply(arena, measured, plane);
        if (!_inverseCoverage.IsEmpty)
        {
            TensorPrimitives.Multiply<float>(plane, _inverseCoverage, plane);
        }
    }

    /// <summary>Whether a pixel's window holds enough valid pixels for its average to mean something.</summary>
    public bool Reaches(int pixel) => _inverseCoverage.IsEmpty || _inverseCoverage[pixel] < 1 / UsefulCoverage;

    /// <summary>Zeroes the image's invalid pixels on the way.</summary>
    public Image Average(Arena arena, Image image)
    {
        Masks.FillInvalid(image, _valid, 0);
        Image average = _map.Apply(arena, image);
        if (!_inverseCoverage.IsEmpty)
        {
            PixelScaling.Multiply(average.Values, _inverseCoverage);
        }

        return average;
    }

    /// <summary>Leaves each valid pixel's difference from its average, and zero elsewhere.</summary>
    public void KeepDetail(Arena arena, Image image)
    {
        using var scope = arena.Scope();
        Image average = Average(arena, image);
        TensorPrimitives.Subtract<float>(image.Values, average.Values, image.Values);
        Masks.FillInvalid(image, _valid, 0);
    }
}
