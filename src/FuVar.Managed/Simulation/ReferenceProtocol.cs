using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Unmixing;

namespace FuVar.Simulation;

/// <summary>The paper's protocol: a measured cube is cleaned into a reference, from which both sensors' images are made.</summary>
internal sealed record ReferenceProtocol(IRasterSource Cube)
{
    public const double DefaultLeastBandSnr = 15;

    private const int Clusters = 5;

    // Fewer bands than this predict each other too poorly for the residual to be noise.
    private const int FewestToRegress = 16;

    /// <summary>The cube's band centres in nanometres, or empty.</summary>
    public ReadOnlyMemory<double> Wavelengths { get; init; }

    /// <summary>Over all of the cube's bands, laid out as <see cref="FusionProblem.Response"/>. Left out, it is piecewise uniform.</summary>
    public ReadOnlyMemory<double> Response { get; init; }

    /// <summary>True for each band to drop whatever it holds, or empty.</summary>
    public IReadOnlyList<bool> BadBands { get; init; } = [];

    /// <summary>Bands with a lower signal-to-noise ratio, in dB, are dropped.</summary>
    public double LeastBandSnr { get; init; } = DefaultLeastBandSnr;

    public bool Denoise { get; init; } = true;

    /// <summary>Cuts the cube to whole coarse pixels and simulates the pair. Also gives the indices of the bands that were kept.</summary>
    public (SimulatedScene Scene, int[] Bands) Simulate(SimulationOptions options, CancellationToken cancellation = default)
    {
        options.Validate();
        using var team = new WorkerTeam(1, ComputeBackend.Managed) { Cancellation = cancellation };
        Arena arena = team.Leader.Arena;
        Image firstDate = Clean(team.Leader, Cube.ToImage(arena, options.WholeCoarsePixels(Cube.Shape)), out int[] bands);
        Matrix response = Response.IsEmpty
            ? Observation.UniformResponse(arena, options.MultispectralBands, bands.Length)
            : Observation.GivenResponse(arena, Response, Cube.Shape.Bands, bands);
        double[] wavelengths = Wavelengths.IsEmpty ? [] : [.. bands.Select(band => Wavelengths.Span[band])];
        var random = new SeededRandom(options.Seed);
        Image secondDate = options.Change > 0 ? Changed(arena, firstDate, options.Change, ref random) : firstDate;
        cancellation.ThrowIfCancellationRequested();
        return (Observation.Record(arena, firstDate, secondDate, response, wavelengths, options, ref random), bands);
    }

    /// <summary>Each pixel's gain is a blend of one random curve per typical spectrum, by its nearness to them.</summary>
    private static Image Changed(Arena arena, Image scene, double change, ref SeededRandom random)
    {
        int bands = scene.Channels;
        int[] measured = [.. Enumerable.Range(0, scene.PixelCount).Where(i => !float.IsNaN(scene.Pixel(i)[0]))
            .OrderBy(i => TensorPrimitives.Sum<float>(scene.Pixel(i)))];
        Matrix curves = RandomSpectra.Gains(arena, Clusters, bands, change, ref random);
        Image changed = arena.Copy(scene);
        Span<double> gain = arena.Take<double>(bands);
        foreach (int i in measured)
        {
            double total = 0;
            gain.Clear();
            for (int k = 0; k < Clusters; k++)
            {
                // The typical spectra are spread evenly over the pixels' order of brightness.
                double distance = TensorPrimitives.Distance<float>(scene.Pixel(i), scene.Pixel(measured[(int)((k + 0.5) * measured.Length / Clusters)]));
                double weight = Math.Pow(distance + 1e-6, -4);
                TensorPrimitives.MultiplyAdd(curves.Row(k), weight, gain, gain);
                total += weight;
            }

            for (int band = 0; band < bands; band++)
            {
                changed.Pixel(i)[band] *= (float)(gain[band] / total);
            }
        }

        return changed;
    }

    private Image Clean(Worker worker, Image cube, out int[] bands)
    {
        bands = RequireSome(
            [.. ReferenceCleaning.UsableBands(cube, out double[] scales).Where(band => !BadBands.ElementAtOrDefault(band))],
            "is usable: each is flagged as bad, constant, negative or missing");
        if (bands.Length < FewestToRegress)
        {
            return ReferenceCleaning.Scaled(worker.Arena, cube, bands, scales);
        }

        using (worker.Arena.Scope())
        {
            ReferenceCleaning.Denoised(worker, ReferenceCleaning.Scaled(worker.Arena, cube, bands, scales), out double[] snr);
            bands = RequireSome([.. bands.Where((_, k) => snr[k] >= LeastBandSnr)], $"has a signal-to-noise ratio of {LeastBandSnr} dB");
        }

        Image scaled = ReferenceCleaning.Scaled(worker.Arena, cube, bands, scales);
        return Denoise && bands.Length >= FewestToRegress ? ReferenceCleaning.Denoised(worker, scaled, out _) : scaled;

        static int[] RequireSome(int[] bands, string quality) =>
            bands.Length > 0 ? bands : throw new FusionInputException($"No band of the reference {quality}.");
    }
}
