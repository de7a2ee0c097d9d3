namespace FuVar.Runs.Assessing;

/// <summary>The methods of a table, beside which bicubic enlargement always stands.</summary>
internal static class MethodList
{
    private const string Bicubic = "bicubic";

    public static string NameOf(FusionMethod? method) => method is { } known ? MethodNames.Of(known) : Bicubic;

    public static FusionMethod[] Parse(string list) =>
        [.. list.Split(',', StringSplitOptions.TrimEntries).Where(name => name != Bicubic).Select(MethodNames.Parse).Distinct()];
}
