using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods.Cnmf;
using FuVar.Methods.GlpHs;
using FuVar.Methods.HySure;
using FuVar.Patches;
using FuVar.Survey;
using FuVar.Unmixing;

namespace FuVar.Methods.Comparison;

/// <summary>The published comparison methods, which each fuse a whole scene at once.</summary>
internal static class Baseline
{
    /// <summary>The channels of the factor image, given P.</summary>
    public static int FactorCount(FusionMethod method, int endmembers, int bands) => method == FusionMethod.GlpHs ? bands : endmembers;

    /// <summary>A bound on what one worker's arena holds in Fuse beyond its arguments.</summary>
    public static long Bytes(FusionMethod method, int endmembers, int bands, int fineBands, long coarsePixels, long finePixels)
    {
        // Small matrices, the backend's scratch for them, and the partial sums of the factorisations.
        long side = Image.StrideOf(bands + fineBands + endmembers), matrices = (1 << 20) + (32 * side * side * sizeof(double));

        // The measured pixels and their principal components, in both precisions.
        long coarse = Image.Bytes(coarsePixels, bands) + (4 * Image.Bytes(coarsePixels, Math.Max(endmembers, fineBands)));

        // Rows of scratch count as whole images, which they are in a scene of one row.
        return matrices + coarse + method switch
        {
            FusionMethod.HySure => 6 * Image.Bytes(finePixels, endmembers),
            FusionMethod.Cnmf => Image.Bytes(finePixels, endmembers),
            _ => Image.Bytes(coarsePixels, bands) + Image.Bytes(finePixels, fineBands),
        };
    }

    /// <summary>Fills a zeroed fine image of factors and their zeroed spectra (factors × bands), whose product is the fused cube. The response's rows sum to one.</summary>
    public static void Fuse(Worker worker, FusionMethod method, int endmembers, int seed, in BandMoments moments, in Patch scene, Matrix response, Image factors, Matrix spectra)
    {
        using var scope = worker.Arena.Scope();
        if (method == FusionMethod.GlpHs)
        {
            Hypersharpening.Fuse(worker, scene, factors);
            spectra.AddToDiagonal(1);
            return;
        }

        using (worker.Arena.Scope())
        {
            VertexComponents.Extract(worker, moments, Masks.Compact(worker.Arena.Copy(scene.Coarse), scene.CoarseValid), seed, spectra.SliceRows(0, endmembers));
        }

        if (method == FusionMethod.HySure)
        {
            HySureSolver.Fuse(worker, scene, response, factors, spectra);
        }
        else
        {
            CoupledFactorization.Fuse(worker, scene, response, factors, spectra);
        }
    }
}
