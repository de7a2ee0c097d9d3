using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods.Comparison;

namespace FuVar.Methods.HySure;

internal sealed class HySureMethod : ComparisonMethod
{
    public override FusionMethod Kind => FusionMethod.HySure;

    public override void Fuse(Worker worker, in WholeScene scene, Image factors, Matrix spectra)
    {
        scene.ExtractEndmembers(worker, spectra);
        HySureSolver.Fuse(worker, scene.Patch, scene.Response, factors, spectra);
    }

    protected override long ImageBytes(in MethodSizes sizes) => 6 * Image.Bytes(sizes.Window.Fine, sizes.Settings.EndmemberCount);
}
