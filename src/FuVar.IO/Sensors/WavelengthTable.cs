using FuVar.IO.Text;

namespace FuVar.IO.Sensors;

/// <summary>Band centres, and perhaps widths, for an image whose file has none.</summary>
internal static class WavelengthTable
{
    public static RasterMetadata Apply(string source, RasterMetadata metadata, int bands, List<string> notes)
    {
        (double[] centres, double[] widths) = Read(source, bands);
        List<string> own = [];
        metadata = WavelengthUnits.Apply(metadata with { Wavelengths = centres, Widths = widths }, null, own);
        notes.AddRange(own.Select(note => $"{source}: {note}"));
        return metadata.Wavelengths.Count > 0 ? metadata : throw new FusionInputException($"{source} holds band numbers, not wavelengths.");
    }

    private static (double[] Centres, double[] Widths) Read(string source, int bands)
    {
        NumericTable table = TableFile.ReadByBand(source);
        table.RequireComplete(source);
        table = table.Rows == bands ? table : table.Transposed().WithoutCounters();
        if (table.Rows != bands || table.Columns > 2)
        {
            throw new FusionInputException(
                $"{source} must hold a centre, or a centre and a width, for each of {bands} bands; it holds {table.Columns} × {table.Rows} numbers.");
        }

        // A centre is larger than a width, whichever column comes first.
        double[][] columns = [.. Enumerable.Range(0, table.Columns).Select(table.Column).OrderByDescending(column => column.Max())];
        return (columns[0], columns.ElementAtOrDefault(1) ?? []);
    }
}
