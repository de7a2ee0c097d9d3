using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Unmixing;

namespace FuVar.Simulation;

/// <summary>The paper's Example 1, with generated spectra in place of its library: a few materials mixed by random fields.</summary>
internal static class SyntheticScene
{
    public const int DefaultSide = 100, DefaultBands = 224, DefaultMaterials = 3;

    private const double ShortestWavelength = 400, LongestWavelength = 2500;
    private const int MostMaterials = 128, MostBands = 4096;

    // Broad regions, ragged borders and fine texture. The amplitudes are large enough to leave some pixels pure.
    private static readonly (double Sigma, double Amplitude)[] Octaves = [(7, 3), (2.5, 1.3), (0.8, 0.55)];

    /// <summary>Evenly spaced band centres over the solar range, in nanometres.</summary>
    public static double[] Wavelengths(int bands) => bands is >= 1 and <= MostBands
        ? [.. Enumerable.Range(0, bands).Select(band => Math.Round(double.Lerp(ShortestWavelength, LongestWavelength, (band + 0.5) / bands), 2))]
        : throw new FusionInputException($"A synthetic scene can have 1 to {MostBands} bands; {bands} were asked for.");

    /// <summary>A response, if given, is over <see cref="Wavelengths"/>.</summary>
    public static SimulatedScene Create(
        int rows = DefaultSide, int columns = DefaultSide, int bands = DefaultBands,
        SimulationOptions? options = null, int materials = DefaultMaterials, ReadOnlyMemory<double> response = default)
    {
        options ??= new();
        options.Validate();
        if (rows < 1 || columns < 1 || materials is < 1 or > MostMaterials)
        {
            throw new FusionInputException($"A synthetic scene needs a positive size and 1 to {MostMaterials} materials.");
        }

        CubeConversion.RequireFits(new RasterShape(rows, columns, Math.Max(bands, materials)));
        using var arena = new Arena();
        var random = new SeededRandom(options.Seed);
        double[] wavelengths = Wavelengths(bands);
        Matrix sensor = response.IsEmpty
            ? Observation.UniformResponse(arena, options.MultispectralBands, bands)
            : Observation.GivenResponse(arena, response, bands, [.. Enumerable.Range(0, bands)]);
        Matrix endmembers = RandomSpectra.Reflectances(arena, materials, wavelengths, ref random);
        Matrix changed = RandomSpectra.Gains(arena, materials, bands, options.Change, ref random);
        TensorPrimitives.Multiply<double>(changed.Values, endmembers.Values, changed.Values);
        Image abundances = Abundances(arena, rows, columns, materials, ref random);
        Image firstDate = new ChannelMap(arena, endmembers).Apply(arena, abundances), secondDate = new ChannelMap(arena, changed).Apply(arena, abundances);
        return Observation.Record(arena, firstDate, secondDate, sensor, wavelengths, options, ref random);
    }

    /// <summary>The softmax of one Gaussian random field per material: positive, and summing to one.</summary>
    private static Image Abundances(Arena arena, int rows, int columns, int materials, ref SeededRandom random)
    {
        Image fields = arena.Image(rows, columns, materials);
        foreach ((double sigma, double amplitude) in Octaves)
        {
            using var scope = arena.Scope();
            Slab<double> taps = AxisBlur.GaussianTaps(arena, sigma);
            double deviation = amplitude / TensorPrimitives.SumOfSquares<double>(taps);
            Image noise = arena.Image(rows, columns, materials);
            for (int i = 0; i < noise.PixelCount; i++)
            {
                foreach (ref float value in noise.Pixel(i)[..materials])
                {
                    value = (float)(deviation * random.NextGaussian());
                }
            }

            new SeparableMap(AxisMap.Filter(arena, rows, taps), AxisMap.Filter(arena, columns, taps)).Apply(arena, noise, fields, accumulate: true);
        }

        for (int i = 0; i < fields.PixelCount; i++)
        {
            Span<float> pixel = fields.Pixel(i)[..materials];
            TensorPrimitives.Subtract(pixel, TensorPrimitives.Max(pixel), pixel);
            TensorPrimitives.SoftMax(pixel, pixel);
        }

        return fields;
    }
}
