using FuVar.IO.Text;

namespace FuVar.IO.Files;

/// <summary>The refusal for a file of named variables in which not exactly one is meant.</summary>
internal static class VariableChoice
{
    private const int MostListed = 40;

    public static FusionInputException Refusal<T>(string path, string? variable, string kind, IReadOnlyList<T> matching, IReadOnlyList<T> all)
    {
        IReadOnlyList<T> listed = matching.Count > 1 ? matching : all;
        string list = string.Join(", ", listed.Take(MostListed).Select(item => Excerpt.Of($"{item}", 200))) + (listed.Count > MostListed ? ", …" : "");
        return new FusionInputException(
            matching.Count > 1 ? $"{path} holds several candidates: {list}. Name one, as in {path}:VARIABLE."
            : $"{path} holds no real, numeric {kind}{(variable is null ? "" : $" named \"{variable}\"")}.{(all.Count > 0 ? $" It has: {list}." : "")}");
    }
}
