using FuVar.IO.Samples;

namespace FuVar.IO.Gdal;

/// <summary>An image in a netCDF or HDF5 file, with its bands on any axis or in a series of variables.</summary>
internal sealed class ArrayRaster : RasterFile
{
    // What netCDF leaves in floating-point cells that were never written.
    private const double DefaultFill = 9.969209968386869e36;

    private readonly ArrayFile _file;
    private readonly GdalArray[] _arrays;
    private readonly ArrayGrid _grid;
    private readonly BlockCache _cache;
    private byte[]? _stored;
    private bool _closed;

    private ArrayRaster(string name, string path, ArrayFile file, GdalArray[] arrays, ArrayGrid grid, RasterShape shape, List<string> notes)
        : base(name, $"{file.Format}, {(arrays.Length == 1 ? $"variable {arrays[0]}" : $"variables Band1 to Band{arrays.Length}")}", shape, arrays[0].Type!.Value)
    {
        (_file, _arrays, _grid, Files, Notes, IsSwath) = (file, arrays, grid, [path], notes, grid.IsSwath);
        Metadata = grid.Describe(shape.Bands, notes);
        if (arrays.Length > 1 && arrays.All(band => band.Number("wavelength") is not null))
        {
            double[] widths = [.. arrays.Select(band => band.Number("fwhm") ?? double.NaN)];
            Metadata = Text.WavelengthUnits.Apply(
                Metadata with { Wavelengths = [.. arrays.Select(band => band.Number("wavelength")!.Value)], Widths = widths }, arrays[0].Text("wavelength_units"), notes);
        }

        Codings = arrays.Length == 1 ? [.. Enumerable.Repeat(CodingOf(arrays[0]), shape.Bands)] : [.. arrays.Select(CodingOf)];
        RasterShape batch = BlockSizes.Grow(Chunk(), shape);
        _cache = new BlockCache(shape, BlockSizes.Require(name, arrays.Length > 1 ? batch with { Bands = 1 } : batch), Decode);
    }

    // The library holds a chunk packed and unpacked, and a cache of its own.
    internal override long ReadingBytes => _cache.MemoryBytes + (3 * _cache.BatchValues * SampleType.Size()) + (16 << 20);

    public static ArrayRaster Open(string name, string path, string? variable, BandAxis? bandAxis)
    {
        using GdalScope scope = GdalScope.Enter($"Reading {path}");
        var file = new ArrayFile(path);
        try
        {
            file.RequireWhole();
            List<string> notes = [];
            GdalArray[] arrays = file.Choose(variable);
            var grid = new ArrayGrid(file, arrays[0], bandAxis, notes);
            RasterShape shape = grid.Axes.ShapeOf(name, arrays[0].Sizes);
            return new ArrayRaster(name, path, file, arrays, grid, RasterLimits.Require(name, shape.Rows, shape.Columns, (long)shape.Bands * arrays.Length), notes);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private protected override void ReadInside(RasterWindow window, Span<float> destination)
    {
        ObjectDisposedException.ThrowIf(_closed, this);
        _cache.Read(window, destination);
    }

    private protected override void Close()
    {
        using GdalScope scope = GdalScope.Enter($"Reading {Path}");
        _closed = true;
        _cache.Dispose();
        _file.Dispose();
    }

    private static BandCoding CodingOf(GdalArray array) => new(
        array.Number("scale_factor") ?? 1,
        array.Number("add_offset") ?? 0,
        array.Number("_FillValue") ?? array.Number("missing_value") ?? array.Number("Data_Ignore_Value") ?? (array.Type is SampleType.Float32 or SampleType.Float64 ? DefaultFill : null));

    /// <summary>What the file stores together: a chunk, or else one line with the bands that lie within it.</summary>
    private RasterShape Chunk()
    {
        (ArrayAxes axes, long[] chunk) = (_grid.Axes, _arrays[0].Chunk());
        int Length(int axis, int unchunked) => axis < 0 ? 1 : chunk[axis] > 0 ? (int)Math.Min(chunk[axis], RasterLimits.Side) : unchunked;
        return new RasterShape(Length(axes.Row, 1), Length(axes.Column, Shape.Columns), Length(axes.Band, axes.Band < axes.Row ? 1 : Shape.Bands));
    }

    private unsafe void Decode(RasterWindow block, int firstBand, int bandCount, Span<float> destination)
    {
        using GdalScope scope = GdalScope.Enter($"Reading {Path}");
        (GdalArray array, ArrayAxes axes) = (_arrays[_arrays.Length > 1 ? firstBand : 0], _grid.Axes);
        long[] start = new long[array.Sizes.Length];
        nint[] count = [.. Enumerable.Repeat<nint>(1, start.Length)];
        (start[axes.Row], count[axes.Row]) = (_grid.IsBottomUp ? Shape.Rows - block.EndRow : block.Row, block.Rows);
        (start[axes.Column], count[axes.Column]) = (block.Column, block.Columns);
        if (axes.Band >= 0)
        {
            (start[axes.Band], count[axes.Band]) = (firstBand, bandCount);
        }

        _stored ??= GC.AllocateUninitializedArray<byte>((int)_cache.BatchValues * SampleType.Size());
        if (!array.TryRead(start, count, SampleType, _stored))
        {
            throw GdalRaster.Damaged(Path);
        }

        long Stride(int axis) => count.Skip(axis + 1).Aggregate(1L, (product, length) => product * length);
        fixed (byte* stored = _stored)
        {
            long firstRow = _grid.IsBottomUp ? (block.Rows - 1) * Stride(axes.Row) * SampleType.Size() : 0;
            new StridedArray((nint)(stored + firstRow), SampleType, Stride(axes.Band), (_grid.IsBottomUp ? -1 : 1) * Stride(axes.Row), Stride(axes.Column))
                .Decode(block with { Row = 0, Column = 0 }, Codings, firstBand, bandCount, destination);
        }
    }
}
