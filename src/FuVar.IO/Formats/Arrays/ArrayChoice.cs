using FuVar.IO.Files;

namespace FuVar.IO.Gdal;

/// <summary>Picks the variables of a file that make its image.</summary>
internal static class ArrayChoice
{
    /// <summary>The named variable, or the only cube, or a variable for each band.</summary>
    public static GdalArray[] Of(ArrayFile file, string? variable)
    {
        GdalArray[] cubes = [.. file.Numeric.Where(array => array.Axes.Length == 3)], planes = [.. file.Numeric.Where(array => array.Axes.Length == 2)];
        if (variable is null && cubes.Length == 0 && Bands(planes) is { Length: > 0 } bands)
        {
            return bands;
        }

        // gdalinfo prints the spaces in HDF5 names as underscores.
        static string Key(string name) => name.Trim('/').Replace(' ', '_');
        GdalArray[] images = [.. cubes, .. planes];
        GdalArray[] matching = variable is null ? cubes.Length > 0 ? cubes : planes
            : images.Where(array => Key(array.FullName) == Key(variable)).ToArray() is { Length: > 0 } exact ? exact
            : [.. images.Where(array => Key(array.Name) == Key(variable))];
        return matching.Length == 1 ? matching : throw VariableChoice.Refusal(file.Path, variable, "image", matching, images);
    }

    /// <summary>GDAL's Band1, Band2 and so on; or, as xarray saves a Dataset, all that lie on one pair of map axes.</summary>
    private static GdalArray[] Bands(GdalArray[] planes)
    {
        GdalArray[] numbered =
            [.. Enumerable.Range(1, planes.Length).Select(number => Array.Find(planes, plane => plane.Name == $"Band{number}")).OfType<GdalArray>()];
        GdalArray[] bands = numbered.Length > 0 ? numbered : [.. planes.Where(IsOnMapAxes)];
        bool Matches(GdalArray band) =>
            band.Group == bands[0].Group && band.Sizes.SequenceEqual(bands[0].Sizes) && band.AxisNames.SequenceEqual(bands[0].AxisNames);
        return bands.All(Matches) ? bands : [];
    }

    private static bool IsOnMapAxes(GdalArray plane)
    {
        string[] axes = [.. plane.Axes.Select(axis => plane.AxisNames[axis].ToLowerInvariant())];
        string name = plane.Name.ToLowerInvariant();
        return axes.Any(ArrayGrid.IsAcross) && axes.Any(ArrayGrid.IsDown) && !ArrayGrid.IsAcross(name) && !ArrayGrid.IsDown(name);
    }
}
