using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Unmixing;

namespace FuVar.Methods.Comparison;

/// <summary>A published method to compare with. It fuses a whole scene at once, as its one sample.</summary>
internal abstract class ComparisonMethod : Method
{
    public sealed override bool IsTiled => false;

    public sealed override bool FitSolves => true;

    public override int MostFactors(in SolverSettings bounds, int bands) => bounds.EndmemberCount;

    public override FusionOptions Parameters(in SolverSettings used, FusionOptions options) => options with { EndmemberCount = used.EndmemberCount };

    public sealed override int FactorCount(FittedScene fitted) => fitted.Basis.Rows;

    public sealed override MethodMemory Memory(in MethodSizes sizes) => new(
        sizes.Settings.EndmemberCount, Model: 0, Fit: Image.Bytes(sizes.Window.Fine, MostFactors(sizes.Settings, sizes.Bands)) + Bytes(sizes),
            Held: 0, Scratch: 0);

    /// <summary>A bound on what one worker's arena holds in <see cref="Fuse"/> beyond its arguments.</summary>
    public long Bytes(in MethodSizes sizes)
    {
        // Small matrices, the backend's scratch for them, and the partial sums of the factorisations.
        int endmembers = sizes.Settings.EndmemberCount;
        long side = Image.StrideOf(sizes.Bands + sizes.FineBands + endmembers), matrices = (1 << 20) + (32 * side * side * sizeof(double));

        // The measured pixels and their principal components, in both precisions.
        long coarse = Image.Bytes(sizes.Window.Coarse, sizes.Bands) + (4 * Image.Bytes(sizes.Window.Coarse, Math.Max(endmembers, sizes.FineBands)));
        return matrices + coarse + ImageBytes(sizes);
    }

    public sealed override SolvedWindow Fit(Worker worker, in FitInputs inputs, FittedScene fitted)
    {
        using var stage = Telemetry.Measure(Stage.Baseline);
        Patch scene = inputs.Samples.Patches[0];
        int bands = inputs.Survey.Coarse.Count, count = MostFactors(fitted.Settings, bands);
        Image factors = worker.Arena.Image(scene.Fine.Rows, scene.Fine.Columns, count);
        Matrix spectra = worker.Arena.Matrix(count, bands);
        using var scope = worker.Arena.Scope();
        Fuse(worker, new WholeScene(scene, inputs.Survey.Moments, fitted.Response.ToMatrix(worker.Arena), fitted.Settings.Seed), factors, spectra);
        fitted.Basis.Set(spectra);
        return new SolvedWindow(factors);
    }

    /// <summary>Fills a zeroed fine image of factors and their zeroed spectra (factors × bands), whose product is the fused cube.</summary>
    public abstract void Fuse(Worker worker, in WholeScene scene, Image factors, Matrix spectra);

    public sealed override TileModel Prepare(Worker worker, FittedScene fitted) => throw new NotSupportedException($"{Kind} has no tiles.");

    public sealed override SolvedWindow Solve(Worker worker, FittedScene fitted, in TileModel model, in Tile tile, int factors) =>
        throw new NotSupportedException($"{Kind} has no tiles.");

    /// <summary>The method's own images. Rows of scratch count as whole images, which they are in a scene of one row.</summary>
    protected abstract long ImageBytes(in MethodSizes sizes);
}

/// <summary>All that a comparison method sees. The response's rows sum to one.</summary>
internal readonly record struct WholeScene(Patch Patch, BandMoments Moments, Matrix Response, int Seed)
{
    public void ExtractEndmembers(Worker worker, Matrix spectra)
    {
        using var scope = worker.Arena.Scope();
        VertexComponents.Extract(worker, Moments, Masks.Compact(worker.Arena.Copy(Patch.Coarse), Patch.CoarseValid), Seed, spectra);
    }
}
