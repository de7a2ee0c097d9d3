using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods.Comparison;

namespace FuVar.Methods.GlpHs;

/// <summary>Its factors are the bands themselves.</summary>
internal sealed class GlpHsMethod : ComparisonMethod
{
    public override FusionMethod Kind => FusionMethod.GlpHs;

    public override int MostFactors(in SolverSettings bounds, int bands) => bands;

    public override FusionOptions Parameters(in SolverSettings used, FusionOptions options) => options;

    public override void Fuse(Worker worker, in WholeScene scene, Image factors, Matrix spectra)
    {
        Hypersharpening.Fuse(worker, scene.Patch, factors);
        spectra.AddToDiagonal(1);
    }

    protected override long ImageBytes(in MethodSizes sizes) => Image.Bytes(sizes.Window.Coarse, sizes.Bands) + Image.Bytes(sizes.Window.Fine, sizes.FineBands);
}
