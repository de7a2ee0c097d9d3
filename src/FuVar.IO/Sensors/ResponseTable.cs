namespace FuVar.IO.Sensors;

/// <summary>What a response file holds: curves, or else a matrix with a row per multispectral band.</summary>
internal sealed record ResponseTable(IReadOnlyList<ResponseCurve> Curves, NumericTable? Matrix = null)
{
    private const int MostCurves = 1000;

    public static ResponseTable Read(string source, SensorBands bands, List<string> notes)
    {
        TableText? text = TableFile.OpenText(source);
        if (text?.ToBandBlocks() is { Count: > 0 } blocks)
        {
            RequireFew(blocks.Count, source);
            return new([.. blocks.Select(block => ResponseCurve.FromSamples(
                block.Band,
                WavelengthAxis.Recognise(block.Table.Column(0))
                    ?? throw new FusionInputException(
                        $"{source}: the first column of band {block.Band} is not a series of wavelengths in nanometres or micrometres."),
                block.Table.Column(1),
                source))]);
        }

        NumericTable table = (text?.ToTable() ?? TableFile.ReadMat(source)).WithoutCounters();
        if (FromPassbands(table, source) is { } passbands)
        {
            return new(passbands);
        }

        table = Headed(table, "wavel") is > 0 and var column ? table.WithColumnFirst(column) : table;
        if (OnCubeBands(table, bands) is { } matrix)
        {
            return new([], matrix.WithGapsAsZero());
        }

        // A header of wavelengths gives way to a column of them: it may only name each band by its centre.
        var (down, across) = (SplitAxis(table), SplitAxis(table.Transposed()));
        if (down is not null && across is not null)
        {
            throw new FusionInputException(
                $"{source}: both the first row and the first column look like wavelengths. Write \"wavelength\" at the head of the one that is.");
        }

        return (down ?? across ?? HeaderAxis(table)) is var (wavelengths, curves)
            ? new(FromRows(wavelengths, curves, source, notes))
            : new([], Oriented(table, bands, source, notes));
    }

    // The wavelengths in the first column, and the other columns as rows.
    private static (double[], NumericTable)? SplitAxis(NumericTable table) =>
        table.Columns > 1 && WavelengthAxis.Recognise(table.Column(0)) is { } wavelengths ? (wavelengths, table.Transposed().WithoutFirstRow()) : null;

    private static (double[], NumericTable)? HeaderAxis(NumericTable table)
    {
        double[] header = WavelengthAxis.Parse(table.ColumnNames);
        return WavelengthAxis.Recognise(header) is { } all ? (all, table)
            : header.Length > 0 && WavelengthAxis.Recognise(header[1..]) is { } rest ? (rest, table.WithFirstColumnAsNames())
            : null;
    }

    // A table headed by the cube's own wavelengths is a matrix already. A cube without any is taken to have the table's.
    private static NumericTable? OnCubeBands(NumericTable table, SensorBands bands)
    {
        const double Rounding = 0.51;
        bool AreCubes(double[] values) => values.Length == bands.HyperspectralCount && (bands.Wavelengths.Count == 0
            ? WavelengthAxis.Recognise(values) is not null
            : WavelengthAxis.InNanometres(values).Zip(WavelengthAxis.InNanometres(bands.Wavelengths))
            .All(pair => Math.Abs(pair.First - pair.Second) < Rounding));
        return AreCubes(table.Column(0)) ? table.Transposed().WithoutFirstRow()
            : AreCubes(table.Row(0)) ? table.WithoutFirstRow()
            : AreCubes(WavelengthAxis.Parse(table.ColumnNames)) ? table : null;
    }

    private static NumericTable Oriented(NumericTable table, SensorBands bands, string source, List<string> notes)
    {
        int hyperspectral = bands.HyperspectralCount;
        if (table.Columns != hyperspectral && table.Rows != hyperspectral)
        {
            throw new FusionInputException(
                $"{source} is {table.Rows} × {table.Columns}. "
                + $"A response matrix for these images is {bands.MultispectralCount} × {hyperspectral} or its transpose, "
                + "and a table of curves has wavelengths in nanometres or micrometres as its first column or row. "
                + $"{Caller.Names("--response estimate", "An estimated response")} needs no file.");
        }

        if (table.Rows == table.Columns)
        {
            notes.Add($"{source} is square; its rows were taken for the multispectral bands.");
        }

        table.RequireComplete(source);
        return table.Columns == hyperspectral ? table : table.Transposed();
    }

    private static int Headed(NumericTable table, params string[] words) =>
        table.ColumnNames.ToList().FindIndex(name => words.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase)));

    // A row per band, under headings such as "centre" and "FWHM".
    private static ResponseCurve[]? FromPassbands(NumericTable table, string source)
    {
        int width = Headed(table, "fwhm", "width"), centre = Headed(table, "centr", "center", "wavel");
        if (width < 0 || centre < 0 || width == centre)
        {
            return null;
        }

        RequireFew(table.Rows, source);
        double[] centres = table.Column(centre), widths = table.Column(width);
        double factor = WavelengthAxis.ToNanometres(centres), widthFactor = widths.Max() < 1.5 ? factor : 1;
        return centres.Concat(widths).All(value => value is > 0 and < 1e6)
            ? [.. table.RowNamesOrPositions.Select((name, band) => ResponseCurve.FromPassband(name, centres[band] * factor, widths[band] * widthFactor))]
            : throw new FusionInputException($"{source}: every band needs a positive centre and width, in nanometres or micrometres.");
    }

    private static ResponseCurve[] FromRows(double[] wavelengths, NumericTable table, string source, List<string> notes)
    {
        RequireFew(table.Rows, source);
        IReadOnlyList<string> names = table.RowNamesOrPositions;
        double[][] rows = [.. Enumerable.Range(0, table.Rows).Select(table.Row)];
        if (Array.FindIndex(rows, row => row.Any(value => value > 200) && WavelengthAxis.Recognise([.. row.Where(double.IsFinite)]) is not null)
            is >= 0 and var second)
        {
            throw new FusionInputException(
                $"{source}: \"{names[second]}\" is a second series of wavelengths. Give one series for all bands, or one titled block per band.");
        }

        double[][] cleaned = [.. rows.Select((row, band) => band > 0 && WithoutCopy(row, rows[band - 1]) is { } rest ? rest : row)];
        string[] mended = [.. names.Where((_, band) => cleaned[band] != rows[band])];
        if (mended.Length > 0)
        {
            notes.Add($"{source}: the curves of {string.Join(", ", mended)} each contain an exact copy of the curve before; the copies were left out.");
        }

        return [.. names.Select((name, band) => ResponseCurve.FromSamples(name, wavelengths, cleaned[band], source))];
    }

    // Tables in circulation were written from a buffer that was not cleared between bands. Boxes of ones are no evidence of that.
    private static double[]? WithoutCopy(double[] curve, double[] previous)
    {
        const int FewestLevels = 10;
        bool copied = curve.Zip(previous).All(pair => !(pair.Second > 0) || pair.First == pair.Second) && previous.Distinct().Count() >= FewestLevels;
        double[] rest = [.. curve.Zip(previous, (value, before) => before > 0 ? 0 : value)];
        return copied && rest.Max() > curve.Max() / 2 ? rest : null;
    }

    private static void RequireFew(int curves, string source)
    {
        if (curves > MostCurves)
        {
            throw new FusionInputException($"{source} has {curves} curves; the limit is {MostCurves}.");
        }
    }
}
