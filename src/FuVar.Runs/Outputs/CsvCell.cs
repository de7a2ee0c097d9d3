using System.Globalization;

namespace FuVar.Runs.Outputs;

/// <summary>Users' text in a table.</summary>
internal static class CsvCell
{
    /// <summary>A spreadsheet would run a name that starts as a formula does, unless an apostrophe leads it.</summary>
    public static string Of(string name)
    {
        bool isFormula = name.TrimStart() is ['=' or '+' or '-' or '@', ..] && !int.TryParse(name, CultureInfo.InvariantCulture, out _);
        string text = (isFormula ? "'" : "") + name.ReplaceLineEndings(" ");
        return text.All(letter => char.IsLetterOrDigit(letter) || letter == '_') ? text : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }
}
