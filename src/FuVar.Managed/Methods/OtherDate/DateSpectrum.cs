using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;

namespace FuVar.Methods.OtherDate;

/// <summary>What is known along the spectrum before Zm is fitted. Zm is fitted in the scaled bands, over <paramref name="Gain"/>.</summary>
/// <param name="Gain">Per band, the factor from the cube's units to the fine image's, as far as it is not change on the ground.</param>
/// <param name="Response">From those spectra to the scaled fine bands.</param>
/// <param name="Kernel">The prior covariance of a gain between any two bands.</param>
/// <param name="Neighbours">One for a band and itself, falling with the distance between two.</param>
/// <param name="Haze">Spectra of the light that air scatters in, each of the size that the dates may differ by. None without wavelengths.</param>
internal readonly record struct DateSpectrum(Slab<double> Gain, Matrix Response, Matrix Kernel, Matrix Neighbours, Matrix Haze)
{
    // A gain is a level, a curve that bends over some hundreds of nanometres, and a little that is rough. Without the
    // last, the slope between two close bands would be carried far beyond them.
    private const double SmoothNanometres = 280, RoughNanometres = 1000, RoughShare = 0.03;

    // Bands of unknown wavelength are taken to span the reflected solar range.
    private const double SolarNanometres = 2100;

    // No season moves a fine band's gain further from their mean, in logarithms. At twice that, the bands have units of their own.
    private const double SeasonalRange = 0.35;

    // Haze in the blue, as a share of the scene's mean. Below the shortest wavelength, air absorbs rather than scatters.
    private const double HazeShare = 0.025, BlueNanometres = 450, ShortestNanometres = 350;

    /// <summary>Scattering falls with these powers of the wavelength: by molecules, and by aerosols.</summary>
    private static ReadOnlySpan<double> HazePowers => [4, 1.5];

    public static DateSpectrum Of(Worker worker, FittedScene fitted, ReadOnlySpan<double> wavelengths)
    {
        Arena arena = worker.Arena;
        Slab<double> gain = UnitGain(arena, fitted);
        Matrix distances = Distances(arena, gain.Length, wavelengths), kernel = KernelOf(arena, distances);
        Decay(distances.Values, SmoothNanometres, distances.Values);
        return new DateSpectrum(gain, ResponseOf(arena, fitted, gain), kernel, distances, HazeOf(arena, fitted, wavelengths));
    }

    /// <summary>Spectra as the fine image would show them.</summary>
    public Matrix InFineBands(Worker worker, Matrix spectra) => worker.Algebra.Product(spectra, Response, transposeRight: true);

    /// <summary>The mean of the gains between the images or, as they grow too unlike for a season, their whole curve.</summary>
    private static Slab<double> UnitGain(Arena arena, FittedScene fitted)
    {
        Slab<double> gain = fitted.Gain.ToSlab(arena);
        Span<double> logs = arena.Take<double>(fitted.Response.Rows);
        for (int band = 0; band < logs.Length; band++)
        {
            logs[band] = Math.Log(MeanUnder(fitted.Response.Row(band), gain));
        }

        double mean = TensorPrimitives.Average<double>(logs);
        TensorPrimitives.Subtract(logs, mean, logs);
        double share = Math.Clamp((Math.Abs(TensorPrimitives.MaxMagnitude<double>(logs)) / SeasonalRange) - 1, 0, 1);
        foreach (ref double value in gain.Span)
        {
            value = Math.Exp(double.Lerp(mean, Math.Log(value), share));
        }

        return gain;

        static double MeanUnder(ReadOnlySpan<double> weights, ReadOnlySpan<double> values)
        {
            double sum = 0;
            for (int l = 0; l < values.Length; l++)
            {
                sum += Math.Abs(weights[l]) * values[l];
            }

            return sum / TensorPrimitives.SumOfMagnitudes(weights);
        }
    }

    /// <summary>A fine band's weight on bands that were dropped goes to its others.</summary>
    private static Matrix ResponseOf(Arena arena, FittedScene fitted, ReadOnlySpan<double> gain)
    {
        Matrix response = arena.Matrix(fitted.FineBands.Columns, gain.Length);
        for (int band = 0; band < response.Rows; band++)
        {
            Span<double> sensor = fitted.SensorResponse.Row(fitted.FineBands.Values[band]), row = response.Row(band);
            double kept = 0;
            for (int l = 0; l < row.Length; l++)
            {
                double weight = sensor[fitted.CoarseBands.Values[l]];
                (row[l], kept) = (weight * gain[l] / fitted.CoarseScales.Values[l], kept + Math.Abs(weight));
            }

            TensorPrimitives.Multiply(row, fitted.FineScales.Values[band] * TensorPrimitives.SumOfMagnitudes<double>(sensor) / kept, row);
        }

        return response;
    }

    private static Matrix Distances(Arena arena, int bands, ReadOnlySpan<double> wavelengths)
    {
        Matrix distances = arena.Matrix(bands, bands);
        Span<double> places = arena.Take<double>(bands);
        for (int l = 0; l < bands; l++)
        {
            places[l] = wavelengths.IsEmpty ? SolarNanometres * l / bands : wavelengths[l];
        }

        for (int l = 0; l < bands; l++)
        {
            TensorPrimitives.Subtract(places, places[l], distances.Row(l));
        }

        TensorPrimitives.Abs<double>(distances.Values, distances.Values);
        return distances;
    }

    private static Matrix KernelOf(Arena arena, Matrix distances)
    {
        Matrix kernel = arena.Copy(distances);
        using var scope = arena.Scope();
        Span<double> values = kernel.Values, rough = arena.TakeUncleared<double>(values.Length);
        Decay(values, RoughNanometres, rough);
        TensorPrimitives.Multiply<double>(values, values, values);
        Decay(values, 2 * SmoothNanometres * SmoothNanometres, values);
        TensorPrimitives.MultiplyAdd(rough, RoughShare, values, values);
        TensorPrimitives.Add(values, 1, values);
        return kernel;
    }

    private static void Decay(ReadOnlySpan<double> distances, double length, Span<double> result)
    {
        TensorPrimitives.Multiply(distances, -1 / length, result);
        TensorPrimitives.Exp<double>(result, result);
    }

    private static Matrix HazeOf(Arena arena, FittedScene fitted, ReadOnlySpan<double> wavelengths)
    {
        ReadOnlySpan<float> scales = fitted.CoarseScales.Values;
        Matrix haze = arena.Matrix(wavelengths.IsEmpty ? 0 : HazePowers.Length, scales.Length);
        double level = 0;
        for (int l = 0; l < scales.Length; l++)
        {
            level += Math.Abs(fitted.Basis.Row(fitted.Basis.Rows - 1)[l]) / scales[l] / scales.Length;
        }

        for (int i = 0; i < haze.Values.Length; i++)
        {
            int l = i % scales.Length;
            double colour = Math.Pow(BlueNanometres / Math.Max(wavelengths[l], ShortestNanometres), HazePowers[i / scales.Length]);
            haze.Values[i] = HazeShare * level * colour * scales[l];
        }

        return haze;
    }
}
