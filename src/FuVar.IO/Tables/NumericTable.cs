using FuVar.IO.Mat;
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

    public IReadOnlyList<string> RowNamesOrPositions => RowNames.Count > 0 ? RowNames : BandName.Positions(Rows);

    public double this[int row, int column] => Values[(row * Columns) + column];

    /// <summary>Reads a table without gaps from a text file or <c>file.mat:variable</c>, leaving out row and column counters.</summary>
    public static NumericTable Read(string source)
    {
        NumericTable table = (OpenText(source)?.ToTable() ?? ReadMat(source)).WithoutCounters();
        table.RequireComplete(source);
        return table;
    }

    /// <summary>Null if the source is a MAT file.</summary>
    public static TableText? OpenText(string source) => MatMatrix.IsMatName(source) ? null : new(TextFile.Read(source, LargestFile), source);

    public static NumericTable ReadMat(string source)
    {
        (int rows, int columns, double[] values) = MatMatrix.Read(source);
        return values.Length > 0 ? new NumericTable(values, rows, columns) : throw new FusionInputException($"{source} is an empty matrix.");
    }

    public double[] Row(int row) => Values[(row * Columns)..((row + 1) * Columns)];

    public double[] Column(int column) => [.. Enumerable.Range(0, Rows).Select(row => this[row, column])];

    public NumericTable Transposed() =>
        new([.. Enumerable.Range(0, Columns).SelectMany(Column)], Columns, Rows) { ColumnNames = RowNames, RowNames = ColumnNames };

    public NumericTable WithoutFirstRow() => this with { Values = Values[Columns..], Rows = Rows - 1, RowNames = [.. RowNames.Skip(1)] };

    public NumericTable WithFirstColumnAsNames() =>
        Transposed().WithoutFirstRow().Transposed() with { RowNames = [.. Column(0).Select(value => FormattableString.Invariant($"{value}"))] };

    public NumericTable WithColumnFirst(int column)
    {
        int[] order = [column, .. Enumerable.Range(0, Columns).Where(other => other != column)];
        return this with { Values = [.. Values.Chunk(Columns).SelectMany(row => order.Select(i => row[i]))], ColumnNames = [.. order.Select(i => ColumnNames[i])] };
    }

    public NumericTable WithGapsAsZero() => this with { Values = [.. Values.Select(value => double.IsNaN(value) ? 0 : value)] };

    /// <summary>Drops the 0, 1, 2, … that data frames write above and beside their values, and band numbers.</summary>
    public NumericTable WithoutCounters()
    {
        NumericTable table = Rows > 1 && ColumnNames.Count == 0 && IsCounter(Row(0), announced: false) ? WithoutFirstRow() : this;
        return table.Columns > 1 && IsCounter(table.Column(0), announced: ColumnNames is ["", ..]) ? table.Transposed().WithoutFirstRow().Transposed() : table;
    }

    public void RequireComplete(string source)
    {
        int gap = Array.FindIndex(Values, value => !double.IsFinite(value));
        if (gap >= 0)
        {
            throw new FusionInputException($"{source}: row {(gap / Columns) + 1}, column {(gap % Columns) + 1} of the numbers is empty or not finite.");
        }
    }

    // Without an empty corner to announce it, a short run such as 1, 2, 3 may well be data.
    private static bool IsCounter(double[] values, bool announced) =>
        (announced || values is [0, _, _, ..] or [1, _, _, _, _, ..]) && values.Index().All(entry => entry.Item == values[0] + entry.Index);
}
