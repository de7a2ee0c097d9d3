namespace FuVar;

/// <summary>An image on the fine grid that a fusion can give.</summary>
public enum FusionProduct
{
    /// <summary>Zh: every hyperspectral band on that image's date, in its units. All methods give it.</summary>
    Fused,

    /// <summary>Zm: the same bands on the multispectral image's date, in its units. The FuVar methods give it.</summary>
    MultispectralDate,

    /// <summary>A: one non-negative band per endmember. The FuVar methods give it.</summary>
    Abundances,

    /// <summary>
    /// One band: how far the dates disagree beyond what Ψ explains, as a share of the scene's brightness. The FuVar
    /// methods give it.
    /// </summary>
    Change,

    /// <summary>
    /// A compact form of the result, for <see cref="FusionWorkspace.Expand"/> with the same model. What its bands mean
    /// is the model's own affair.
    /// </summary>
    Factors,

    /// <summary>One band: the expected root mean square error of Zh over the bands, in the cube's units. The default and guided methods give it.</summary>
    Uncertainty,
}

/// <summary>A product and where it goes.</summary>
public readonly record struct FusionOutput(FusionProduct Product, IRasterSink Sink)
{
    /// <summary>The pixels of the result that the sink takes, counted from their own corner. Null for all.</summary>
    internal RasterWindow? Window { get; init; }

    /// <summary>The bands that it takes, in rising order and numbered anew. Null for all.</summary>
    internal int[]? Bands { get; init; }
}
