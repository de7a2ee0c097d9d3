namespace FuVar;

/// <summary>A way to fuse.</summary>
public enum FusionMethod
{
    /// <summary>The FuVar solver, started from and anchored to the guided estimate. The default.</summary>
    FuVar,

    /// <summary>The algorithm as Borsoi, Imbiriba and Bermudez published it.</summary>
    FuVarPaper,

    /// <summary>The closed-form guided estimate: the quick way to the fused cube alone.</summary>
    Guided,

    /// <summary>HySure (Simões et al. 2015), for comparison. It holds the whole scene in memory.</summary>
    HySure,

    /// <summary>Coupled non-negative matrix factorisation (Yokoya et al. 2012), for comparison. It holds the whole scene in memory.</summary>
    Cnmf,

    /// <summary>Generalised Laplacian pyramid hypersharpening, for comparison. It holds the whole scene in memory.</summary>
    GlpHs,
}

/// <summary>The norm of the abundances' spatial differences.</summary>
public enum TotalVariation
{
    /// <summary>L2,1: all abundances of a pixel change together.</summary>
    L21,

    /// <summary>L1: each abundance changes on its own.</summary>
    L1,
}

/// <summary>How to fuse. A parameter left null takes the method's default or comes from the data.</summary>
public sealed record FusionOptions
{
    /// <summary>The <see cref="MaxShift"/> where none is given.</summary>
    public const int DefaultMaxShift = 16;

    /// <summary>The method.</summary>
    public FusionMethod Method { get; init; }

    /// <summary>P, the number of endmembers, from 1 to 128.</summary>
    public int? EndmemberCount { get; init; }

    /// <summary>λA, the weight of the abundances' total variation.</summary>
    public double? LambdaA { get; init; }

    /// <summary>λ1, the pull of the scaling factors Ψ toward one.</summary>
    public double? Lambda1 { get; init; }

    /// <summary>λ2, the weight of Ψ's smoothness along the spectrum.</summary>
    public double? Lambda2 { get; init; }

    /// <summary>μ, the pull toward the guided estimate. Only <see cref="FusionMethod.FuVar"/> has one.</summary>
    public double? Anchor { get; init; }

    /// <summary>ρ, the ADMM penalty.</summary>
    public double? Rho { get; init; }

    /// <summary>The most alternations between abundances and Ψ.</summary>
    public int? OuterIterations { get; init; }

    /// <summary>ADMM iterations in each alternation.</summary>
    public int? InnerIterations { get; init; }

    /// <summary>Alternation stops when abundances and Ψ both change by less than this share. Zero never stops early.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The total variation's norm.</summary>
    public TotalVariation TotalVariation { get; init; }

    /// <summary>Seeds the endmember extraction.</summary>
    public int Seed { get; init; }

    /// <summary>How far the cube may lie from its stated place, in coarse pixels along each axis, up to 64. Zero switches co-registration off.</summary>
    public double? MaxShift { get; init; }

    /// <summary>Whether undeclared fill, saturated, hot and dead values and column stripes are looked for and left out.</summary>
    public bool ScreenPixels { get; init; } = true;

    /// <summary>The side of a tile in fine pixels, without its halo. Left out, tiles are sized for the cache.</summary>
    public int? TileSize { get; init; }

    /// <summary>The backend. The same inputs, options and backend give the same bits at any thread count and memory limit.</summary>
    public ComputeBackend Backend { get; init; } = ComputeBackend.Managed;

    /// <summary>The most threads to use, the calling one included. Left out, one per processor.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// The most working memory to use, in bytes; inputs and a result held in memory come on top. Left out, half of what the machine or
    /// container allows.
    /// </summary>
    public long? MaxMemoryBytes { get; init; }
}
