namespace FuVar.Runs.Requests;

/// <summary>Expands * and ? in a path, where no shell has: on Windows, and in a manifest's cells.</summary>
internal static class Wildcards
{
    // Simple matching leaves out the 8.3 names, by which *.tif would also find x.tiff.
    private static readonly EnumerationOptions Matching = new() { MatchType = MatchType.Simple };

    /// <summary>The matches in ordinal order. A word that is a file's own name, or matches nothing, stays as it is.</summary>
    public static IReadOnlyList<string> Expand(string word)
    {
        string root = Path.GetPathRoot(word) ?? "";
        if (!IsPattern(word[root.Length..]) || word.Contains('\0', StringComparison.Ordinal) || Path.Exists(word))
        {
            return [word];
        }

        IEnumerable<string> found = [root];
        foreach (string part in word[root.Length..].Split([Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries))
        {
            found = found.SelectMany(folder => Names(folder, part).Select(name => Path.Combine(folder, name)));
        }

        return found.Where(Path.Exists).Order(StringComparer.Ordinal).ToArray() is { Length: > 0 } matches ? matches : [word];
    }

    private static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    private static IEnumerable<string> Names(string folder, string pattern) =>
        !IsPattern(pattern) ? [pattern]
        : new DirectoryInfo(folder.Length == 0 ? "." : folder) is { Exists: true } parent
            ? parent.EnumerateFileSystemInfos(pattern, Matching).Select(entry => entry.Name)
        : [];
}
