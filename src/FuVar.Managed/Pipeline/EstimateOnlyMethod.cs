using FuVar.Methods;
using FuVar.Methods.Guided;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>The default method where only Zh and its uncertainty are wanted: the same tiles and bits, without fitting endmembers, Ψ and Zm.</summary>
internal sealed class EstimateOnlyMethod(Method full) : GuidedMethod
{
    public override FusionMethod Kind => full.Kind;

    public override TileHalo Halo(double ratio, int blurred) => full.Halo(ratio, blurred);
}
