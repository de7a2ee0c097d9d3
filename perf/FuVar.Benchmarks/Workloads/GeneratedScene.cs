using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Simulation;

namespace FuVar.Benchmarks.Workloads;

/// <summary>
/// A square synthetic pair with its truth. The first process stores it for the others, and it is scored here, so that
/// two revisions meet the same data and the same measure whatever their own simulators and scores do.
/// </summary>
internal sealed class GeneratedScene(int side, int bands, int materials)
{
    public const int Ratio = 3;

    private const int FineBands = 9;
    private const double Sigma = 1;

    private enum Part
    {
        Hyperspectral,
        Multispectral,
        Response,
        Reference,
    }

    /// <summary>The size of the paper's Example 2.</summary>
    public static GeneratedScene Small { get; } = new(72, 128, materials: 8);

    public static GeneratedScene Large { get; } = new(288, 64, materials: 6);

    public FusionProblem Problem(Fixture fixture, bool sensorsGiven = true)
    {
        float[][] parts = Load(fixture, Part.Hyperspectral, Part.Multispectral, Part.Response);
        var pair = new FusionProblem(new Cube(parts[0], side / Ratio, side / Ratio, bands), new Cube(parts[1], side, side, FineBands));
        return sensorsGiven
            ? pair with { PointSpread = PointSpread.FromGaussian(Sigma), Response = Array.ConvertAll(parts[2], weight => (double)weight) }
            : pair;
    }

    public Cube Reference(Fixture fixture) => new(Load(fixture, Part.Reference)[0], side, side, bands);

    /// <summary>The mean over the bands of a band-sequential cube, each against its own peak.</summary>
    public double Psnr(Fixture fixture, float[] fused)
    {
        float[] reference = Load(fixture, Part.Reference)[0];
        int pixels = side * side;
        return Enumerable.Range(0, bands).Average(band =>
        {
            ReadOnlySpan<float> truth = reference.AsSpan(band * pixels, pixels);
            return 20 * Math.Log10(TensorPrimitives.Max(truth) * side / TensorPrimitives.Distance(truth, fused.AsSpan(band * pixels, pixels)));
        });
    }

    private float[][] Load(Fixture fixture, params Part[] parts)
    {
        if (fixture.SceneFolder is not { } folder)
        {
            Dictionary<Part, float[]> generated = Generate();
            return Array.ConvertAll(parts, part => generated[part]);
        }

        if (!File.Exists(PathOf(Part.Reference)))
        {
            foreach ((Part part, float[] values) in Generate())
            {
                File.WriteAllBytes(PathOf(part), MemoryMarshal.AsBytes(values.AsSpan()));
            }
        }

        return Array.ConvertAll(parts, part => MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(PathOf(part))).ToArray());

        string PathOf(Part part) => Path.Combine(folder, $"{side}x{bands}.{part}");
    }

    // Kept out of its caller, which must compile against a revision that has another simulator.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Dictionary<Part, float[]> Generate()
    {
        var options = new SimulationOptions { Ratio = Ratio, MultispectralBands = FineBands, Sigma = Sigma, Seed = 1 };
        SimulatedScene scene = SyntheticScene.Create(side, side, bands, options, materials);
        return new()
        {
            [Part.Hyperspectral] = scene.Hyperspectral.Values.ToArray(),
            [Part.Multispectral] = scene.Multispectral.Values.ToArray(),
            [Part.Response] = Array.ConvertAll(scene.Response, weight => (float)weight),
            [Part.Reference] = scene.Reference.Values.ToArray(),
        };
    }
}
