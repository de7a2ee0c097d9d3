using FuVar.IO.Sensors;
using FuVar.IO.Text;
using FuVar.Runs.Requests;

namespace FuVar.Runs.Manifests;

/// <summary>One pair of a manifest: its filled cells, by the flag that heads their column.</summary>
internal sealed record ManifestRow(int Line, ILookup<string, string> Cells)
{
    /// <summary>Spreadsheets separate cells with semicolons where the comma is the decimal mark.</summary>
    public bool HasDecimalCommas { get; init; }
}

/// <summary>A table with a row per pair, whose columns are named after flags.</summary>
internal static class ManifestTable
{
    private const string KeyColumn = "--output";
    private const char Remark = '#';

    private const string Separators = ",\t;|";

    // Any other unknown column is refused, as it may be a misspelt flag.
    private static readonly string[] RemarkNames = ["comment", "date", "id", "name", "note", "remark"];

    /// <param name="path">The file.</param>
    /// <param name="flags">The flags that a column may name.</param>
    public static List<ManifestRow> Read(string path, IReadOnlyCollection<string> flags)
    {
        string[] lines = TextFile.Read(path).Split('\n');

        // Titles may stand above the header.
        for (int first = 0; first < lines.Length; first++)
        {
            foreach (char separator in Separators)
            {
                int next = first;
                if (TakeRow(lines, ref next, separator)?.Select(FlagOf).ToArray() is { Length: > 1 } header && header.Contains(KeyColumn))
                {
                    return ReadRows(path, header, lines, next, separator, flags);
                }
            }
        }

        throw new FusionInputException(
            $"{path} has no header row with an output column, such as hs,ms,output. Separate cells with commas, semicolons or tabs.");
    }

    private static List<ManifestRow> ReadRows(string path, string[] header, string[] lines, int next, char separator, IReadOnlyCollection<string> flags)
    {
        if (header.FirstOrDefault(name => name.StartsWith('-') && !flags.Contains(name)) is { } unknown)
        {
            throw new FusionInputException(
                $"{path}: the column '{Excerpt.Of(unknown[2..])}' is not an option of a pair. To keep it as a remark, start its name with {Remark}.");
        }

        List<ManifestRow> rows = [];
        while (next < lines.Length)
        {
            int number = next + 1;
            string[] cells = TakeRow(lines, ref next, separator)
                ?? throw new FusionInputException($"{path}, line {number}: a quote is not closed. Put a cell with quotes in quotes, and double its own.");
            (string Flag, string Value)[] filled =
                [.. cells.Select((cell, column) => (header.ElementAtOrDefault(column) ?? "", cell)).Where(cell => cell.cell.Length > 0)];
            if (filled.FirstOrDefault(cell => cell.Flag.Length == 0).Value is { } stray)
            {
                throw new FusionInputException(
                    $"{path}, line {number}: '{Excerpt.Of(stray)}' is in a column without a name. Put a cell that holds '{separator}' in quotes.");
            }

            // Tables that were joined repeat their header.
            if (filled.Any(cell => cell.Flag[0] != Remark && FlagOf(cell.Value) != cell.Flag))
            {
                rows.Add(new ManifestRow(number, filled.Where(cell => cell.Flag[0] != Remark).ToLookup(cell => cell.Flag, cell => cell.Value))
                {
                    HasDecimalCommas = separator == ';',
                });
            }
        }

        return rows.Count > 0 ? rows : throw new FusionInputException($"{path} lists no pairs.");
    }

    private static string FlagOf(string name) =>
        name is "" or [Remark, ..] ? name
        : RemarkNames.Contains(name.ToLowerInvariant().TrimEnd('s')) ? Remark + name
        : Setting.FlagOf(name.ReplaceLineEndings(" "));

    /// <summary>The cells of the row that starts at a line. A remark has none.</summary>
    private static string[]? TakeRow(string[] lines, ref int next, char separator)
    {
        if (lines[next].TrimStart().StartsWith(Remark) && !TableDialect.StartsWithError(lines[next]))
        {
            next++;
            return [];
        }

        return DelimitedText.TakeRow(lines, ref next, separator);
    }
}
