using FuVar.IO.Files;
using FuVar.IO.Sensors;
using FuVar.IO.Text;

namespace FuVar.IO.Gdal;

/// <summary>Picks the variables of a file that make its image.</summary>
internal static class ArrayChoice
{
    /// <summary>The named variable, or the only cube, or a variable for each band.</summary>
    public static GdalArray[] Of(ArrayFile file, string? variable, List<string> notes)
    {
        GdalArray[] cubes = [.. file.Numeric.Where(array => array.Axes.Length == 3)], planes = [.. file.Numeric.Where(array => array.Axes.Length == 2)];
        if (variable is null && cubes.Length == 0 && Bands(planes) is { Length: > 0 } bands)
        {
            return Spectral(file.Path, bands, notes);
        }

        if (variable is not null && !file.Numeric.Any(array => array.Name == variable)
            && Bands([.. planes.Where(plane => FamilyOf(plane) == variable.TrimEnd('*', '_'))]) is { Length: > 0 } family)
        {
            return family;
        }

        // gdalinfo prints the spaces in HDF5 names as underscores.
        static string Key(string name) => name.Trim('/').Replace(' ', '_');
        GdalArray[] images = [.. cubes, .. planes];
        GdalArray[] matching = variable is null ? cubes.Length > 0 ? cubes : planes
            : images.Where(array => Key(array.FullName) == Key(variable)).ToArray() is { Length: > 0 } exact ? exact
            : [.. images.Where(array => Key(array.Name) == Key(variable))];
        return matching.Length == 1 ? matching : throw VariableChoice.Refusal(file.Path, variable, "image", matching, images);
    }

    /// <summary>What the names of variables with wavelengths share, such as rhos of rhos_443; null for a variable without one.</summary>
    private static string? FamilyOf(GdalArray plane) =>
        ArrayBands.WavelengthOf(plane) is null ? null : ArrayBands.SplitName(plane.Name)?.Family ?? "";

    /// <summary>Where some variables have wavelengths, the others are angles, flags and the like. Quality layers stay, to serve as masks.</summary>
    private static GdalArray[] Spectral(string path, GdalArray[] planes, List<string> notes)
    {
        IGrouping<string?, GdalArray>[] families = [.. planes.GroupBy(FamilyOf).Where(family => family.Key is not null && family.Count() > 1)];
        if (families.Length == 0)
        {
            return planes;
        }

        // ACOLITE keeps the surface reflectance beside that at the sensor, from which it was made.
        string[] names = [.. families.Select(family => family.Key!).Order(StringComparer.Ordinal)];
        string chosen = names is [_] or ["rhos", "rhot"] ? names[0] : throw new FusionInputException(
            $"{path} holds several families of bands: {Excerpt.Of(string.Join(", ", names), 200)}. Name one, as in {path}:{Excerpt.Of(names[^1])}.");
        GdalArray[] kept = [.. planes.Where(plane => FamilyOf(plane) == chosen || BandName.IsQualityLayer(plane.Name))];
        if (kept.Length < planes.Length)
        {
            IEnumerable<string> others = planes.Except(kept).Select(plane => FamilyOf(plane) is { Length: > 0 } family ? family + "_*" : plane.Name);
            notes.Add($"These variables are not read as bands: {Excerpt.Of(string.Join(", ", others.Distinct()), 200)}.");
        }

        return kept;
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
