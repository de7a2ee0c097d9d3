using FuVar.IO.Files;
using FuVar.IO.Samples;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>The numeric variables of a netCDF or HDF5 file, through GDAL's multidimensional API.</summary>
internal sealed class ArrayFile : IDisposable
{
    private const int DeepestGroup = 16, MostVariables = 20_000;

    private readonly List<GdalArray> _arrays = [];
    private readonly string _path;
    private nint _dataset, _root;

    public ArrayFile(string path)
    {
        _path = path;
        _dataset = GDALOpenEx(Path.GetFullPath(path), Multidimensional | VerboseErrors, ["netCDF", "HDF5", null], 0, 0);
        _root = _dataset == 0 ? 0 : GDALDatasetGetRootGroup(_dataset);
        if (_root == 0)
        {
            FusionInputException damaged = GdalRaster.Damaged(path);
            Dispose();
            throw damaged;
        }

        Format = GdalScope.Text(GDALGetDescription(GDALGetDatasetDriver(_dataset))) ?? "netCDF";
        List(_root, "", 0);
    }

    public string Format { get; }

    /// <summary>The one-dimensional variables: coordinates, wavelengths and the like.</summary>
    public IEnumerable<GdalArray> Lists => Numeric.Where(array => array.Sizes is [> 0 and <= RasterLimits.Side]);

    public IEnumerable<GdalArray> Numeric => _arrays.Where(array => array.Type is not null);

    /// <summary>The named variable or the only cube. GDAL stores a cube as Band1, Band2 and so on, which are taken together.</summary>
    public GdalArray[] Choose(string? variable)
    {
        GdalArray[] cubes = [.. Numeric.Where(array => array.Axes.Length == 3)], planes = [.. Numeric.Where(array => array.Axes.Length == 2)];
        GdalArray[] series = [.. Enumerable.Range(1, planes.Length).Select(number => Array.Find(planes, plane => plane.Name == $"Band{number}")).OfType<GdalArray>()];
        if (variable is null && cubes.Length == 0 && series.Length > 0 && series.All(band => band.Sizes.SequenceEqual(series[0].Sizes) && band.Type == series[0].Type))
        {
            return series;
        }

        // gdalinfo prints the spaces in HDF5 names as underscores.
        static string Key(string name) => name.Trim('/').Replace(' ', '_');
        GdalArray[] images = [.. cubes, .. planes];
        GdalArray[] matching = variable is null ? cubes.Length > 0 ? cubes : planes
            : images.Where(array => Key(array.FullName) == Key(variable)).ToArray() is { Length: > 0 } exact ? exact
            : [.. images.Where(array => Key(array.Name) == Key(variable))];
        return matching.Length == 1 ? matching : throw VariableChoice.Refusal(_path, variable, "image", matching, images);
    }

    /// <summary>The library reads zeros past the end of a classic netCDF file. That format has no compression, so its size can be checked.</summary>
    public void RequireWhole()
    {
        using FileStream stream = File.OpenRead(_path);
        double needed = Numeric.Sum(array => array.Sizes.Aggregate(1.0, (count, size) => count * size) * array.Type!.Value.Size());
        if (stream.ReadByte() == 'C' && stream.Length < needed)
        {
            throw new FusionInputException($"{_path} is truncated: it holds {stream.Length} bytes, but its variables need {needed:0}.");
        }
    }

    public void Dispose()
    {
        _arrays.ForEach(array => array.Release());
        _arrays.Clear();
        GDALGroupRelease(_root);
        GDALClose(_dataset);
        (_root, _dataset) = (0, 0);
    }

    private void List(nint group, string prefix, int depth)
    {
        foreach (string name in GdalScope.TakeTexts(GDALGroupGetMDArrayNames(group, 0)).Take(MostVariables - _arrays.Count))
        {
            if (GDALGroupOpenMDArrayFromFullname(_root, $"{prefix}/{name}", 0) is not 0 and nint array)
            {
                _arrays.Add(new GdalArray($"{prefix}/{name}", array));
            }
        }

        foreach (string name in depth < DeepestGroup ? GdalScope.TakeTexts(GDALGroupGetGroupNames(group, 0)) : [])
        {
            if (GDALGroupOpenGroup(group, name, 0) is not 0 and nint child)
            {
                List(child, $"{prefix}/{name}", depth + 1);
                GDALGroupRelease(child);
            }
        }
    }
}
