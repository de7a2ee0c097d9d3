using FuVar.IO.Text;

namespace FuVar.IO.Envi;

/// <summary>What an ENVI header says of each band.</summary>
internal static class EnviBands
{
    public static RasterMetadata Describe(EnviHeader header, int bands, List<string> notes)
    {
        string[] names = header.Items("band names");
        if (names.Length != 0 && names.Length != bands && !IsLibrary(header))
        {
            notes.Add($"The header has {names.Length} band names for {bands} bands; they were ignored.");
        }

        var metadata = new RasterMetadata
        {
            Wavelengths = header.Numbers(header["wavelength"] is null ? "wavelengths" : "wavelength", bands),
            Widths = header.Numbers("fwhm", bands),
            BandNames = names.Length == bands ? names : [],
            BadBands = [.. header.Numbers("bbl", bands).Select(good => good == 0)],
        };
        return WavelengthUnits.Apply(metadata, header["wavelength units"] ?? header["wavelength unit"], notes);
    }

    public static bool IsLibrary(EnviHeader header) => header["file type"]?.Contains("spectral library", StringComparison.OrdinalIgnoreCase) == true;

    public static BandCoding[] Codings(EnviHeader header, int bands)
    {
        string kind = header["data gain values"] is null && header["data offset values"] is null ? "data reflectance" : "data";
        double[] gains = header.Numbers($"{kind} gain values", bands), offsets = header.Numbers($"{kind} offset values", bands);
        double divisor = header.Number("reflectance scale factor") ?? 1;
        if (!double.IsFinite(divisor) || divisor <= 0)
        {
            throw header.Fault("\"reflectance scale factor\" must be a positive number");
        }

        // Outputs state their scale in both ways, because GDAL reads only the gains and Spectral Python only the factor.
        if (divisor != 1 && gains.Length > 0 && gains.All(gain => Math.Abs((gain * divisor) - 1) < 1e-6))
        {
            divisor = 1;
        }

        double? noData = header.Number("data ignore value");
        return [.. Enumerable.Range(0, bands).Select(band =>
            new BandCoding((gains.Length > 0 ? gains[band] : 1) / divisor, (offsets.Length > 0 ? offsets[band] : 0) / divisor, noData))];
    }
}
