using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Enlarged;

/// <summary>Whole rows (axis 1) or columns (axis 0) from all over a cube.</summary>
internal readonly record struct CubeLines(RasterStage Cube, int Axis, int Count)
{
    public int Length => Axis == 0 ? Cube.Shape.Rows : Cube.Shape.Columns;

    public Planes Read(Worker worker, int index)
    {
        int place = (int)((index + EvenSample.Fraction(index + 1)) * (Axis == 0 ? Cube.Shape.Columns : Cube.Shape.Rows) / Count);
        return Planes.Read(worker, Cube, Axis == 0 ? new RasterWindow(0, place, Length, 1) : new RasterWindow(place, 0, 1, Length));
    }
}

/// <summary>The size of some bands' differences of one order at each place along an axis, summed over lines.</summary>
internal readonly struct DifferenceProfile
{
    // No difference counts for more than this many times its line's mean, or a few strong edges could fall in step by chance.
    private const float Largest = 4;

    private readonly Slab<double> _sizes;
    private readonly double _total, _first;

    public DifferenceProfile(Worker worker, CubeLines lines, ReadOnlySpan<bool> bands, int order)
    {
        _sizes = worker.Arena.Take<double>(lines.Length - order);
        _first = (order + 1) / 2.0;
        for (int index = 0; index < lines.Count; index++)
        {
            using var scope = worker.Arena.Scope();
            Planes planes = lines.Read(worker, index);
            int measured = 0;
            for (int band = 0; band < bands.Length; band++)
            {
                measured = Math.Max(measured, bands[band] ? Add(planes.Plane(band), order) : 0);
            }

            Pixels += measured;
        }

        _total = TensorPrimitives.Sum<double>(_sizes);
        TensorPrimitives.Subtract<double>(_sizes, _total / _sizes.Length, _sizes);
    }

    public long Pixels { get; }

    /// <summary>The Fourier coefficient over the mean. Its phase is where the differences are largest, from the first pixel's edge on.</summary>
    [MethodImpl(Simd.Hot)]
    public Complex Coefficient(double frequency)
    {
        Complex sum = 0, wave = Complex.FromPolarCoordinates(1, Math.Tau * frequency * _first), step = Complex.FromPolarCoordinates(1, Math.Tau * frequency);
        foreach (double size in _sizes.Span)
        {
            sum += size * wave;
            wave *= step;
        }

        return _total > 0 ? sum / _total : 0;
    }

    /// <summary>The frequency of the strongest period. Sharp peaks have harmonics as strong, so the lowest that is nearly as strong wins.</summary>
    public double Fundamental(double lowest)
    {
        const double NearlyAsStrong = 0.85;
        double step = 0.25 / _sizes.Length, strongest = 0, found = 0.5;
        for (double frequency = 0.5; frequency >= Math.Max(lowest, 4.0 / _sizes.Length); frequency -= step)
        {
            double strength = Coefficient(frequency).Magnitude;
            bool isPeak = strength > NearlyAsStrong * strongest && strength >= Coefficient(frequency - step).Magnitude
                && strength >= Coefficient(frequency + step).Magnitude;
            found = isPeak ? frequency : found;
            strongest = Math.Max(strongest, strength);
        }

        ReadOnlySpan<double> around = [-Coefficient(found - step).Magnitude, -Coefficient(found).Magnitude, -Coefficient(found + step).Magnitude];
        return Math.Min(found + (step * (Parabola.PlaceOfMinimum(around) - 1)), 0.5);
    }

    /// <summary>Uses up the line, and returns how many differences it has.</summary>
    [MethodImpl(Simd.Hot)]
    private int Add(Span<float> line, int order)
    {
        for (int pass = 1; pass <= order; pass++)
        {
            for (int i = 0; i < line.Length - pass; i++)
            {
                line[i] = line[i + 1] - line[i];
            }
        }

        (double sum, int count) = (0, 0);
        foreach (ref float difference in line[.._sizes.Length])
        {
            count += float.IsFinite(difference) ? 1 : 0;
            difference = float.IsFinite(difference) ? Math.Abs(difference) : 0;
            sum += difference;
        }

        for (int i = 0; i < _sizes.Length && sum > 0; i++)
        {
            _sizes[i] += Math.Min(line[i] * count / sum, Largest);
        }

        return sum > 0 ? count : 0;
    }
}
