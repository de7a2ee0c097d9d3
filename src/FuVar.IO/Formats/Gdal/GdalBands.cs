using System.Globalization;
using FuVar.IO.Sensors;
using FuVar.IO.Text;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>What a GDAL dataset says of each band, in any of the places where programs put it.</summary>
internal sealed class GdalBands(nint dataset, int count)
{
    private readonly nint[] _bands = [.. Enumerable.Range(1, count).Select(number => GDALGetRasterBand(dataset, number))];

    private string[] Names => field ??= [.. _bands.Select(band => GdalScope.Text(GDALGetDescription(band)) ?? "")];

    public BandCoding[] Codings() => [.. _bands.Select(band =>
    {
        double noData = GDALGetRasterNoDataValue(band, out int declared);
        return new BandCoding(GDALGetRasterScale(band, out _), GDALGetRasterOffset(band, out _), declared != 0 ? noData : null);
    })];

    public RasterMetadata Describe(List<string> notes)
    {
        var metadata = new RasterMetadata
        {
            Wavelengths = Numbers("wavelength", null),
            Widths = Numbers("fwhm", null),
            BandNames = Names.Any(name => name.Length > 0) ? Names : [],
            BadBands = [.. Numbers("bbl", null, absent: 1).Select(good => good == 0)],
        };
        string? unit = Item(_bands[0], "wavelength_units", null) ?? Item(_bands[0], "wavelength_unit", null) ?? OfDataset("wavelength_units");
        if (metadata.Wavelengths.Count == 0 && Numbers("CENTRAL_WAVELENGTH_UM", "IMAGERY") is { Length: > 0 } micrometres)
        {
            (metadata, unit) = (metadata with { Wavelengths = micrometres, Widths = Numbers("FWHM_UM", "IMAGERY") }, "um");
        }

        return WavelengthUnits.Apply(metadata, unit, notes);
    }

    private static string? Item(nint item, string key, string? domain) =>
        GdalScope.Text(GDALGetMetadataItem(item, key, domain)) is { Length: > 0 } text ? text : null;

    private string? OfDataset(string key) => Item(dataset, key, null) ?? Item(dataset, key, "ENVI");

    /// <summary>An item of every band, or else a list on the dataset; empty if there is neither.</summary>
    private double[] Numbers(string key, string? domain, double? absent = null)
    {
        string?[] items = [.. _bands.Select(band => Item(band, key, domain))];
        if (items.All(item => item is null))
        {
            items = OfDataset(key)?.Split([',', ' ', '{', '}', '[', ']', '\n'], StringSplitOptions.RemoveEmptyEntries) ?? [];
        }
        else
        {
            // A quality layer among the bands has no wavelength, and must not cost the others theirs.
            items = [.. items.Select((item, band) => item ?? (BandName.IsAuxiliary(Names[band]) ? "0" : null))];
        }

        double?[] numbers = [.. items.Select(item => double.TryParse(
            item?.Trim().Split(' ')[0].Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : absent)];
        return numbers.Length == count && !numbers.Contains(null) ? [.. numbers.Select(number => number!.Value)] : [];
    }
}
