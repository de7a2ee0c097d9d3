using FuVar.IO.Formats;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Mat;

/// <summary>
/// An image in a MAT file: a cube, a single band, or a matrix of bands and pixels with its size beside it. matio reads a
/// variable whole, so it is held in memory from the first read on.
/// </summary>
internal sealed class MatRaster : ImageReader
{
    private static readonly string[] RowNames = ["nrow", "nrows", "rows", "lines", "nl", "nr", "h", "height"];
    private static readonly string[] ColumnNames = ["ncol", "ncols", "cols", "columns", "samples", "nc", "w", "width"];

    private readonly Lazy<StridedArray> _values;
    private nint _owner;

    private MatRaster(string name, MatFile file, MatVariable variable, long[] sizes, ArrayAxes axes, List<string> notes)
        : base($"MAT, variable {variable}", axes.ShapeOf(name, sizes), variable.Type)
    {
        double[] ListNamed(Func<string, bool> named) =>
            file.Variables.FirstOrDefault(list => list.IsList && list.Count == Shape.Bands && named(list.Leaf)) is { } found ? file.ReadValues(found) : [];
        var bands = new RasterMetadata
        {
            Wavelengths = ListNamed(ArrayAxes.NamesWavelengths),
            Widths = ListNamed(leaf => leaf.Equals("fwhm", StringComparison.OrdinalIgnoreCase)),
        };
        (Metadata, Notes, Files) = (WavelengthUnits.Apply(bands, null, notes), [.. notes, .. file.Notes], [file.Path]);
        Codings = [.. Enumerable.Repeat(new BandCoding(1, 0, null), Shape.Bands)];

        // A field is read together with the rest of its structure.
        ReadingBytes = (long)Math.Min(
            1e18, file.Variables.Where(other => other.Name.Split('.')[0] == variable.Name.Split('.')[0]).Sum(other => other.Count * other.Type.Size()));
        long Stride(int axis) => sizes.Take(axis).Aggregate(1L, (product, size) => product * size);
        _values = new(() => new StridedArray(file.Load(variable, out _owner), SampleType, Stride(axes.Band), Stride(axes.Row), Stride(axes.Column)));
    }

    public static MatRaster Open(string name, string path, string? wanted, BandAxis? bandAxis)
    {
        var file = new MatFile(path);
        (long rows, long columns) = (Scalar(file, RowNames), Scalar(file, ColumnNames));
        bool IsUnfolded(MatVariable variable) =>
            variable.IsMatrix && variable.Sizes.Contains(rows * columns) && !(variable.Sizes[0] == rows && variable.Sizes[1] == columns);
        static bool IsImage(MatVariable variable) => !variable.IsSparse && (variable.IsMatrix || variable.Sizes.Length == 3);
        MatVariable[] images = [.. file.Variables.Where(IsImage)], cubes = [.. images.Where(variable => variable.Sizes.Length == 3 || IsUnfolded(variable))];
        MatVariable chosen = file.Choose(wanted, "image", IsImage, cubes.Length > 0 ? cubes : images);
        if (IsUnfolded(chosen))
        {
            bool bandsFirst = chosen.Sizes[1] == rows * columns;
            List<string> notes = [$"{chosen.Name} was folded into {rows} rows and {columns} columns, column after column, as MATLAB's reshape does."];
            long[] folded = bandsFirst ? [chosen.Sizes[0], rows, columns] : [rows, columns, chosen.Sizes[1]];
            return new MatRaster(name, file, chosen, folded, ArrayAxes.Of(bandsFirst ? BandAxis.First : BandAxis.Last), notes);
        }

        if (chosen.IsMatrix)
        {
            List<string> notes = [$"{chosen.Name} is read as one band. If it is bands × pixels, save the image's size beside it as nRow and nCol."];
            return new MatRaster(name, file, chosen, chosen.Sizes, new ArrayAxes(-1, 0, 1), notes);
        }

        BandAxis? matched = ArrayAxes.Matching(
            chosen.Sizes, file.Variables.Where(list => list.IsList && ArrayAxes.NamesWavelengths(list.Leaf)).Select(list => (long)list.Count));
        bool unusual = bandAxis is null && matched is not (null or BandAxis.Last);
        return new MatRaster(
            name, file, chosen, chosen.Sizes, ArrayAxes.Of(bandAxis ?? matched ?? BandAxis.Last),
            unusual ? [$"The {matched.ToString()!.ToLowerInvariant()} axis was taken as the bands, because it is as long as the list of wavelengths."] : []);
    }

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination) =>
        _values.Value.Decode(window, codings, destination);

    public override void Dispose()
    {
        if (_values.IsValueCreated)
        {
            MatFile.Free(Interlocked.Exchange(ref _owner, 0));
        }
    }

    private static long Scalar(MatFile file, string[] names) =>
        file.Variables.FirstOrDefault(variable => variable.Sizes is [1, 1] && names.Contains(variable.Leaf.ToLowerInvariant())) is { } scalar
        && file.ReadValues(scalar)[0] is >= 1 and <= RasterLimits.Side and double value && double.IsInteger(value) ? (long)value : 0;
}
