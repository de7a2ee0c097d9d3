using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Unmixing;

namespace FuVar.Methods.FuVar;

/// <summary>What the default method takes from the guided estimate: endmembers and weights.</summary>
internal static class AnchoredStart
{
    /// <summary>One 512-bit vector per pixel. More endmembers would double the solver's work.</summary>
    public const int MostEndmembers = 16;

    /// <summary>ADMM iterations for the first Ψ, which starts far from its optimum.</summary>
    public const int FirstScalingIterations = 30;

    /// <summary>The fine pixels that VCA searches: about as many as the survey's coarse ones.</summary>
    public const int MostCandidates = 8192;

    // The threshold λA/ρ then shrinks differences of about the noise in a whole spectrum, and leaves edges.
    private const double VariationPerNoise = 0.6;

    // Per pixel of the fit, at 200 bands. Their ratio lets Ψ bend over about a tenth of the spectrum.
    private const double PullToOne = 2e-4, Smoothness = 0.1, UsualBands = 200;

    // Ψ's misfit may move the mixtures by a thirtieth of the noise. Past the largest anchor they no longer move at all.
    private const double NoisePerMove = 30, LargestAnchor = 1e4;

    /// <summary>The settings whose values do not depend on the data. The start is so near the optimum that five iterations do.</summary>
    public static SolverSettings Fixed { get; } =
        SolverSettings.Published with { EndmemberCount = MostEndmembers, Anchor = 16, Rho = 4, OuterIterations = 1, InnerIterations = 5 };

    /// <summary>
    /// P follows the signal's dimension and λA the noise. Ψ's weights follow the pixels in its data term and the number
    /// of bands, so that neither a larger scene nor finer bands change how smooth it is.
    /// </summary>
    public static SolverSettings Settings(in GuidedModel guided, long finePixels)
    {
        double noise = NoiseOf(guided), bands = guided.Mean.Length;
        return Fixed with
        {
            EndmemberCount = Math.Min(guided.Components + 1, MostEndmembers),
            LambdaA = VariationPerNoise * noise * Math.Sqrt(bands),
            Lambda1 = PullToOne * finePixels / bands,
            Lambda2 = Smoothness * finePixels * Math.Pow(bands / UsualBands, 3),
        };
    }

    /// <summary>
    /// μ, given the typical mean square by which Ψ misses the multispectral image. That misfit moves Mh A by about
    /// fine bands / (μ · bands) of its size, which must stay well below the noise.
    /// </summary>
    public static double AnchorWeight(in GuidedModel guided, int fineBands, double misfit) =>
        Math.Clamp(NoisePerMove * Math.Sqrt(misfit) * fineBands / (guided.Mean.Length * NoiseOf(guided)), Fixed.Anchor, LargestAnchor);

    /// <summary>Takes endmembers from the estimates' fine pixels, which are purer than coarse ones, and from coarse pixels all over the scene.</summary>
    public static void ExtractEndmembers(
        Worker worker, Matrix basis, Slab<Patch> tiles, Slab<Image> estimates, Image coarsePixels, int seed, Matrix endmembers)
    {
        using var scope = worker.Arena.Scope();
        int components = basis.Rows - 1, count = coarsePixels.PixelCount;
        long total = 0;
        foreach (Image estimate in estimates.Span)
        {
            total += estimate.PixelCount;
        }

        int every = (int)((total + MostCandidates - 1) / MostCandidates) | 1;
        Image points = worker.Arena.Image(1, MostCandidates + estimates.Length + coarsePixels.PixelCount, components);
        coarsePixels.Values.Span.CopyTo(points.Values);
        for (int window = 0; window < estimates.Length; window++)
        {
            for (int i = 0; i < estimates[window].PixelCount; i += every)
            {
                if (tiles[window].FineValid[i])
                {
                    estimates[window].Pixel(i)[..components].CopyTo(points.Pixel(count++));
                }
            }
        }

        VertexComponents.Extract(worker, points.SlicePixels(0, count), basis.SliceRows(0, components), basis.Row(components), seed, endmembers);
    }

    // Each coefficient carries unit noise, so a component's length is the noise along it.
    private static double NoiseOf(in GuidedModel guided) => TensorPrimitives.Norm<double>(guided.Synthesis.Values) / Math.Sqrt(guided.Components);
}
