using FuVar.Methods.Guided;
using FuVar.Methods.OtherDate;

namespace FuVar.Methods.FuVar;

/// <summary>
/// How many factors of each kind a FuVar method has, in their order. A product needs a run from the first on, so the
/// cheap ones come first. The change map follows the local change, or else comes last and from the solver.
/// </summary>
/// <param name="Basis">The guided estimate's, which make Zh. The published method has none.</param>
/// <param name="Local">The <see cref="LocalChange"/>'s, which complete Zm. Nor has a model of version 1 any of these.</param>
/// <param name="Uncertainties">One, or none in those two cases.</param>
/// <param name="Endmembers">The abundances.</param>
internal readonly record struct FactorLayout(int Basis, int Local, int Uncertainties, int Endmembers)
{
    public bool HasLocal => Local > 0;

    public int Change => HasLocal ? Basis + Local : Count - 1;

    public int Uncertainty => Basis + (HasLocal ? Local + 1 : 0);

    public int FirstAbundance => Uncertainty + Uncertainties;

    public int Count => Basis + Local + Uncertainties + Endmembers + 1;

    public static FactorLayout Of(FittedScene fitted) =>
        new(fitted.Basis.Rows, OtherDateModel.LocalFactors(fitted.OtherDate.Values), GuidedMethod.HasUncertainty(fitted) ? 1 : 0, fitted.Endmembers.Rows);
}
