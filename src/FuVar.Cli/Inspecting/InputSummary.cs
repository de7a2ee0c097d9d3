using System.Text.RegularExpressions;
using FuVar.IO;
using FuVar.IO.Envi;
using FuVar.IO.Files;
using FuVar.IO.Pairs;
using FuVar.IO.Samples;
using FuVar.IO.Sensors;
using static System.FormattableString;

namespace FuVar.Cli.Inspecting;

/// <summary>Prints what an input holds, one fact to a line.</summary>
internal sealed partial class InputSummary(Terminal terminal)
{
    // Up to this many values, an image is read through even without --bands.
    private const long MostValuesUnasked = 64 << 20;

    public void Show(string name, ImageInput reading, bool listBands)
    {
        if (EnviLibrary.IsLibrary(name))
        {
            ShowLibrary(name, EnviLibrary.Read(name));
        }
        else if (InputImage.IsProduct(name))
        {
            using InputImage product = InputImage.Open(reading with { Paths = [name] });
            ShowProducts(name, product);
            ShowImage(new Facts(product, product.Metadata, product.Codings, product.Notes, product.IsSwath), listBands);
        }
        else if (Path.GetExtension(InputName.Parse(name).File).ToLowerInvariant() is ".csv" or ".tsv" or ".txt")
        {
            ShowTable(name, NumericTable.OpenText(name)!);
        }
        else
        {
            using RasterFile image = RasterFile.Open(name, (reading.Reading ?? new()) with { Time = reading.Time });
            Row("file", image.Path);
            Row("format", image.Format);
            Row("type", image.SampleType.Name());
            ShowImage(new Facts(image, image.Metadata, image.Codings, image.Notes, image.IsSwath), listBands);
        }
    }

    private static string Abridge(IReadOnlyList<string> names) => string.Join(", ", names.Count <= 16 ? names : [.. names.Take(3), "…", names[^1]]);

    private static string Spectrum(IReadOnlyList<double> wavelengths) => wavelengths.Count == 0 ? "none"
        : Invariant($"{wavelengths.Min():G9} to {wavelengths.Max():G9} nm")
            + (wavelengths.Zip(wavelengths.Skip(1)).Any(pair => pair.Second < pair.First) ? ", not in rising order" : "")
            + (wavelengths.Distinct().Count() < wavelengths.Count ? ", some repeated" : "");

    private static string SystemName(Georeference place) => place.Crs switch
    {
        null => place.EnviProjection is { IsArbitrary: false } words ? $"{words.Name}, {words.Details}" : "not named",
        string crs when FirstQuoted().Match(crs) is { Success: true } wkt => $"{wkt.Groups[1].Value} (WKT)",
        string crs => crs + (EnviProjection.FromEpsg(IO.Grids.CoordinateSystems.EpsgCode(crs)) is { } words ? $" ({words.Name}, {words.Details})" : ""),
    };

    [GeneratedRegex("\"([^\"]*)\"")]
    private static partial Regex FirstQuoted();

    private void Row(string label, string? text)
    {
        if (!string.IsNullOrEmpty(text))
        {
            terminal.Out.WriteLine(Terminal.Printable($"{label,-13}{text.ReplaceLineEndings(" ")}"));
        }
    }

    private void ShowLibrary(string name, EnviLibrary library)
    {
        Row("file", name);
        Row("format", "ENVI spectral library: usable as --endmembers, not as an image");
        Row("size", $"{library.Spectra.Rows} spectra × {library.Spectra.Columns} bands");
        Row("wavelengths", Spectrum(library.Wavelengths));
        Row("names", Abridge(library.Spectra.RowNames));
        Row("values", CodingNotes.Range(library.Spectra.Values.Where(double.IsFinite).DefaultIfEmpty(double.NaN)));
        library.Notes.ToList().ForEach(note => Row("note", note));
    }

    private void ShowTable(string name, TableText text)
    {
        IReadOnlyList<(string Band, NumericTable Table)> blocks = text.ToBandBlocks();
        NumericTable? table = blocks.Count > 1 ? null : text.ToTable();
        Row("file", name);
        Row("format", table is null ? "text with a block of numbers for each band" : "text table");
        Row("size", table is null ? $"{blocks.Count} bands" : $"{table.Rows} rows × {table.Columns} columns");
        Row("names", Abridge(table is null ? [.. blocks.Select(block => block.Band)] : table.ColumnNames.Count > 0 ? table.ColumnNames : table.RowNames));
        Row("values", table is null ? null : CodingNotes.Range(table.Values.Where(double.IsFinite).DefaultIfEmpty(double.NaN)));
    }

    private void ShowProducts(string name, InputImage image)
    {
        Row("file", name);
        foreach (ProductDescription product in image.Products)
        {
            Row("product", $"{product.Kind}, described by {product.Path}");
            Row("response", product.Response);
            Row("masks", string.Join("; ", product.Masks));
        }

        Row("resolutions",
            image.BandResolutions.Any(size => size > 1) ? string.Join(", ", image.BandResolutions.Select(size => Invariant($"{size:G4}"))) : null);
    }

    private void ShowImage(Facts image, bool listBands)
    {
        BandStatistics[]? statistics = listBands || image.Shape.ValueCount <= MostValuesUnasked
            ? BandStatistics.Measure(image.Values, terminal.Cancellation)
            : null;
        RasterMetadata metadata = image.Metadata;
        double[] noData = [.. image.Codings.Select(coding => coding.NoData).OfType<double>()];
        Row("size", $"{image.Shape.Rows} rows × {image.Shape.Columns} columns × {image.Shape.Bands} bands");
        Row("acquired", metadata.AcquisitionTime is { } time ? IO.Text.Timestamps.Format(time) : null);
        Row("scale", CodingNotes.Range(image.Codings.Select(coding => coding.Scale)));
        Row("offset", CodingNotes.Range(image.Codings.Select(coding => coding.Offset)));
        Row("nodata", noData.Length == 0 ? "none declared" : CodingNotes.Range(noData));
        Row("wavelengths", Spectrum(metadata.Wavelengths));
        Row("widths", metadata.Widths.Count == 0 ? null : $"{CodingNotes.Range(metadata.Widths)} nm");
        Row("band names", Abridge(metadata.BandNames));
        Row("bad bands", BandSelection.Format(metadata.BadBands));
        ShowPlace(image);
        if (statistics is not null)
        {
            Row("values", statistics.Aggregate((all, band) => all.With(band)).ToString());
            Row("empty bands", BandSelection.Format(statistics.Select(band => band.Count == 0)));
            Row("constant", BandSelection.Format(statistics.Select(band => band.Count > 1 && band.Least == band.Most)));
        }

        image.Notes.ToList().ForEach(note => Row(Warning.HasCode(note) ? "warning" : "note", note));
        for (int band = 0; listBands && band < image.Shape.Bands; band++)
        {
            string?[] facts =
            [
                metadata.Wavelengths.Count > 0 ? Invariant($"{metadata.Wavelengths[band]:G9} nm") : null,
                metadata.BandNames.ElementAtOrDefault(band), statistics![band].ToString(),
            ];
            Row($"band {band + 1}", string.Join("; ", facts.OfType<string>()));
        }
    }

    private void ShowPlace(Facts image)
    {
        if (image.Metadata.Georeference is not { Transform: var grid } place)
        {
            Row("grid", image.IsSwath ? "a swath, in sensor geometry" : "not georeferenced");
            return;
        }

        (double right, double bottom) = grid.ToMap(image.Shape.Columns, image.Shape.Rows);
        Row("crs", SystemName(place));
        Row("pixel size", Invariant($"{double.Hypot(grid.XPerColumn, grid.YPerColumn):G12} × {double.Hypot(grid.XPerRow, grid.YPerRow):G12}")
            + (grid.XPerRow != 0 || grid.YPerColumn != 0 ? ", rotated" : grid.YPerRow > 0 ? ", south up" : ""));
        Row("corners", Invariant($"({grid.X:G12}, {grid.Y:G12}) to ({right:G12}, {bottom:G12})"));
    }

    /// <summary>What a file and a product have in common.</summary>
    private sealed record Facts(IRasterSource Values, RasterMetadata Metadata, IReadOnlyList<BandCoding> Codings, IReadOnlyList<string> Notes, bool IsSwath)
    {
        public RasterShape Shape => Values.Shape;
    }
}
