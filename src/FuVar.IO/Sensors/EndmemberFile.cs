using System.Text.RegularExpressions;
using FuVar.IO.Envi;
using FuVar.IO.Sensors;

namespace FuVar.IO.Pairs;

/// <summary>Reads endmember spectra from an ENVI library, a table or a MAT matrix, and brings them to a cube's bands.</summary>
internal static partial class EndmemberFile
{
    /// <summary>The spectra one after another, as <see cref="FusionProblem.Endmembers"/> takes them.</summary>
    public static double[] Load(string source, IReadOnlyList<double> wavelengths, int bands, List<string> notes) =>
        Load(source, wavelengths, bands, notes, out _);

    /// <summary>Also gives a name for each spectrum, or none if the file does not name them all.</summary>
    public static double[] Load(string source, IReadOnlyList<double> wavelengths, int bands, List<string> notes, out IReadOnlyList<string> names)
    {
        (NumericTable spectra, IReadOnlyList<double> own) = EnviLibrary.IsLibrary(source) && EnviLibrary.Read(source) is var library
            ? (library.Spectra, library.Wavelengths)
            : ReadTable(source, wavelengths, bands);
        names = spectra.RowNames.Count == spectra.Rows && spectra.RowNames.All(name => name.Length > 0) && !spectra.RowNames.All(TableDialect.IsNumber)
            ? spectra.RowNames
            : [];
        bool matched = own.Count > 0 && wavelengths.Count > 0 ? Agree(own, wavelengths, 2e-4) : spectra.Columns == bands;
        if (!matched)
        {
            RequireCover(source, spectra, own, wavelengths, bands, notes);
        }

        double[] positions = [.. Enumerable.Range(0, bands).Select(band => (double)band)];
        return [.. Enumerable.Range(0, spectra.Rows).SelectMany(row =>
            Interpolate(matched ? positions : own, spectra.Row(row), matched ? positions : wavelengths)
            ?? throw new FusionInputException($"{source}: spectrum {row + 1} holds no finite value."))];
    }

    /// <summary>Libraries are often in per cent or 0 to 10000 without saying so. Takes out a power of ten that sets them apart from the image.</summary>
    public static void MatchUnits(string source, double[] spectra, double imageMean, List<string> notes)
    {
        double decades = Math.Log10(imageMean / spectra.Average(Math.Abs));
        if (double.IsFinite(decades) && Math.Abs(decades) > 1.3)
        {
            double factor = Math.Pow(10, Math.Round(decades));
            System.Numerics.Tensors.TensorPrimitives.Multiply(spectra, factor, spectra);
            notes.Add(FormattableString.Invariant($"{source}: The spectra were multiplied by {factor:G3} to bring them to the hyperspectral image's units."));
        }
    }

    private static void RequireCover(
        string source, NumericTable spectra, IReadOnlyList<double> own, IReadOnlyList<double> wavelengths, int bands, List<string> notes)
    {
        if (own.Count == 0 || wavelengths.Count == 0)
        {
            throw new FusionInputException(
                $"{source} holds {spectra.Rows} × {spectra.Columns} values, and the image has {bands} bands. Give spectra with a value for each band, "
                + "or wavelengths for both.");
        }

        (double shortest, double longest) = (own.Min(), own.Max());
        int outside = wavelengths.Count(wavelength => wavelength < shortest || wavelength > longest);
        if (2 * outside > bands)
        {
            throw new FusionInputException(FormattableString.Invariant(
                $"{source} covers {shortest:0} to {longest:0} nm, which leaves out {outside} of the image's {bands} bands."));
        }

        string beyond = outside > 0 ? $", and held level over the {outside} bands beyond their ends" : "";
        notes.Add($"{source}: The spectra were interpolated to the image's wavelengths{beyond}.");
    }

    private static (NumericTable Spectra, IReadOnlyList<double> Wavelengths) ReadTable(string source, IReadOnlyList<double> wavelengths, int bands)
    {
        NumericTable table = TableFile.ReadByBand(source);
        bool fitsAsItIs = table.Rows == bands || table.Columns == bands;
        foreach (NumericTable rows in new[] { table.Transposed(), table })
        {
            if (WavelengthAxis.Recognise(WavelengthAxis.Parse(rows.ColumnNames)) is { } header)
            {
                return (rows, header);
            }

            int axis = Enumerable.Range(0, rows.Rows > 1 ? rows.Rows : 0).FirstOrDefault(row => IsAxis(rows, row, wavelengths, fitsAsItIs), -1);
            if (axis >= 0)
            {
                // A first line of numbers with a word among them was taken for the header.
                bool lostLine = rows.RowNames.Any(name => name.Contains('.', StringComparison.Ordinal) && TableDialect.IsNumber(name));
                return (rows.WithoutRow(axis), (lostLine ? null : WavelengthAxis.Recognise(rows.Row(axis)))
                    ?? throw new FusionInputException($"{source}: the wavelengths have a gap, text or a value out of range, or are in no order."));
            }
        }

        return (table.Rows == bands ? table.Transposed() : table, []);
    }

    // A rising spectrum can look like wavelengths, so where the size fits it takes a name, the image's own values, or dwarfing all the rest.
    private static bool IsAxis(NumericTable rows, int row, IReadOnlyList<double> wavelengths, bool fitsAsItIs) =>
        (row < rows.RowNames.Count && WavelengthName().IsMatch(rows.RowNames[row]))
        || (WavelengthAxis.Recognise(rows.Row(row)) is { } axis
            && (Agree(axis, wavelengths, 0.02) || (row == 0 && (!fitsAsItIs || rows.Values.Skip(rows.Columns).All(value => !(value > rows[0, 0] / 100))))));

    private static bool Agree(IReadOnlyList<double> one, IReadOnlyList<double> other, double share) =>
        one.Count == other.Count && one.Zip(other).All(pair => Math.Abs(pair.First - pair.Second) <= share * pair.Second);

    /// <summary>Linear between the finite samples and level beyond them; null if there are none.</summary>
    private static double[]? Interpolate(IReadOnlyList<double> positions, double[] values, IReadOnlyList<double> targets)
    {
        (double At, double Value)[] known = [.. positions.Zip(values).Where(sample => double.IsFinite(sample.Second)).OrderBy(sample => sample.First)];
        double[] at = [.. known.Select(sample => sample.At)];
        return known.Length == 0 ? null : [.. targets.Select(target => Array.BinarySearch(at, target) switch
        {
            >= 0 and int exact => known[exact].Value,
            -1 => known[0].Value,
            int beyond when ~beyond == at.Length => known[^1].Value,
            int next => double.Lerp(known[~next - 1].Value, known[~next].Value, (target - at[~next - 1]) / (at[~next] - at[~next - 1])),
        })];
    }

    [GeneratedRegex(@"wavel|wvl|lambda|λ|^\W*(wl|wave|nm|[uµμ]m)\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WavelengthName();
}
