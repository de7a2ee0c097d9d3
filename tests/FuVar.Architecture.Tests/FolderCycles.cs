namespace FuVar.Architecture.Tests;

internal static class FolderCycles
{
    /// <summary>
    /// A line for each step that closes a cycle, with the types that make it. Folders are compared with their subfolders
    /// and without, so that a cycle cannot hide by entering one subfolder and leaving another.
    /// </summary>
    public static string[] Describe(Use[] uses) => ClosingSteps(uses) is { Length: > 0 } steps
        ? steps
        : ClosingSteps(uses.Select(use => use with { FromFolder = use.FromFolder.Split('/')[0], ToFolder = use.ToFolder.Split('/')[0] }));

    // Steps are admitted from the most used down, so the blame falls on the rarest step of a cycle: the likeliest mistake.
    private static string[] ClosingSteps(IEnumerable<Use> uses)
    {
        List<(string From, string To)> admitted = [];
        List<string> closing = [];
        var steps = uses.Where(use => use.FromFolder != use.ToFolder).GroupBy(use => (From: use.FromFolder, To: use.ToFolder));
        foreach (var step in steps.OrderByDescending(step => step.Count()))
        {
            if (Way(step.Key.To, step.Key.From, []) is { } back)
            {
                closing.Add($"{step.Key.From} -> {back}: {string.Join(", ", step.Select(use => $"{use.FromType} uses {use.ToType}"))}");
            }
            else
            {
                admitted.Add(step.Key);
            }
        }

        return [.. closing];

        string? Way(string start, string goal, HashSet<string> seen) =>
            start == goal ? goal
            : !seen.Add(start) ? null
            : admitted.Where(step => step.From == start).OrderBy(step => step.To != goal).Select(step => Way(step.To, goal, seen)).OfType<string>()
                .Select(rest => $"{start} -> {rest}").FirstOrDefault();
    }
}
