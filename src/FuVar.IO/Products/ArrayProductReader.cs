using FuVar.IO.Gdal;

namespace FuVar.IO.Products;

/// <summary>A product that is one HDF5 or netCDF file, and is known by the name of its cube, whatever the file is called.</summary>
/// <param name="cubeEnding">How the cube's full name ends.</param>
internal abstract class ArrayProductReader(string cubeEnding) : IProductReader
{
    public ProductMatch? Match(string path)
    {
        if (!ArrayFile.IsArrayFile(path))
        {
            return null;
        }

        using ArrayFile file = ArrayFile.Open(path);
        return Variable(file, cubeEnding) is { } cube && file.Sizes(cube) is { Length: 3 } && HasOtherMarks(file) ? new(this, path, IsWhole: true) : null;
    }

    public ProductLayout Read(string key, bool isFine)
    {
        using ArrayFile file = ArrayFile.Open(key);
        return Read(key, file, Variable(file, cubeEnding)!, isFine);
    }

    /// <summary>The full name that ends so. Some programs write the spaces in names as underscores.</summary>
    protected static string? Variable(ArrayFile file, string ending) =>
        file.Variables.FirstOrDefault(name => name.Replace(' ', '_').EndsWith(ending.Replace(' ', '_'), StringComparison.Ordinal));

    protected static double[] Numbers(ArrayFile file, string ending) => Variable(file, ending) is { } name ? file.Numbers(name) : [];

    protected static double Attribute(string path, ArrayFile file, string owner, string name) =>
        file.AttributeNumbers(owner, name) is [double number, ..] && double.IsFinite(number) ? number : throw Lacks(path, $"attribute {name}");

    protected static BandCoding[] ForEachBand(string path, long bands, BandCoding coding) =>
        [.. Enumerable.Repeat(coding, RasterLimits.Require(path, 1, 1, bands).Bands)];

    protected static FusionInputException Lacks(string path, string part) =>
        new($"{path} looks like a delivered product, but has no usable {part}. To read its cube alone, name it as FILE:VARIABLE.");

    /// <summary>For a cube whose name is too common to tell the product.</summary>
    protected virtual bool HasOtherMarks(ArrayFile file) => true;

    protected abstract ProductLayout Read(string path, ArrayFile file, string cube, bool isFine);
}
