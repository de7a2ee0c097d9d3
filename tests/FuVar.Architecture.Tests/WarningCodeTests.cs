using System.Text.RegularExpressions;

namespace FuVar.Architecture.Tests;

public partial class WarningCodeTests
{
    private static readonly string[] Folders = ["src", "python", "qgis"];

    [Fact]
    public void EveryCodeInTheSourceHasItsRowInTheManual()
    {
        string page = File.ReadAllText(Path.Join(SharedData.RepositoryRoot, "docs", "warnings.md"));
        string[] codes =
        [
            .. (from folder in Folders
                from file in Directory.GetFiles(Path.Join(SharedData.RepositoryRoot, folder), "*", SearchOption.AllDirectories)
                where Path.GetExtension(file) is ".cs" or ".py"
                from ending in CodeAtEndOfText().Matches(File.ReadAllText(file))
                select ending.Groups[1].Value).Distinct(),
        ];
        string[] lacking = [.. codes.Where(code => !page.Contains($"\n| `{code}` |", StringComparison.Ordinal))];

        Assert.Contains("int16-clipped", codes);
        Assert.True(lacking.Length == 0, $"Add a row to docs/warnings.md for each of these: {string.Join(", ", lacking)}.");
    }

    [GeneratedRegex("""[ "]\[([a-z][a-z0-9-]*)\]"(?!")""")]
    private static partial Regex CodeAtEndOfText();
}
