using FuVar.IO.Files;
using FuVar.IO.Samples;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>The variables and attributes of a netCDF, HDF5 or Zarr file, by their paths, through GDAL's multidimensional API.</summary>
internal sealed class ArrayFile : IDisposable
{
    private const int DeepestGroup = 16, MostVariables = 20_000, MostValues = 1 << 24;

    // The HDF5 library need not be built for threads, even for different files.
    private static readonly Lock Gate = new();

    private readonly List<GdalArray> _arrays = [];
    private readonly Dictionary<string, nint> _groups = [];
    private readonly string? _copy;
    private nint _dataset;

    private ArrayFile(string path)
    {
        Path = path;
        (_dataset, _copy) = ArrayDataset.Open(path);
        Format = GdalScope.Text(GDALGetDescription(GDALGetDatasetDriver(_dataset))) ?? "netCDF";
        if (GDALDatasetGetRootGroup(_dataset) is not (not 0 and nint root))
        {
            Exception damaged = GdalFiles.Damaged(path);
            Dispose();
            throw damaged;
        }

        List(root, "", 0);
    }

    public string Path { get; }

    public string Format { get; }

    /// <summary>Full names, such as <c>/group/variable</c>.</summary>
    public IReadOnlyList<string> Variables => [.. _arrays.Select(array => array.FullName)];

    /// <summary>For use inside <see cref="Use"/>.</summary>
    public IReadOnlyList<GdalArray> Arrays => _arrays;

    public IEnumerable<GdalArray> Numeric => _arrays.Where(array => array.Type is not null);

    /// <summary>The one-dimensional variables of numbers: coordinates, wavelengths and the like.</summary>
    public IEnumerable<GdalArray> Lists => Numeric.Where(array => array.Sizes is [> 0 and <= RasterLimits.Side]);

    public static bool HasMark(ReadOnlySpan<byte> start) =>
        start is [0x89, (byte)'H', (byte)'D', (byte)'F', ..] or [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, 0, ..];

    public static bool IsArrayFile(string path)
    {
        using InputBytes? bytes = InputFile.Exists(path) ? InputBytes.Open(path) : null;
        return bytes is null ? InputFile.IsZarr(path) : HasMark(bytes.ReadStart(stackalloc byte[8]));
    }

    public static ArrayFile Open(string path) => Guarded(path, () => new ArrayFile(path));

    /// <summary>Runs something that calls GDAL on this file.</summary>
    public T Use<T>(Func<T> action) => Guarded(Path, action);

    /// <summary>Null if there is no such variable.</summary>
    public long[]? Sizes(string variable) => Find(variable)?.Sizes;

    /// <summary>All of a variable's numbers as they are stored, the last axis fastest; empty if it is absent or holds none.</summary>
    public double[] Numbers(string variable) => Small(variable) is { Type: not null, Count: > 0 } array
        ? Use(() => array.ReadList() is { Length: > 0 } values ? values : throw GdalFiles.Damaged(Path))
        : [];

    public string[] Texts(string variable) => Small(variable) is not { } array ? []
        : Use(() => Format == "netCDF" && array.IsScalarText ? ArrayDataset.ReadScalarText(Path, array) : array.ReadTexts());

    public string? Text(string variable) => Texts(variable).FirstOrDefault();

    /// <summary>The owner is a variable, a group, or "/". Empty if the attribute is absent.</summary>
    public double[] AttributeNumbers(string owner, string name) => Attribute(owner, name).Numbers;

    public string? AttributeText(string owner, string name) => Attribute(owner, name).Text;

    /// <summary>The library reads zeros past the end of a classic netCDF file. That format has no compression, so its size can be checked.</summary>
    public void RequireWhole()
    {
        using InputBytes? bytes = Format == "netCDF" ? InputBytes.Open(Path) : null;
        double needed = Numeric.Sum(array => array.Count * array.Type!.Value.Size());
        if (bytes is not null && bytes.ReadStart(stackalloc byte[1]) is [(byte)'C'] && bytes.Length < needed)
        {
            throw new FusionInputException($"{Path} is truncated: it holds {bytes.Length} bytes, but its variables need {needed:0}.");
        }
    }

    public void Dispose() => Use(() =>
    {
        _arrays.ForEach(array => array.Release());
        _arrays.Clear();
        _groups.Values.ToList().ForEach(GDALGroupRelease);
        _groups.Clear();
        GDALClose(_dataset);
        if (_copy is not null)
        {
            File.Delete(_copy);
        }

        return _dataset = 0;
    });

    private static T Guarded<T>(string path, Func<T> action)
    {
        lock (Gate)
        {
            using GdalScope scope = GdalScope.Enter($"Reading {path}");
            return action();
        }
    }

    private GdalArray? Find(string name) => _arrays.Find(array => array.FullName.AsSpan(1).SequenceEqual(name.AsSpan().Trim('/')));

    private GdalArray? Small(string name) => Find(name) is { Count: > MostValues } large
        ? throw new FusionInputException($"{Path}: {large} is larger than the limit of {MostValues} values for a table.")
        : Find(name);

    private ArrayAttribute Attribute(string owner, string name) => Use(() => Find(owner)?.Attribute(name)
        ?? (_groups.TryGetValue(owner.Trim('/'), out nint group) ? ArrayAttribute.Take(GDALGroupGetAttribute(group, name)) : ArrayAttribute.Absent));

    private void List(nint group, string prefix, int depth)
    {
        _groups[prefix.TrimStart('/')] = group;

        // Scalars, which hold grid mappings and NEON's map position, are otherwise left out. A Zarr store lists its folders in no fixed order.
        IEnumerable<string> names = GdalScope.TakeTexts(GDALGroupGetMDArrayNames(group, Format == "netCDF" ? ["SHOW_ALL=YES", null] : [null]));
        foreach (string name in (Format == "Zarr" ? names.Order(StringComparer.Ordinal) : names).Take(MostVariables - _arrays.Count))
        {
            if (GDALGroupOpenMDArray(group, name, 0) is not 0 and nint array)
            {
                _arrays.Add(new GdalArray($"{prefix}/{name}", array));
            }
        }

        foreach (string name in depth < DeepestGroup ? GdalScope.TakeTexts(GDALGroupGetGroupNames(group, 0)) : [])
        {
            if (_groups.Count < MostVariables && GDALGroupOpenGroup(group, name, 0) is not 0 and nint child)
            {
                List(child, $"{prefix}/{name}", depth + 1);
            }
        }
    }
}
