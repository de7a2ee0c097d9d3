namespace FuVar.Methods;

/// <summary>The parameters of Algorithm 1, with none left open. They are named in <see cref="FusionOptions"/>.</summary>
internal readonly record struct SolverSettings(
    int EndmemberCount, double LambdaA, double Lambda1, double Lambda2, double Anchor, double Rho,
    int OuterIterations, int InnerIterations, double Tolerance, TotalVariation TotalVariation, int Seed)
{
    /// <summary>The paper's values. It leaves ρ and the inner count open; these reproduce its quality.</summary>
    public static SolverSettings Published { get; } = new(30, 1e-4, 0.01, 1e4, 0, 1, 10, 20, 1e-3, TotalVariation.L21, 0);

    /// <summary>These settings, with whatever the user chose in their place. The anchor is left to the method that has one.</summary>
    public SolverSettings OverriddenBy(FusionOptions options) => new(
        options.EndmemberCount ?? EndmemberCount,
        options.LambdaA ?? LambdaA,
        options.Lambda1 ?? Lambda1,
        options.Lambda2 ?? Lambda2,
        Anchor,
        options.Rho ?? Rho,
        options.OuterIterations ?? OuterIterations,
        options.InnerIterations ?? InnerIterations,
        options.Tolerance ?? Tolerance,
        options.TotalVariation,
        options.Seed);
}
