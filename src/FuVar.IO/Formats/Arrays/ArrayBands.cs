using System.Globalization;
using System.Text.RegularExpressions;
using FuVar.IO.Samples;
using FuVar.IO.Sensors;
using FuVar.IO.Text;

namespace FuVar.IO.Gdal;

/// <summary>What a netCDF, HDF5 or Zarr file says of each band, by the CF conventions and by xarray's habits.</summary>
internal static partial class ArrayBands
{
    /// <summary>Of one variable, from the lists beside it. Its band axis has no name if it is a single band.</summary>
    public static RasterMetadata OfCube(ArrayFile file, GdalArray cube, string? bandAxis, int bands, List<string> notes)
    {
        GdalArray? Find(Func<string, bool> named) => file.Lists.FirstOrDefault(list => list.Sizes[0] == bands && named(list.Name.ToLowerInvariant()));

        double[]? Listed(string attribute) => cube.Attribute(attribute).Numbers is var numbers && numbers.Length == bands ? numbers : null;

        // A band coordinate often just counts the bands.
        GdalArray? centres = Find(ArrayAxes.NamesWavelengths)
            ?? (Find(name => name == bandAxis?.ToLowerInvariant() && name.StartsWith("band", StringComparison.Ordinal)) is { Unit: not null } measured
                ? measured
                : null);
        string[] labels = file.Arrays.FirstOrDefault(list => list.Name == bandAxis && list.Sizes is [long size] && size == bands)?.ReadTexts() ?? [];
        var metadata = new RasterMetadata
        {
            Wavelengths = centres?.ReadList() ?? Listed("wavelength") ?? Listed("wavelengths") ?? [],
            Widths = Find(name => name.Contains("fwhm", StringComparison.Ordinal) || name == "full_width_half_max")?.ReadList() ?? Listed("fwhm") ?? [],
            BadBands = [.. (Find(name => name is "good_wavelengths" or "bbl")?.ReadList() ?? []).Select(good => good == 0)],
            BandNames = labels.Length > 0 ? labels : bands > 1 && cube.Attribute("long_name").Texts is var names && names.Length == bands ? names : [],
        };
        return WavelengthUnits.Apply(metadata, centres is null ? cube.Text("wavelength_units") : centres.Unit, notes);
    }

    /// <summary>Of a variable for each band, from their names and attributes.</summary>
    public static RasterMetadata OfVariables(GdalArray[] bands, List<string> notes)
    {
        // A quality layer among the bands has no wavelength, and must not cost the others theirs.
        double[] OfAll(Func<GdalArray, double?> read) =>
            bands.Any(band => read(band) is not null) && bands.All(band => read(band) is not null || BandName.IsAuxiliary(band.Name))
                ? [.. bands.Select(band => read(band) ?? 0)]
                : [];
        bool[] angles = [.. bands.Select(band => band.Unit?.ToLowerInvariant() is ['d', 'e', 'g', ..] or "rad" or "radian" or "radians")];
        var metadata = new RasterMetadata
        {
            Wavelengths = OfAll(WavelengthOf),
            Widths = OfAll(band => band.Number("fwhm")),
            BadBands = angles.Contains(true) ? angles : [],
            BandNames = bands[0].Name == "Band1" ? [] : [.. bands.Select(band => band.Name)],
        };
        return WavelengthUnits.Apply(metadata, bands[0].Text("wavelength_units"), notes);
    }

    public static double? WavelengthOf(GdalArray band) => band.Number("wavelength") ?? SplitName(band.Name)?.Nanometres;

    /// <summary>The parts of a name such as rhos_443 or Rrs_2202; null for any other.</summary>
    public static (string Family, double Nanometres)? SplitName(string name) => FamilyAndWavelength().Match(name) is { Success: true } match
        ? (match.Groups[1].Value, double.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture))
        : null;

    public static BandCoding CodingOf(GdalArray array, string format)
    {
        (double scale, double offset) = (array.Number("scale_factor") ?? array.Scale ?? 1, array.Number("add_offset") ?? array.Offset ?? 0);
        double? noData = array.Number("_FillValue") ?? array.Number("missing_value") ?? array.Number("Data_Ignore_Value") ?? array.Number("nodata")
            ?? (format == "Zarr" ? array.NoData : DefaultFill(array.Type!.Value, format));
        return new BandCoding(scale, offset, noData) { ValidRange = ValidRange(array, scale, offset) };
    }

    // From 300 to 2999 nm. After "band", a number only counts.
    [GeneratedRegex(
        @"^(?!(?:b|band|channel|layer)_)(.+)_((?:[3-9]|[12][0-9])[0-9]{2}(?:\.[0-9]+)?)(?:nm)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex FamilyAndWavelength();

    // What netCDF leaves in cells that were never written. Bytes have none, by its conventions.
    private static double? DefaultFill(SampleType type, string format) => type switch
    {
        SampleType.Float32 or SampleType.Float64 => 9.969209968386869e36,
        _ when format != "netCDF" => null,
        SampleType.Int16 => -short.MaxValue,
        SampleType.UInt16 => ushort.MaxValue,
        SampleType.Int32 => -int.MaxValue,
        SampleType.UInt32 => uint.MaxValue,
        _ => null,
    };

    private static (double Least, double Most)? ValidRange(GdalArray array, double scale, double offset)
    {
        (ArrayAttribute both, ArrayAttribute least, ArrayAttribute most) =
            (array.Attribute("valid_range"), array.Attribute("valid_min"), array.Attribute("valid_max"));
        (double low, double high) = both.Numbers is [double first, double second]
            ? (first, second)
            : (least.Numbers.FirstOrDefault(double.NegativeInfinity), most.Numbers.FirstOrDefault(double.PositiveInfinity));

        // CF wants stored numbers. Real limits on packed integers are unpacked values, unless only stored ones could be so large.
        double largest = new[] { low, high }.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        bool isPacked = array.Type is not (SampleType.Float32 or SampleType.Float64) && scale is > 0 and < 1;
        if (isPacked && (both.IsReal || least.IsReal || most.IsReal) && largest <= (Math.Pow(256, array.Type!.Value.Size()) * scale) + Math.Abs(offset))
        {
            (low, high) = (Math.Round((low - offset) / scale), Math.Round((high - offset) / scale));
        }

        return low < high && (double.IsFinite(low) || double.IsFinite(high)) ? (low, high) : null;
    }
}
