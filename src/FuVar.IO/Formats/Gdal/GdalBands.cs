using System.Globalization;
using FuVar.IO.Envi;
using FuVar.IO.Text;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>What a GDAL dataset says of each band, in any of the places where programs put it.</summary>
internal sealed class GdalBands(string path, nint dataset, int count)
{
    private readonly nint[] _bands = [.. Enumerable.Range(1, count).Select(number => GDALGetRasterBand(dataset, number))];

    public BandCoding[] Codings() => [.. _bands.Select(band =>
    {
        double noData = GDALGetRasterNoDataValue(band, out int declared);
        return new BandCoding(GDALGetRasterScale(band, out _), GDALGetRasterOffset(band, out _), declared != 0 ? noData : null);
    })];

    /// <summary>Adds to <paramref name="files"/> the ENVI header beside the image, if the wavelengths come from that.</summary>
    public RasterMetadata Describe(List<string> notes, List<string> files)
    {
        string[] names = [.. _bands.Select(band => GdalScope.Text(GDALGetDescription(band)) ?? "")];
        var metadata = new RasterMetadata
        {
            Wavelengths = Numbers("wavelength", null),
            Widths = Numbers("fwhm", null),
            BandNames = names.Any(name => name.Length > 0) ? names : [],
            BadBands = [.. Numbers("bbl", null, absent: 1).Select(good => good == 0)],
        };
        string? unit = Item(_bands[0], "wavelength_units", null) ?? Item(_bands[0], "wavelength_unit", null) ?? OfDataset("wavelength_units");
        if (metadata.Wavelengths.Count == 0 && Numbers("CENTRAL_WAVELENGTH_UM", "IMAGERY") is { Length: > 0 } micrometres)
        {
            (metadata, unit) = (metadata with { Wavelengths = micrometres, Widths = Numbers("FWHM_UM", "IMAGERY") }, "um");
        }

        if (metadata.Wavelengths.Count == 0 && EnviFiles.FindHeader(path) is { } header && FromHeader(header, notes) is { } described)
        {
            notes.Add($"The wavelengths were taken from {header}.");
            files.Add(header);
            return described;
        }

        return WavelengthUnits.Apply(metadata, unit, notes);
    }

    private static string? Item(nint item, string key, string? domain) =>
        GdalScope.Text(GDALGetMetadataItem(item, key, domain)) is { Length: > 0 } text ? text : null;

    private string? OfDataset(string key) => Item(dataset, key, null) ?? Item(dataset, key, "ENVI");

    private RasterMetadata? FromHeader(string headerPath, List<string> notes)
    {
        try
        {
            var header = EnviHeader.Read(headerPath);
            return header.Integer("bands") == count && header["wavelength"] is not null ? EnviBands.Describe(header, count, notes) : null;
        }
        catch (FusionInputException error)
        {
            notes.Add($"The header beside it was ignored. {error.Message}");
            return null;
        }
    }

    /// <summary>An item of every band, or else a list on the dataset; empty if there is neither.</summary>
    private double[] Numbers(string key, string? domain, double? absent = null)
    {
        string?[] items = [.. _bands.Select(band => Item(band, key, domain))];
        if (items.All(item => item is null))
        {
            items = OfDataset(key)?.Split([',', ' ', '{', '}', '[', ']', '\n'], StringSplitOptions.RemoveEmptyEntries) ?? [];
        }

        double?[] numbers = [.. items.Select(item => double.TryParse(
            item?.Trim().Split(' ')[0].Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : absent)];
        return numbers.Length == count && !numbers.Contains(null) ? [.. numbers.Select(number => number!.Value)] : [];
    }
}
