using FuVar.IO.Grids;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Gdal;

/// <summary>What a netCDF, HDF5 or Zarr variable's axes mean, from their names and the variables beside it.</summary>
internal sealed class ArrayGrid
{
    private readonly ArrayFile _file;
    private readonly GdalArray _array;

    public ArrayGrid(ArrayFile file, GdalArray array, BandAxis? given, List<string> notes)
    {
        (_file, _array) = (file, array);
        int[] kept = array.Axes;
        ArrayAxes order = kept.Length == 2 ? new ArrayAxes(-1, 0, 1) : ArrayAxes.Of(given ?? FindBandAxis(kept, notes));
        var axes = new ArrayAxes(order.Band < 0 ? -1 : kept[order.Band], kept[order.Row], kept[order.Column]);
        Axes = IsAcross(NameOf(axes.Row)) && IsDown(NameOf(axes.Column)) ? axes with { Row = axes.Column, Column = axes.Row } : axes;

        ArrayAxis? x = Spacing(Axes.Column, notes), y = Spacing(Axes.Row, notes);
        if (x is (double left, double width) && y is (double first, double height))
        {
            IsBottomUp = height > 0;
            double top = IsBottomUp ? first + ((array.Sizes[Axes.Row] - 1) * height) : first;
            string? crs = CrsThatFits(Math.Abs(left) <= 360 && Math.Abs(top) <= 91, notes);
            double toEdge = LabelsCorners(left, top, width) ? 0 : 0.5;
            Georeference = new Georeference(new GeoTransform(left - (toEdge * width), width, 0, top + (toEdge * Math.Abs(height)), 0, -Math.Abs(height)), crs);
            return;
        }

        // Without coordinates, only GDAL's own files are known to run from south to north.
        IsBottomUp = array.Text("long_name")?.StartsWith("GDAL Band", StringComparison.Ordinal) == true;
        IsSwath = array.AxisNames.Any(name => name.Contains("track", StringComparison.OrdinalIgnoreCase))
            || file.Numeric.Any(other => other.Sizes.Length == 2 && other.Name.StartsWith("lat", StringComparison.OrdinalIgnoreCase));
    }

    public ArrayAxes Axes { get; }

    /// <summary>Whether the first stored row is the southernmost. Such a variable is read upside down, as GDAL reads it.</summary>
    public bool IsBottomUp { get; }

    public bool IsSwath { get; }

    public Georeference? Georeference { get; }

    public static bool IsAcross(string name) => name is "x" or "lon" or "longitude" or "easting" or "crosstrack" or "samples" or "columns";

    public static bool IsDown(string name) => name is "y" or "lat" or "latitude" or "northing" or "downtrack" or "lines" or "rows";

    private string NameOf(int axis) => _array.AxisNames[axis].ToLowerInvariant();

    private BandAxis FindBandAxis(int[] kept, List<string> notes)
    {
        int[] Where(Func<string, bool> named) => [.. Enumerable.Range(0, 3).Where(axis => named(NameOf(kept[axis])))];
        int[] spectral = Where(name => name.Contains("band", StringComparison.Ordinal) || ArrayAxes.NamesWavelengths(name));
        if ((spectral.Length == 1 ? spectral : Where(name => !IsAcross(name) && !IsDown(name))) is [int named])
        {
            return (BandAxis)named;
        }

        long[] sizes = [.. kept.Select(axis => _array.Sizes[axis])];
        BandAxis? matched = ArrayAxes.Matching(sizes, _file.Lists.Where(list => ArrayAxes.NamesWavelengths(list.Name)).Select(list => list.Sizes[0]));
        notes.Add(matched is { } axis
            ? $"The {axis.ToString().ToLowerInvariant()} axis was taken as the bands, because it is as long as the list of wavelengths."
            : $"The axes ({string.Join(" × ", sizes)}) have no telling names, so the first was taken as the bands, as GDAL does. "
                + $"If that is wrong, {Caller.Names("pass --hs-band-axis or --ms-band-axis", "set BandAxis")}.");
        return matched ?? BandAxis.First;
    }

    /// <summary>The first value and step of an axis's coordinate variable, if it has one that is evenly spaced and is no mere counter.</summary>
    private ArrayAxis? Spacing(int axis, List<string> notes)
    {
        GdalArray? list = _file.Lists.FirstOrDefault(list => list.Name == _array.AxisNames[axis] && list.Sizes[0] == _array.Sizes[axis]);
        if (list?.ReadList() is not { Length: > 1 } values)
        {
            return null;
        }

        if (ArrayAxis.Of(values) is not { } even)
        {
            notes.Add($"Its {list.Name} coordinates are not evenly spaced, so it is read without a map position. [uneven-coordinates]");
            return null;
        }

        double metres = list.Unit?.ToLowerInvariant() is "km" or "kilometer" or "kilometers" or "kilometre" or "kilometres" ? 1000 : 1;
        return even is { Step: 1, First: 0 or 0.5 or 1 } ? null : new ArrayAxis(metres * even.First, metres * even.Step);
    }

    /// <summary>An attribute outlives a reprojection, so the first system that agrees with the axes counts.</summary>
    private string? CrsThatFits(bool mayBeDegrees, List<string> notes)
    {
        bool namesDegrees = mayBeDegrees && NameOf(Axes.Row).StartsWith("lat", StringComparison.Ordinal);
        foreach (string crs in StatedSystems().Distinct())
        {
            if (SpatialReference.IsGeographic(crs) is not { } isGeographic || (isGeographic ? mayBeDegrees : !namesDegrees))
            {
                return crs;
            }

            notes.Add(
                $"Its axes are {(isGeographic ? "not " : "")}in degrees, so the coordinate system \"{Excerpt.Of(crs)}\" was ignored. [crs-contradicted]");
        }

        return namesDegrees ? "EPSG:4326" : null;
    }

    // rioxarray keeps the WKT on a scalar variable, which GDAL does not always follow; stackstac and odc-stac name the system in an attribute.
    private IEnumerable<string> StatedSystems()
    {
        GdalArray[] scalars = [.. _file.Numeric.Where(other => other.Sizes.Length == 0)];
        IEnumerable<string?> texts = scalars.OrderBy(other => other.Name != _array.Text("grid_mapping"))
            .Select(other => other.Text("crs_wkt") ?? other.Text("spatial_ref"))
            .Concat([_array.Text("crs"), _file.AttributeText("/", "crs")])
            .Concat(scalars.Where(other => other.Name == "epsg").SelectMany(other => other.ReadList())
                .Select(code => FormattableString.Invariant($"EPSG:{code}")));
        return texts.Select(text => text?.Replace("+init=", "", StringComparison.Ordinal).Trim())
            .Select(text => CoordinateSystems.EpsgCode(text) is { } code ? $"EPSG:{code}" : text?.EndsWith(']') == true ? text : null)
            .Prepend(_array.Crs()).OfType<string>();
    }

    /// <summary>By default stackstac labels pixels by their top left corners, which then lie on the lines of the transform that it records.</summary>
    private bool LabelsCorners(double x, double y, double width)
    {
        static bool IsWhole(double steps) => Math.Abs(steps - Math.Round(steps)) < 1e-3;
        double[] terms = _array.Attribute("transform").Numbers is { Length: > 0 } own ? own : _file.AttributeNumbers("/", "transform");
        return terms is [double across, 0, double left, 0, double down, double top, ..]
            && Math.Abs((across / width) - 1) < 1e-6 && IsWhole((x - left) / across) && IsWhole((y - top) / down);
    }
}
