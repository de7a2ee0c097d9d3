using FuVar.Methods.Guided;

namespace FuVar.Methods.FuVar;

/// <summary>
/// How many factors of each kind a FuVar method has, in their order. A product needs a run from the first on, so the
/// cheap ones come first. The published method has only abundances, and the change map that ends every layout.
/// </summary>
/// <param name="Basis">The guided estimate's, which make Zh.</param>
/// <param name="Local">The <see cref="LocalChange"/>'s, which complete Zm. A model of version 1 has none.</param>
/// <param name="Uncertainties">One, or none in version 1.</param>
/// <param name="Endmembers">The abundances.</param>
internal readonly record struct FactorLayout(int Basis, int Local, int Uncertainties, int Endmembers)
{
    public int Uncertainty => Basis + Local;

    public int FirstAbundance => Uncertainty + Uncertainties;

    public int Change => FirstAbundance + Endmembers;

    public int Count => Change + 1;

    public static FactorLayout Of(FittedScene fitted) =>
        new(fitted.Basis.Rows, OtherDateModel.LocalFactors(fitted.OtherDate.Values), GuidedMethod.HasUncertainty(fitted) ? 1 : 0, fitted.Endmembers.Rows);
}
