using System.Text;

namespace FuVar.IO.Text;

/// <summary>Splits a row of CSV or its kin. A cell that starts with a quote runs to the closing one, and doubles those inside it.</summary>
internal static class DelimitedText
{
    // Beyond this, a quote was more likely left open than meant.
    private const int MostLinesInARow = 100;

    /// <summary>The cells of the row that starts at a line, which runs on while a quote is open; null if that is never closed.</summary>
    public static string[]? TakeRow(string[] lines, ref int next, char separator)
    {
        int first = next;
        string[]? cells = null;
        while (cells is null && next < Math.Min(lines.Length, first + MostLinesInARow))
        {
            cells = Split(string.Join('\n', lines[first..++next]), separator);
        }

        return cells;
    }

    /// <summary>Trimmed cells; null if a quote is left open or text follows one. A space as the separator stands for any run of white space.</summary>
    public static string[]? Split(ReadOnlySpan<char> row, char separator)
    {
        List<string> cells = [];
        row = separator == ' ' ? row.Trim() : row;
        while (true)
        {
            row = WithoutPadding(row, separator);
            string? quoted = null;
            if (row is ['"', ..] && (quoted = TakeQuoted(ref row)) is null)
            {
                return null;
            }

            int end = CellEnd(row, separator);
            if (quoted is not null && !row[..end].IsWhiteSpace())
            {
                return null;
            }

            cells.Add((quoted ?? row[..end].ToString()).Trim());
            if (end == row.Length)
            {
                return [.. cells];
            }

            row = row[(end + 1)..];
        }
    }

    private static ReadOnlySpan<char> WithoutPadding(ReadOnlySpan<char> row, char separator)
    {
        while (row is [char first, ..] && char.IsWhiteSpace(first) && (separator == ' ' || first != separator))
        {
            row = row[1..];
        }

        return row;
    }

    private static int CellEnd(ReadOnlySpan<char> row, char separator)
    {
        int end = 0;
        while (end < row.Length && !(separator == ' ' ? char.IsWhiteSpace(row[end]) : row[end] == separator))
        {
            end++;
        }

        return end;
    }

    private static string? TakeQuoted(ref ReadOnlySpan<char> row)
    {
        var cell = new StringBuilder();
        while (row[1..].IndexOf('"') is >= 0 and int length)
        {
            cell.Append(row.Slice(1, length));
            row = row[(length + 2)..];
            if (row is not ['"', ..])
            {
                return cell.ToString();
            }

            cell.Append('"');
        }

        return null;
    }
}
