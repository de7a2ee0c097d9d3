namespace FuVar.Methods;

/// <summary>The parameters of Algorithm 1, with none left open. They are named in <see cref="FusionOptions"/>.</summary>
internal readonly record struct SolverSettings(
    int EndmemberCount, double LambdaA, double Lambda1, double Lambda2, double Anchor, double Rho,
    int OuterIterations, int InnerIterations, double Tolerance, TotalVariation TotalVariation, int Seed)
{
    /// <summary>The paper's values. It leaves ρ and the inner count open; these reproduce its quality.</summary>
    public static SolverSettings Published { get; } = new(
        EndmemberCount: 30, LambdaA: 1e-4, Lambda1: 0.01, Lambda2: 1e4, Anchor: 0, Rho: 1,
        OuterIterations: 10, InnerIterations: 20, Tolerance: 1e-3, TotalVariation: TotalVariation.L21, Seed: 0);

    /// <summary>These settings, with whatever the user chose in their place. The anchor is left to the method that has one.</summary>
    public SolverSettings OverriddenBy(FusionOptions options) => this with
    {
        EndmemberCount = options.EndmemberCount ?? EndmemberCount,
        LambdaA = options.LambdaA ?? LambdaA,
        Lambda1 = options.Lambda1 ?? Lambda1,
        Lambda2 = options.Lambda2 ?? Lambda2,
        Rho = options.Rho ?? Rho,
        OuterIterations = options.OuterIterations ?? OuterIterations,
        InnerIterations = options.InnerIterations ?? InnerIterations,
        Tolerance = options.Tolerance ?? Tolerance,
        TotalVariation = options.TotalVariation,
        Seed = options.Seed,
    };
}
