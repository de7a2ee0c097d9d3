using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.FuVar;

/// <summary>
/// One window's data for the abundance step, which minimises over A ≥ 0
/// ½‖Yh − Mh S(A)‖² + ½‖Ym − K A‖² + λA (‖∇x A‖ + ‖∇y A‖) + ½μ‖Mh (A − A0)‖².
/// </summary>
/// <param name="Patch">Its coarse image is MhᵀYh and its fine image Ym. Pixels that are not valid have no data term.</param>
/// <param name="Anchor">A0; empty for the published objective.</param>
/// <param name="BlurInverse">Of the patch's operator.</param>
internal readonly record struct AbundanceProblem(Patch Patch, Image Anchor, BlurInverse BlurInverse);
