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
    public static SimulatedScene Record(
        Arena arena, Image firstDate, Image secondDate, Matrix response, double[] wavelengths, SimulationOptions options, ref SeededRandom random)
    {
        Image coarse = Coarse(arena, firstDate, options);
        AddNoise(coarse, NoiseDeviation(coarse, options.HyperspectralSnr), ref random);
        Image fine = Fine(arena, new ChannelMap(arena, response.Transposed(arena)).Apply(arena, secondDate), options, ref random);
        return new SimulatedScene(
            coarse.ToCube(), fine.ToCube(), firstDate.ToCube(), secondDate.ToCube(), response.Values.Span.ToArray(), wavelengths, options);
    }

    /// <summary>The Gaussian, in fine pixels, that leaves a pixel of this size that contrast at its Nyquist frequency.</summary>
    public static double SigmaForMtf(double mtf, double size)
    {
        // By bisection, because a narrow Gaussian sampled on the fine grid blurs less than the formula says.
        using var arena = new Arena();
        double footprint = 1 / (size * Math.Sin(Math.PI / (2 * size))), low = 0, high = 2 * size;
        while (high - low > 1e-6)
        {
            double sigma = (low + high) / 2;
            double[] taps = AxisBlur.GaussianTaps(arena, sigma).Span.ToArray();
            double contrast = footprint * taps.Select((tap, t) => tap * Math.Cos(Math.PI * (t - (taps.Length / 2)) / size)).Sum();
            (low, high) = contrast > mtf ? (sigma, high) : (low, sigma);
        }

        return low;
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

    private static Image Coarse(Arena arena, Image ground, SimulationOptions options)
    {
        var geometry = new GridGeometry(new(options.Ratio), new(options.Ratio));
        Blur blur = Blur.Gaussian(arena, geometry, new GaussianSpread(options.Sigma, options.Sigma));
        var displacement = new Displacement(options, ground.Rows, ground.Columns);
        if (options.SensorTurn != 0)
        {
            return new Orthorectification(displacement, new Footprint(blur, options.Ratio, options.Ratio)).Sample(arena, ground, Covering(ground.Rows),
                Covering(ground.Columns));
        }

        return displacement.IsNone
            ? new SpatialOperator(arena, blur, geometry, Covering(ground.Rows), Covering(ground.Columns), ground.Rows, ground.Columns).Down(arena, ground)
            : displacement.Sample(arena, ground, blur, Covering(ground.Rows), Covering(ground.Columns));

        int Covering(int size) => (int)Math.Ceiling((size / options.Ratio) - 1e-9);
    }

    /// <summary>A band with larger pixels gets its noise on its own grid, before it is enlarged.</summary>
    private static Image Fine(Arena arena, Image clean, SimulationOptions options, ref SeededRandom random)
    {
        IReadOnlyList<int> resolutions = options.BandResolutions;
        if (resolutions.Count != 0 && resolutions.Count != clean.Channels)
        {
            throw new FusionInputException($"The multispectral image has {clean.Channels} bands, but {resolutions.Count} resolutions were given.");
        }

        Image fine = arena.Copy(clean);
        double deviation = NoiseDeviation(clean, options.MultispectralSnr);
        AddNoise(fine, deviation, ref random);
        foreach (var group in resolutions.Index().Where(band => band.Item > 1).GroupBy(band => band.Item, band => band.Index))
        {
            using var scope = arena.Scope();
            var bands = new CoarserBands(group.Key, clean.Rows, clean.Columns);
            Image recorded = bands.Record(arena, clean);
            AddNoise(recorded, deviation, ref random);
            Image enlarged = bands.Enlarge(arena, recorded, options.Enlargement);
            foreach (int band in group)
            {
                for (int i = 0; i < fine.PixelCount; i++)
                {
                    fine.Pixel(i)[band] = enlarged.Pixel(i)[band];
                }
            }
        }

        return fine;
    }

    // White noise: one variance for all bands, from the power of the whole image.
    private static double NoiseDeviation(Image image, double snr)
    {
        (double energy, long count) = (0, 0);
        for (int i = 0; i < image.PixelCount; i++)
        {
            foreach (double value in image.Pixel(i)[..image.Channels])
            {
                (energy, count) = double.IsNaN(value) ? (energy, count) : (energy + (value * value), count + 1);
            }
        }

        return Math.Sqrt(energy / count) * Math.Pow(10, -snr / 20);
    }

    private static void AddNoise(Image image, double deviation, ref SeededRandom random)
    {
        for (int i = 0; i < image.PixelCount; i++)
        {
            foreach (ref float value in image.Pixel(i)[..image.Channels])
            {
                value += (float)(deviation * random.NextGaussian());
            }
        }
    }
}
