using FuVar.Memory;

namespace FuVar.Methods;

/// <summary>How every product of a fit follows from its factors, and the spectra that users see, in the images' own bands and units.</summary>
internal sealed class Expansions
{
    private readonly Expansion[] _products = Array.ConvertAll(Enum.GetValues<FusionProduct>(), _ => new Expansion());

    public Table<double> Endmembers { get; } = new();

    public Table<double> Scaling { get; } = new();

    public Expansion this[FusionProduct product] => _products[(int)product];

    /// <summary>Leaves room for the most factors, so that a later fit of the same sizes allocates nothing.</summary>
    public void Derive(FittedScene fitted, int mostFactors)
    {
        long room = (long)fitted.Frame.Coarse.Bands * mostFactors;
        this[FusionProduct.Fused].Reserve(room);
        this[FusionProduct.MultispectralDate].Reserve(room);
        Endmembers.Reserve(room);
        Scaling.Reserve(room);
        this[FusionProduct.Factors].SetCopy(0, fitted.FactorCount);
        fitted.Method.Describe(fitted, this);

        // Sharpening overshoots beside dark edges. The methods that are here for comparison stay as published.
        for (int band = 0; fitted.Guided.Rows > 0 && band < fitted.Frame.Coarse.Bands; band++)
        {
            foreach (FusionProduct cube in (ReadOnlySpan<FusionProduct>)[FusionProduct.Fused, FusionProduct.MultispectralDate])
            {
                if (fitted.Method.Gives(cube))
                {
                    (float least, float most) = fitted.Inputs.Cleaning.RangeOf(band);
                    this[cube].Clamp(band, least, most);
                }
            }
        }
    }

    /// <exception cref="FusionInputException">The method does not give that product.</exception>
    public Expansion Require(Method method, FusionProduct product) =>
        !method.Gives(product) ? throw new FusionInputException($"The {method.Kind} method does not give the {product} product.")
        : this[product].Bands == 0 ? throw new FusionInputException($"This model is from a release without the {product} product. Fit the scene again.")
        : this[product];
}
