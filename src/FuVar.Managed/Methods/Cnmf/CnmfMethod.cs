using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods.Comparison;

namespace FuVar.Methods.Cnmf;

internal sealed class CnmfMethod : ComparisonMethod
{
    public override FusionMethod Kind => FusionMethod.Cnmf;

    public override void Fuse(Worker worker, in WholeScene scene, Image factors, Matrix spectra)
    {
        scene.ExtractEndmembers(worker, spectra);
        CoupledFactorization.Fuse(worker, scene.Patch, scene.Response, factors, spectra);
    }

    protected override long ImageBytes(in MethodSizes sizes) => Image.Bytes(sizes.Window.Fine, sizes.Settings.EndmemberCount);
}
