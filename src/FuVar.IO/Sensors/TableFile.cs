using FuVar.IO.Mat;

namespace FuVar.IO.Sensors;

/// <summary>Reads a table from a text file or from <c>file.mat:variable</c>.</summary>
internal static class TableFile
{
    /// <summary>A table without gaps, and without its row and column counters.</summary>
    public static NumericTable ReadComplete(string source) =>
        MatMatrix.IsMatName(source) ? ReadMat(source).WithoutCounters().RequireComplete(source) : NumericTable.Read(source);

    /// <summary>A table with a row for each hyperspectral band, which may have gaps, without its column of band numbers.</summary>
    public static NumericTable ReadByBand(string source)
    {
        NumericTable table = (OpenText(source)?.ToTable() ?? ReadMat(source)).WithoutCounters();
        bool CountsBands(int column) => BandName.Letters(table.ColumnNames[column]) is "BAND" or "BANDS" or "CHANNEL" or "INDEX"
            && table.Column(column).Index().All(band => band.Item == band.Index + 1);
        int counter = Enumerable.Range(0, table.ColumnNames.Count).FirstOrDefault(CountsBands, -1);
        return counter >= 0 && table.Columns > 1 ? table.Transposed().WithoutRow(counter).Transposed() : table;
    }

    /// <summary>Null if the source is a MAT file.</summary>
    public static TableText? OpenText(string source) => MatMatrix.IsMatName(source) ? null : NumericTable.OpenText(source);

    public static NumericTable ReadMat(string source)
    {
        (int rows, int columns, double[] values) = MatMatrix.Read(source);
        return values.Length > 0 ? new NumericTable(values, rows, columns) : throw new FusionInputException($"{source} is an empty matrix.");
    }
}
