using FuVar.IO.Text;

namespace FuVar.IO.Sensors;

/// <summary>A row-major grid of numbers from a text or MAT file, with whatever names it has. A gap is NaN.</summary>
internal sealed record NumericTable(double[] Values, int Rows, int Columns)
{
    private const int LargestFile = 32 << 20;

    /// <summary>One per column, or none.</summary>
    public IReadOnlyList<string> ColumnNames { get; init; } = [];

    /// <summary>One per row, or none.</summary>
    public IReadOnlyList<string> RowNames { get; init; } = [];

    /// <summary>The rows and outer columns that were all empty cells. They are passed over, since spreadsheets add them freely.</summary>
    public (int Rows, int Columns) Blank { get; init; }

    public IReadOnlyList<string> RowNamesOrPositions => RowNames.Count > 0 ? RowNames : [.. Enumerable.Range(1, Rows).Select(position => $"{position}")];

    public double this[int row, int column] => Values[(row * Columns) + column];

    /// <summary>Reads a text table without gaps, leaving out row and column counters.</summary>
    public static NumericTable Read(string path) => OpenText(path).ToTable().WithoutCounters().RequireComplete(path);

    public static TableText OpenText(string path) => new(TextFile.Read(path, LargestFile), path);

    public double[] Row(int row) => Values[(row * Columns)..((row + 1) * Columns)];

    public double[] Column(int column) => [.. Enumerable.Range(0, Rows).Select(row => this[row, column])];

    public NumericTable Transposed() =>
        new([.. Enumerable.Range(0, Columns).SelectMany(Column)], Columns, Rows) { ColumnNames = RowNames, RowNames = ColumnNames };

    public NumericTable WithoutRow(int row) => this with
    {
        Values = [.. Values[..(row * Columns)], .. Values[((row + 1) * Columns)..]],
        Rows = Rows - 1,
        RowNames = [.. RowNames.Where((_, index) => index != row)],
    };

    public NumericTable WithoutFirstRow() => WithoutRow(0);

    public NumericTable WithFirstColumnAsNames() =>
        Transposed().WithoutFirstRow().Transposed() with { RowNames = [.. Column(0).Select(value => FormattableString.Invariant($"{value}"))] };

    public NumericTable WithColumnFirst(int column)
    {
        int[] order = [column, .. Enumerable.Range(0, Columns).Where(other => other != column)];
        return this with
        {
            Values = [.. Values.Chunk(Columns).SelectMany(row => order.Select(i => row[i]))],
            ColumnNames = [.. order.Select(i => ColumnNames[i])],
        };
    }

    public NumericTable WithGapsAsZero() => this with { Values = [.. Values.Select(value => double.IsNaN(value) ? 0 : value)] };

    /// <summary>Drops the 0, 1, 2, … that data frames write above and beside their values, and band numbers.</summary>
    public NumericTable WithoutCounters()
    {
        NumericTable table = Rows > 1 && ColumnNames.Count == 0 && IsCounter(Row(0), announced: false) ? WithoutFirstRow() : this;
        return table.Columns > 1 && IsCounter(table.Column(0), announced: ColumnNames is ["", ..]) ? table.Transposed().WithoutFirstRow().Transposed() : table;
    }

    public NumericTable RequireComplete(string source) => Array.FindIndex(Values, value => !double.IsFinite(value)) is >= 0 and int gap
        ? throw new FusionInputException(
            $"{source}: row {(gap / Columns) + 1}, column {(gap % Columns) + 1} of the numbers is empty, #N/A or not finite.")
        : this;

    // Without an empty corner to announce it, a short run such as 1, 2, 3 may well be data.
    private static bool IsCounter(double[] values, bool announced) =>
        (announced || values is [0, _, _, ..] or [1, _, _, _, _, ..]) && values.Index().All(entry => entry.Item == values[0] + entry.Index);
}
