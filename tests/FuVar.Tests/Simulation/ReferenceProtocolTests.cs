using FuVar.Simulation;

namespace FuVar.Tests.Simulation;

public class ReferenceProtocolTests
{
    private const int Rows = 50, Columns = 43, Bands = 40, Pixels = Rows * Columns;

    private static readonly SimulationOptions Options = new() { Ratio = 3, MultispectralBands = 5, Change = 0 };
    private static readonly SimulatedScene Source = SyntheticScene.Create(Rows, Columns, Bands);

    [Fact]
    public void BadBandsGoAndTheRestAreScaledAndCutToWholeCoarsePixels()
    {
        float[] values = Measured(noise: 0.003f);
        var random = new Random(1);
        values.AsSpan(3 * Pixels, Pixels).Fill(7);
        values.AsSpan(10 * Pixels, Pixels - 500).Fill(float.NaN);
        Enumerable.Range(0, Pixels).Select(_ => random.NextSingle() - 0.4f).ToArray().CopyTo(values, 20 * Pixels);

        (SimulatedScene scene, int[] kept) = (Protocol(values) with { Wavelengths = Source.Wavelengths, Denoise = false }).Simulate(Options);

        Assert.Equal([3, 10, 20], Enumerable.Range(0, Bands).Except(kept));
        Assert.Equal(kept.Select(band => Source.Wavelengths[band]), scene.Wavelengths);
        Assert.Equal(new RasterShape(48, 42, 37), scene.Reference.Shape);
        Assert.Equal(new RasterShape(16, 14, 37), scene.Hyperspectral.Shape);
        Assert.All(scene.Reference.Values.ToArray().Chunk(48 * 42), band => Assert.InRange(band.Count(value => value > 1), 2, 3));
    }

    [Fact]
    public void RegressionRemovesMostOfTheNoise()
    {
        Cube clean = Reference(noise: 0, denoise: false);

        double gain = Strict.Psnr(Reference(0.02f, denoise: true), clean) - Strict.Psnr(Reference(0.02f, denoise: false), clean);

        Assert.InRange(gain, 6, 15);

        // Noise moves the quantile that scales a band, so bands are compared at equal means.
        static Cube Reference(float noise, bool denoise)
        {
            float[] values = (Protocol(Measured(noise)) with { Denoise = denoise }).Simulate(Options).Scene.Reference.Values.ToArray();
            return new Cube(values.Chunk(48 * 42).SelectMany(band => Divided(band, band.Average())).ToArray(), 48, 42, Bands);
        }

        static IEnumerable<float> Divided(float[] band, float mean) => band.Select(value => value / mean);
    }

    [Fact]
    public void SeasonalChangeAltersOnlyTheSecondDateAndDiffersByPlace()
    {
        ReferenceProtocol protocol = Protocol(Measured(noise: 0.003f));
        SimulatedScene still = protocol.Simulate(Options).Scene, changed = protocol.Simulate(Options with { Change = 0.25 }).Scene;

        float[] gains = [.. changed.MultispectralDateReference.Values.ToArray().Zip(changed.Reference.Values.ToArray(), (later, first) => later / first)];

        Assert.Equal(Strict.Finite(still.Reference), changed.Reference.Values.ToArray());
        Assert.Equal(Strict.Finite(still.Reference), still.MultispectralDateReference.Values.ToArray());
        Assert.InRange(Strict.Finite(gains).Max(gain => Math.Abs(gain - 1)), 0.1, 0.25);
        Assert.True(gains[..(48 * 42)].Max() - gains[..(48 * 42)].Min() > 0.05);
    }

    [Fact]
    public void AGapStaysLocal()
    {
        float[] values = Measured(noise: 0.003f);
        values[(5 * Pixels) + (20 * Columns) + 20] = float.NaN;

        SimulatedScene scene = Protocol(values).Simulate(Options with { Change = 0.2 }).Scene;

        Assert.Equal(5, scene.Multispectral.Values.ToArray().Count(float.IsNaN));
        Assert.Equal(9 * Bands, scene.Hyperspectral.Values.ToArray().Count(float.IsNaN));
    }

    [Fact]
    public void AGivenResponseIsCutToTheKeptBands()
    {
        float[] values = Measured(noise: 0.003f);
        values.AsSpan(0, Pixels).Clear();
        var response = new double[2 * Bands];
        (response[0], response[Bands], response[Bands + 1], response[Bands + 2]) = (1, 4, 1, 3);

        SimulatedScene scene = (Protocol(values) with { Response = response }).Simulate(Options).Scene;

        Assert.Equal([0.25, 0.75, .. new double[Bands - 3]], scene.Response);
    }

    [Fact]
    public void UnusableCubesAreRefused()
    {
        Assert.Contains("No band", Assert.Throws<FusionInputException>(() => Protocol(new float[Pixels * Bands]).Simulate(Options)).Message);
        Assert.Contains("smaller", Assert.Throws<FusionInputException>(() => Protocol(Measured(0)).Simulate(Options with { Ratio = 44 })).Message);
        Assert.Contains("infinite", Assert.Throws<FusionInputException>(() => Protocol(Measured(float.PositiveInfinity)).Simulate(Options)).Message);
    }

    private static ReferenceProtocol Protocol(float[] values) => new(new Cube(values, Rows, Columns, Bands));

    // In the integer-like units that real cubes have.
    private static float[] Measured(float noise)
    {
        var random = new Random(0);
        return [.. Source.Reference.Values.ToArray().Select(value => 10000 * (value + (noise * (random.NextSingle() - 0.5f))))];
    }
}
