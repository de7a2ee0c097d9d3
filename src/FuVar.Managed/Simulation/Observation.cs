using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Unmixing;

namespace FuVar.Simulation;

/// <summary>What the two sensors record of a scene: Yh = S(Zh) + noise and Ym = R Zm + noise.</summary>
internal static class Observation
{
    public static SimulatedScene Record(Arena arena, Image firstDate, Image secondDate, Matrix response, double[] wavelengths, SimulationOptions options, ref SeededRandom random)
    {
        var geometry = new GridGeometry(new(options.Ratio), new(options.Ratio));
        Blur blur = Blur.Gaussian(arena, geometry, new GaussianSpread(options.Sigma, options.Sigma));
        var sensor = new SpatialOperator(arena, blur, geometry, Covering(firstDate.Rows), Covering(firstDate.Columns), firstDate.Rows, firstDate.Columns);
        Image coarse = sensor.Down(arena, firstDate), fine = new ChannelMap(arena, response.Transposed(arena)).Apply(arena, secondDate);
        AddNoise(coarse, options.HyperspectralSnr, ref random);
        AddNoise(fine, options.MultispectralSnr, ref random);
        return new SimulatedScene(coarse.ToCube(), fine.ToCube(), firstDate.ToCube(), secondDate.ToCube(), response.Values.Span.ToArray(), wavelengths, options);

        int Covering(int size) => (int)Math.Ceiling((size / options.Ratio) - 1e-9);
    }

    /// <summary>The paper's piecewise uniform response: each multispectral band is the mean of its own run of bands.</summary>
    public static Matrix UniformResponse(Arena arena, int fineBands, int bands)
    {
        if (fineBands < 1 || fineBands > bands)
        {
            throw new FusionInputException($"A multispectral image made from {bands} bands can have 1 to {bands}; {fineBands} were asked for.");
        }

        Matrix response = arena.Matrix(fineBands, bands);
        for (int k = 0; k < fineBands; k++)
        {
            Span<double> run = response.Row(k)[(k * bands / fineBands)..((k + 1) * bands / fineBands)];
            run.Fill(1.0 / run.Length);
        }

        return response;
    }

    /// <summary>A response cut to the kept bands, with rows that sum to one. A row that sees none, such as a cirrus band's, goes too.</summary>
    public static Matrix GivenResponse(Arena arena, ReadOnlyMemory<double> weights, int bands, int[] kept)
    {
        double[][] rows = [.. weights.ToArray().Chunk(bands).Select(row => kept.Select(band => row[band]).ToArray()).Where(row => row.Sum() > 0)];
        Matrix response = arena.Matrix(rows.Length, kept.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            TensorPrimitives.Divide(rows[k], rows[k].Sum(), response.Row(k));
        }

        return rows.Length > 0 ? response : throw new FusionInputException("The response has no weight on any band of the reference that was kept.");
    }

    /// <summary>The PSF of a whole ratio as a square table of weights on the fine grid.</summary>
    public static (double[] Weights, int Side) SpreadTable(SimulationOptions options)
    {
        using var arena = new Arena();
        Slab<double> gaussian = AxisBlur.GaussianTaps(arena, options.Sigma);
        int ratio = (int)options.Ratio;
        var taps = new double[gaussian.Length + ratio - 1];
        for (int t = 0; t < gaussian.Length; t++)
        {
            for (int cell = 0; cell < ratio; cell++)
            {
                taps[t + cell] += gaussian[t] / ratio;
            }
        }

        return ([.. taps.SelectMany(y => taps.Select(x => y * x))], taps.Length);
    }

    // White noise: one variance for all bands, from the power of the whole image.
    private static void AddNoise(Image image, double snr, ref SeededRandom random)
    {
        (double energy, long count) = (0, 0);
        for (int i = 0; i < image.PixelCount; i++)
        {
            foreach (double value in image.Pixel(i)[..image.Channels])
            {
                (energy, count) = double.IsNaN(value) ? (energy, count) : (energy + (value * value), count + 1);
            }
        }

        double deviation = Math.Sqrt(energy / count) * Math.Pow(10, -snr / 20);
        for (int i = 0; i < image.PixelCount; i++)
        {
            foreach (ref float value in image.Pixel(i)[..image.Channels])
            {
                value += (float)(deviation * random.NextGaussian());
            }
        }
    }
}
