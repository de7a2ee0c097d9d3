using System.Text.RegularExpressions;

namespace FuVar.IO.Sensors;

/// <summary>The columns of free text that a table's header announces beside its numbers.</summary>
internal sealed partial class RemarkColumns
{
    private readonly HashSet<int> _columns = [];
    private readonly int _end = int.MaxValue;

    /// <param name="lines">The cells of each line, comments included, and whether it is one.</param>
    public RemarkColumns(IReadOnlyList<(string[] Cells, bool IsComment)> lines)
    {
        // The header is the line before the first row of numbers, or before a line of units, unless that row is itself a header of wavelengths.
        int first = Enumerable.Range(0, lines.Count).FirstOrDefault(line => !lines[line].IsComment && IsRow(lines[line].Cells), -1);
        bool Announces(int line) => line >= 0 && lines[line].Cells.Skip(1).Any(cell => Heading().IsMatch(cell)) && !TableDialect.IsNumber(lines[line].Cells[0]);
        HeaderLine = new[] { first, first - 1, first - 2 }.FirstOrDefault(Announces, first - 1);
        if (HeaderLine < 0)
        {
            return;
        }

        string[] header = lines[HeaderLine].Cells;
        string[][] rows = [.. lines.Skip(HeaderLine + 1).Where(line => !line.IsComment && IsRow(line.Cells)).Select(line => line.Cells)];
        _columns = [.. Enumerable.Range(1, Math.Max(0, header.Length - 1)).Where(column => HoldsRemarks(header[column], rows, column))];

        // A remark in the last column may hold the separator itself.
        _end = _columns.Contains(Array.FindLastIndex(header, cell => cell.Length > 0)) ? _columns.Max() : _end;
    }

    /// <summary>The line from which on the columns apply.</summary>
    public int HeaderLine { get; }

    public string[] Remove(string[] cells) => _columns.Count == 0 ? cells : [.. cells.Take(_end).Where((_, column) => !_columns.Contains(column))];

    private static bool IsRow(string[] cells) =>
        cells.Take(2).Any(TableDialect.IsNumber) && (cells.Count(TableDialect.IsNumber) > 1 || TableDialect.IsNumber(cells[0]));

    // Numbers in a spelling that is not understood must be refused, not dropped, so only words make a column without a telling name one of text.
    private static bool HoldsRemarks(string heading, string[][] rows, int column)
    {
        string[] filled = [.. rows.Where(row => column < row.Length && !TableDialect.IsMissing(row[column])).Select(row => row[column])];
        return Heading().IsMatch(heading)
            ? filled.Length < rows.Length || !filled.All(TableDialect.IsNumber)
            : TableDialect.IsName(heading) && filled.Length > 1 && filled.All(cell => char.IsLetter(cell[0]) && !Infinity().IsMatch(cell));
    }

    [GeneratedRegex("^(remarks?|notes?|comments?|descriptions?)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Heading();

    [GeneratedRegex("^inf(inity)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Infinity();
}
