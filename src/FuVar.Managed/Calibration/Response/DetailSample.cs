using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Response;

/// <summary>
/// One patch's detail: what a high-pass filter leaves on the coarse grid. Haze and uneven light are gone from it,
/// and each pixel is weighted by how far it can be trusted.
/// </summary>
internal readonly struct DetailSample
{
    // In coarse pixels: it leaves the top octave, where a blur shows most.
    private const double HighPassSigma = 0.7;

    // A smaller patch cannot spare its border.
    private const int SmallestSideWithBorder = 8;

    private readonly Patch _patch;
    private readonly SeparableMap _smooth;
    private readonly Image _groups;

    // The square roots of the weights: from the masks alone, and in use.
    private readonly Slab<float> _trust;
    private readonly Slab<float> _roots;

    /// <param name="arena">Holds the sample.</param>
    /// <param name="patch">Is left as it was.</param>
    /// <param name="grouping">Averages neighbouring hyperspectral bands.</param>
    public DetailSample(Arena arena, in Patch patch, ChannelMap grouping)
    {
        _patch = patch;
        (int rows, int columns) = (patch.Coarse.Rows, patch.Coarse.Columns);
        Slab<double> taps = AxisBlur.GaussianTaps(arena, HighPassSigma);
        _smooth = new SeparableMap(AxisMap.Filter(arena, rows, taps), AxisMap.Filter(arena, columns, taps));
        _trust = arena.Take<float>(rows * columns);
        for (int pixel = 0; pixel < _trust.Length; pixel++)
        {
            _trust[pixel] = patch.Comparable[pixel] ? 1 : 0;
        }

        // The filters carry filled gaps and mirrored borders into the pixels beside them.
        Smooth(arena, _trust);
        int border = Math.Min(rows, columns) >= SmallestSideWithBorder ? 1 : 0;
        for (int pixel = 0; pixel < _trust.Length; pixel++)
        {
            (int row, int column) = Math.DivRem(pixel, columns);
            bool inside = Math.Min(Math.Min(row, rows - 1 - row), Math.Min(column, columns - 1 - column)) >= border;
            float square = _trust[pixel] * _trust[pixel];
            _trust[pixel] = inside && patch.Comparable[pixel] ? square * square : 0;
        }

        _roots = arena.Copy<float>(_trust);
        _groups = grouping.Apply(arena, patch.Coarse);
        HighPass(arena, _groups);
    }

    /// <summary>The sum of the weights.</summary>
    public double Weight => TensorPrimitives.SumOfSquares<float>(_roots);

    /// <summary>Both images on the coarse grid, weighted but unfiltered.</summary>
    public (Image Hyperspectral, Image Multispectral) Levels(Arena arena) =>
        (Weighted(arena.Copy(_patch.Coarse)), Weighted(_patch.Operator.Down(arena, _patch.Fine)));

    public Image Groups(Arena arena) => Weighted(arena.Copy(_groups));

    /// <summary>The fine image as the coarse sensor would see it with this spread, or else with the patch's own.</summary>
    public Image Multispectral(Arena arena, GaussianSpread? spread) => Weighted(Degraded(arena, spread));

    /// <summary>Weighs each pixel as a Student's t distribution does, by the misfit around it.</summary>
    /// <param name="arena">Scratch memory.</param>
    /// <param name="spread">As in <see cref="Multispectral"/>.</param>
    /// <param name="fromGroups">With <paramref name="fromFine"/>, gives residuals of unit variance.</param>
    /// <param name="fromFine">The multispectral bands' part of the residuals.</param>
    [MethodImpl(Simd.Hot)]
    public void Reweigh(Arena arena, GaussianSpread? spread, ChannelMap fromGroups, ChannelMap fromFine)
    {
        // The distribution's degrees of freedom: a misfit of a few times the usual one halves a pixel's weight.
        const float Tolerance = 3;
        using var scope = arena.Scope();
        Image residual = fromFine.Apply(arena, Degraded(arena, spread));
        fromGroups.Apply(_groups, residual, accumulate: true);
        Span<float> misfit = arena.TakeUncleared<float>(_roots.Length);
        for (int pixel = 0; pixel < misfit.Length; pixel++)
        {
            misfit[pixel] = _trust[pixel] * TensorPrimitives.SumOfSquares<float>(residual.Pixel(pixel)) / residual.Channels;
        }

        Smooth(arena, misfit);
        for (int pixel = 0; pixel < misfit.Length; pixel++)
        {
            _roots[pixel] = _trust[pixel] * Math.Min(1, (Tolerance + 1) / (Tolerance + misfit[pixel]));
        }
    }

    /// <summary>The variance that is left in the detail of white multispectral noise of unit variance.</summary>
    public double NoiseGain(Arena arena, GaussianSpread spread)
    {
        using var scope = arena.Scope();
        SeparableMap down = Down(arena, spread);
        var (y, x) = (Overlaps(arena, down.Y, _smooth.Y), Overlaps(arena, down.X, _smooth.X));
        return (y.Sharp * x.Sharp) - (2 * y.Mixed * x.Mixed) + (y.Smooth * x.Smooth);
    }

    // Inner products of the middle pixel's weights on the fine grid, before and after smoothing.
    private static (double Sharp, double Mixed, double Smooth) Overlaps(Arena arena, AxisMap down, AxisMap smooth)
    {
        int middle = down.Outputs / 2;
        Span<float> sharp = arena.Take<float>(down.Inputs), smoothed = arena.Take<float>(down.Inputs);
        down.Weights(middle).CopyTo(sharp[down.Start(middle)..]);
        for (int tap = 0, pixel = smooth.Start(middle); tap < smooth.Taps; tap++, pixel++)
        {
            Span<float> seen = smoothed.Slice(down.Start(pixel), down.Taps);
            TensorPrimitives.MultiplyAdd(down.Weights(pixel), smooth.Weights(middle)[tap], seen, seen);
        }

        return (TensorPrimitives.Dot(sharp, sharp), TensorPrimitives.Dot(sharp, smoothed), TensorPrimitives.Dot(smoothed, smoothed));
    }

    private Image Degraded(Arena arena, GaussianSpread? spread) =>
        HighPass(arena, spread is { } gaussian ? Down(arena, gaussian).Apply(arena, _patch.Fine) : _patch.Operator.Down(arena, _patch.Fine));

    private SeparableMap Down(Arena arena, GaussianSpread gaussian)
    {
        (AxisGeometry y, AxisGeometry x) = _patch.Operator.Geometry;
        return new SeparableMap(
            AxisBlur.Gaussian(arena, y.Ratio, gaussian.SigmaY, gaussian.ShiftY).Down(arena, y, _groups.Rows, _patch.Fine.Rows),
            AxisBlur.Gaussian(arena, x.Ratio, gaussian.SigmaX, gaussian.ShiftX).Down(arena, x, _groups.Columns, _patch.Fine.Columns));
    }

    private Image HighPass(Arena arena, Image image)
    {
        using var scope = arena.Scope();
        TensorPrimitives.Subtract<float>(image.Values, _smooth.Apply(arena, image).Values, image.Values);
        return image;
    }

    [MethodImpl(Simd.Hot)]
    private Image Weighted(Image image)
    {
        for (int pixel = 0; pixel < image.PixelCount; pixel++)
        {
            TensorPrimitives.Multiply(image.Pixel(pixel), _roots[pixel], image.Pixel(pixel));
        }

        return image;
    }

    private void Smooth(Arena arena, Span<float> perPixel)
    {
        using var scope = arena.Scope();
        Image image = arena.Image(_patch.Coarse.Rows, _patch.Coarse.Columns, 1);
        for (int pixel = 0; pixel < perPixel.Length; pixel++)
        {
            image.Pixel(pixel)[0] = perPixel[pixel];
        }

        image = _smooth.Apply(arena, image);
        for (int pixel = 0; pixel < perPixel.Length; pixel++)
        {
            perPixel[pixel] = image.Pixel(pixel)[0];
        }
    }
}
