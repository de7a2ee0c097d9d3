using System.Text.RegularExpressions;

namespace FuVar.Runs.Reports;

/// <summary>A warning ends with its stable code in brackets. docs/warnings.md has a row for each.</summary>
internal static partial class WarningCode
{
    /// <summary>The sentences, and the code if there is one.</summary>
    public static (string Text, string? Code) Split(string warning) =>
        Ending().Match(warning) is { Success: true } ending ? (warning[..ending.Index], ending.Groups[1].Value) : (warning, null);

    [GeneratedRegex(@" \[([a-z][a-z0-9-]*)\]\z")]
    private static partial Regex Ending();
}
