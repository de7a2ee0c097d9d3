namespace FuVar.Runs;

/// <summary>The methods as flags, manifests and reports spell them.</summary>
public static class MethodNames
{
    private static readonly (string Name, FusionMethod Method)[] Pairs =
    [
        ("fuvar", FusionMethod.FuVar), ("fuvar-paper", FusionMethod.FuVarPaper), ("guided", FusionMethod.Guided),
        ("hysure", FusionMethod.HySure), ("cnmf", FusionMethod.Cnmf), ("glp-hs", FusionMethod.GlpHs),
    ];

    /// <summary>Every name, the default's first.</summary>
    public static IReadOnlyList<string> All { get; } = [.. Pairs.Select(pair => pair.Name)];

    /// <summary>A method's name.</summary>
    public static string Of(FusionMethod method) => Array.Find(Pairs, pair => pair.Method == method).Name
        ?? throw new FusionInputException($"There is no method number {(int)method}.");

    /// <summary>The method of that name.</summary>
    /// <exception cref="FusionInputException">There is none.</exception>
    public static FusionMethod Parse(string name) => Array.FindIndex(Pairs, pair => pair.Name == name) is >= 0 and int index
        ? Pairs[index].Method
        : throw new FusionInputException($"There is no method named '{name}'. Choose from {string.Join(", ", All)}.");

    /// <summary>The methods that can do something, as in "fuvar, fuvar-paper or guided".</summary>
    internal static string Those(Func<FusionMethod, bool> can) => Pairs.Where(pair => can(pair.Method)).Select(pair => pair.Name).ToArray() switch
    {
        [.. { Length: > 0 } first, string last] => $"{string.Join(", ", first)} or {last}",
        var names => string.Concat(names),
    };
}
