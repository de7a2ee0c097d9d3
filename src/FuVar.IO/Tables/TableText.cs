using System.Buffers;
using System.Text.RegularExpressions;
using FuVar.IO.Text;

namespace FuVar.IO.Sensors;

/// <summary>Finds the numbers in a text table among its titles, headers and comments.</summary>
internal sealed partial class TableText
{
    private const int MostCells = 4_000_000;

    private static readonly SearchValues<char> Filler = SearchValues.Create(" \t,;|\"\u00A0");

    private readonly string _path;
    private readonly char _separator;
    private readonly Line[] _lines;
    private readonly int _blankRows;

    public TableText(string text, string path)
    {
        _path = path;
        var lines = new List<(int Number, string Text, bool IsComment)>();
        int number = 0;
        long cells = 0;
        foreach (ReadOnlySpan<char> line in WithQuotedCellsOnOneLine(text).AsSpan().EnumerateLines())
        {
            number++;
            if (line.ContainsAnyExcept(Filler))
            {
                string whole = line.ToString();
                Match marker = CommentMarker().Match(whole);
                lines.Add((number, marker.Success ? whole[marker.Length..] : TrailingComment().Replace(whole, ""), marker.Success));
                cells += CellBoundary().Count(line) + 1;
            }
            else if (line.ContainsAny(",;\t"))
            {
                _blankRows++;
            }

            if (cells > MostCells)
            {
                throw new FusionInputException($"{path}: a table may have up to {MostCells / 1_000_000} million cells.");
            }
        }

        _separator = TableDialect.FindSeparator([.. lines.Where(line => !line.IsComment).Select(line => line.Text)]);
        (string[] Cells, bool IsComment)[] split = [.. lines.Select(line => (TableDialect.Split(line.Text, _separator), line.IsComment))];
        var remarks = new RemarkColumns(split);
        _lines =
        [
            .. lines.Select((line, index) =>
                new Line(line.Number, line.Text, line.IsComment, index < remarks.HeaderLine ? split[index].Cells : remarks.Remove(split[index].Cells))),
        ];
    }

    /// <summary>The file as one table.</summary>
    public NumericTable ToTable() => Assemble(_lines);

    /// <summary>The two-column tables of a file that gives each band under a title of its own; empty for any other file.</summary>
    public IReadOnlyList<(string Band, NumericTable Table)> ToBandBlocks()
    {
        var blocks = new List<(string? Band, List<Line> Lines)>();
        foreach (Line line in _lines)
        {
            if (blocks.Count == 0 || (!line.IsData && blocks[^1].Lines[^1].IsData))
            {
                blocks.Add((null, []));
            }

            blocks[^1].Lines.Add(line);
            if (!line.IsData && BandTitle().Match(line.Text) is { Success: true } title)
            {
                blocks[^1] = (title.Groups["name"].Value, blocks[^1].Lines);
            }
        }

        blocks.RemoveAll(block => !block.Lines[^1].IsData && block.Lines.All(line => line.IsComment));
        bool titled = blocks.Count > 1 && blocks.All(block => block.Band is not null && block.Lines[^1] is { IsData: true, Width: 2 });
        return titled ? [.. blocks.Select(block => (block.Band!, Assemble([.. block.Lines])))] : [];
    }

    private NumericTable Assemble(Line[] lines)
    {
        RefuseErrors(lines);
        List<Line> rows = [.. lines.Where(line => line.IsData)];
        if (rows.Count == 0)
        {
            throw new FusionInputException(
                $"{_path}: no rows of numbers were found. Put commas, semicolons, tabs or spaces between cells, "
                + "and text only in the first column or under a heading such as Remarks.");
        }

        // A header of numbers, such as wavelengths or band numbers, shows itself by its corner.
        bool named = rows.Skip(1).Any(row => TableDialect.IsName(row.Cells[0])) || (rows.Count == 1 && TableDialect.IsName(rows[0].Cells[0]));
        if (!named && rows.Count > 1 && TableDialect.IsNumber(rows[1].Cells[0]) && (TableDialect.IsName(rows[0].Cells[0]) || IsScale(rows[0].Cells)))
        {
            rows.RemoveAt(0);
        }

        RefuseStrayText(lines, rows[0].Number, rows[^1].Number);
        int width = rows.Max(row => row.Width);
        int first = named ? 1 : rows.Min(row => Array.FindIndex(row.Cells, cell => cell.Length > 0));
        if (rows.Find(row => row.Cells.Length < width) is { } ragged)
        {
            throw Fault(ragged, $"has {ragged.Cells.Length} cells, but line {rows.First(row => row.Width == width).Number} has {width}");
        }

        if (named
            && rows.Any(row => TableDialect.IsNumber(row.Cells[0]) && row.Cells[0] is not ([>= '1' and <= '9'] or [>= '1' and <= '9', >= '0' and <= '9'])))
        {
            Line odd = rows.Last(row => TableDialect.IsName(row.Cells[0]));
            throw NotANumber(odd, odd.Cells[0]);
        }

        IEnumerable<string> numbers = rows.SelectMany(row => row.Cells[first..width]).Where(cell => !TableDialect.IsMissing(cell));
        char mark = TableDialect.FindDecimalMark(numbers, _separator, _path);
        double[] values = [.. rows.SelectMany(row => row.Cells[first..width].Select(cell => Value(row, cell, mark)))];
        Line[] headers = [.. lines.Where(line => line.Number < rows[0].Number && IsHeader(line, first, width))];

        // A row of units may stand between the names and the numbers.
        string[] header = headers is [.., var names, var last] && last.Cells.All(TableDialect.IsUnit) && !names.Cells.All(TableDialect.IsUnit)
            ? names.Cells
            : headers.LastOrDefault()?.Cells ?? [];
        return new NumericTable(values, rows.Count, width - first)
        {
            ColumnNames = header.Length == 0 ? [] : header.Length < width ? header : header[first..width],
            RowNames = named ? [.. rows.Select(row => row.Cells[0])] : [],
            Blank = (_blankRows, (named ? 0 : first) + rows.Min(row => row.Cells.Length) - width),
        };
    }

    // A spreadsheet keeps the line breaks of a remark inside its quotes. They move to the row's end, so that later lines keep their numbers.
    private static string WithQuotedCellsOnOneLine(string text) =>
        BrokenCell().Replace(text, row => row.Value.Replace('\n', ' ') + new string('\n', row.ValueSpan.Count('\n')));

    // An empty corner heads counters or wavelengths; before other numbers it is a gap.
    private static bool IsScale(string[] cells) =>
        cells is ["", .. var rest] && WavelengthAxis.Parse(rest.Where(cell => cell.Length > 0)) is [_, ..] values
        && (WavelengthAxis.Recognise(values) is not null || (values[0] is <= 1 && values.Index().All(entry => entry.Item == values[0] + entry.Index)));

    // R writes no corner above row names.
    private static bool IsHeader(Line line, int first, int width) =>
        line.Width == width || (line.Cells.Length == width - first && line.Width == line.Cells.Length);

    private double Value(Line row, string cell, char mark) =>
        TableDialect.IsMissing(cell) ? double.NaN : TableDialect.TryParse(cell, mark, out double value) ? value : throw NotANumber(row, cell);

    // Such a cell would otherwise pass for a name, and its row for a header.
    private void RefuseErrors(Line[] lines)
    {
        foreach (Line line in lines.Where(line => !line.IsComment && line.Cells.Any(TableDialect.IsNumber)))
        {
            if (Array.Find(line.Cells, cell => cell is ['#', ..] && !TableDialect.IsMissing(cell) && TableDialect.StartsWithError(cell)) is { } error)
            {
                throw NotANumber(line, error);
            }
        }
    }

    // Text above and below the numbers is a title or a footer, unless it is a row of numbers with a slip in it.
    private void RefuseStrayText(Line[] lines, int firstRow, int lastRow)
    {
        foreach (Line line in lines.Where(line => !line.IsComment && !line.IsData))
        {
            int numbers = line.Cells.Count(TableDialect.IsNumber);
            bool leadsWithNumber = numbers > 0 && TableDialect.IsNumber(line.Cells[0]);
            bool slip = line.Number < firstRow
                ? leadsWithNumber && 2 * numbers >= line.Width
                : line.Number < lastRow || leadsWithNumber || 2 * numbers > line.Width;
            if (slip)
            {
                throw NotANumber(line, line.Cells.Skip(1).FirstOrDefault(TableDialect.IsName) ?? line.Text);
            }
        }
    }

    private FusionInputException NotANumber(Line line, string cell) =>
        Fault(line, $"has \"{Excerpt.Of(cell)}\" where a number belongs");

    private FusionInputException Fault(Line line, string fault) => new($"{_path}: line {line.Number} {fault}.");

    [GeneratedRegex("""(?<=[,;|\t])"[^"\n]*(\n[^"\n]*){1,20}"([,;|\t].*)?$""", RegexOptions.Multiline | RegexOptions.ExplicitCapture)]
    private static partial Regex BrokenCell();

    // Semicolons before a number are empty cells.
    [GeneratedRegex(@"^\s*((?!" + TableDialect.ErrorPattern + @")#+|%+|//|!|;;+(?![; ]*[-+.,0-9])|; (?=\p{L})) *")]
    private static partial Regex CommentMarker();

    [GeneratedRegex(@"\s((?!" + TableDialect.ErrorPattern + ")#|//).*")]
    private static partial Regex TrailingComment();

    [GeneratedRegex(@"[,;|\t]| +")]
    private static partial Regex CellBoundary();

    [GeneratedRegex(
        @"(?<!\p{L})(band|channel)[ _:#-]*(?<name>[\p{L}0-9]+'?)|(?<![\p{L}0-9])(?<name>B[0-9]{1,2}A?)(?![\p{L}0-9])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex BandTitle();

    private sealed record Line(int Number, string Text, bool IsComment, string[] Cells)
    {
        public bool IsData { get; } = !IsComment && TableDialect.IsData(Cells);

        /// <summary>The cells up to the last that is not empty.</summary>
        public int Width { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;
    }
}
