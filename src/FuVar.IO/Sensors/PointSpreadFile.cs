using FuVar.IO.Text;

namespace FuVar.IO.Sensors;

/// <summary>Reads a point spread function as users give it.</summary>
public static class PointSpreadFile
{
    private const string Gaussian = "gaussian";

    /// <summary>Reads <c>gaussian:SIGMA</c> (in fine pixels), a table of weights in a text file, or <c>file.mat:variable</c>.</summary>
    /// <exception cref="FusionInputException">The source is unreadable, or is not a point spread function.</exception>
    public static PointSpread Load(string source)
    {
        ArgumentNullException.ThrowIfNull(source);
        if (source.Split(':', 2) is [var kind, .. var rest] && kind.Equals(Gaussian, StringComparison.OrdinalIgnoreCase) && !File.Exists(source))
        {
            return rest is [var text] && TableDialect.IsNumber(text.Trim()) && TableDialect.TryParse(text, text.Contains(',') ? ',' : '.', out double sigma)
                ? PointSpread.FromGaussian(sigma)
                : throw new FusionInputException($"The PSF \"{source}\" needs one standard deviation in fine pixels, as in gaussian:1.2.");
        }

        NumericTable table = TableFile.ReadComplete(source);
        if (Fault(table) is { } fault)
        {
            throw new FusionInputException(
                $"{source} is not a grid of PSF weights: {fault}. {Caller.Names("--psf estimate", "An estimated PSF")} needs no file.");
        }

        try
        {
            return PointSpread.FromTable(table.Values, table.Rows, table.Columns);
        }
        catch (FusionInputException error)
        {
            throw new FusionInputException($"{source}: {error.Message}", error);
        }
    }

    // Any grid of numbers would pass for weights, so the likely mistakes are looked for.
    private static string? Fault(NumericTable table) =>
        Math.Max(table.Rows, table.Columns) >= 3 * Math.Min(table.Rows, table.Columns)
            ? $"at {table.Rows} × {table.Columns} it looks like a profile or a list of points (pad a PSF that is so narrow with zeros)"
        : LostToBlanks(table.Columns, table.Blank.Columns, table.Rows) || LostToBlanks(table.Rows, table.Blank.Rows, table.Columns)
            ? $"it has {table.Rows} × {table.Columns} numbers and an empty row or column, on which its centre depends (write zeros there, "
                + "or remove the empty cells)"
        : table.Values.Min() < -0.5 * table.Values.Max() ? "it has large negative values, perhaps coordinates"
        : table.ColumnNames.Any(TableDialect.IsNumber) && table.ColumnNames.FirstOrDefault(TableDialect.IsName) is { } text
            ? $"its first row has both numbers and text (\"{Excerpt.Of(text)}\")"
        : null;

    // Empty cells may be mere trailing separators. They are taken for missing weights if the grid would be square or have a middle with them.
    private static bool LostToBlanks(int length, int blank, int otherLength) =>
        blank > 0 && length != otherLength && (length + blank == otherLength || int.IsEvenInteger(length));
}
