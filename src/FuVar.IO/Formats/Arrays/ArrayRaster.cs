using System.Buffers;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Gdal;

/// <summary>An image in a netCDF, HDF5 or Zarr file, with its bands on any axis or in a variable each.</summary>
internal sealed class ArrayRaster : ImageReader
{
    // The library holds a chunk packed and unpacked, and a cache of its own.
    private const int LibraryCacheBytes = 16 << 20;

    // GDAL's HDF5 driver may not tell the chunks. Every block unpacks those that it touches again, so blocks are then large.
    private const int BlindBlockValues = 8 << 20;

    private readonly ArrayFile _file;
    private readonly GdalArray[] _arrays;
    private readonly ArrayGrid _grid;
    private readonly RasterShape _batch;
    private readonly DecodedBlocks _blocks;
    private readonly int _date;

    private ArrayRaster(string name, ArrayFile file, GdalArray[] arrays, ArrayGrid grid, RasterShape shape, string? time, List<string> notes)
        : base(
            $"{file.Format}, {(arrays.Length == 1 ? $"variable {arrays[0]}" : $"variables {arrays[0].Name} to {arrays[^1].Name}")}",
            shape,
            SampleTypes.Common(arrays.Select(array => array.Type!.Value)))
    {
        (_file, _arrays, _grid, Notes, IsSwath) = (file, arrays, grid, notes, grid.IsSwath);
        Files = InputFile.IsZarr(file.Path) && Bundle.Open(file.Path) is var store ? [.. store.Members.Select(store.PathOf)] : [file.Path];
        (_date, DateTimeOffset? acquired) = ArrayDates.Pick(file, arrays[0], time);
        if (time is not null && acquired is not null)
        {
            notes.Add($"The image of {Timestamps.Format(acquired.Value)} was taken from the time axis.");
        }

        RasterMetadata bands = arrays.Length > 1
            ? ArrayBands.OfVariables(arrays, notes)
            : ArrayBands.OfCube(file, arrays[0], grid.Axes.Band < 0 ? null : arrays[0].AxisNames[grid.Axes.Band], shape.Bands, notes);
        Metadata = bands with { Georeference = grid.Georeference, AcquisitionTime = acquired };
        Codings = [.. arrays.SelectMany(array => Enumerable.Repeat(ArrayBands.CodingOf(array, file.Format), shape.Bands / arrays.Length))];

        long[] chunk = arrays[0].Chunk();
        RasterShape batch = BlockSizes.Grow(ShapeOf(chunk), shape, file.Format == "HDF5" && chunk.Contains(0) ? BlindBlockValues : BlockSizes.Target);
        _batch = BlockSizes.Require(name, arrays.Length > 1 ? batch with { Bands = 1 } : batch);
        var memory = new DecoderMemory(4 * _batch.ValueCount * SampleType.Size(), shape.Bands, isSerial: true);
        _blocks = new DecodedBlocks(shape, (_batch.Rows, _batch.Columns), SampleType, BandAxis.First, memory, Decode);
        ReadingBytes = _blocks.MemoryBytes + LibraryCacheBytes;
        Decoders = [memory];
    }

    public static ArrayRaster Open(string name, string path, string? variable, RasterReadOptions options)
    {
        var file = ArrayFile.Open(path);
        try
        {
            return file.Use(() =>
            {
                file.RequireWhole();
                List<string> notes = [];
                GdalArray[] arrays = ArrayChoice.Of(file, variable, notes);
                var grid = new ArrayGrid(file, arrays[0], options.BandAxis, notes);
                RasterShape one = grid.Axes.ShapeOf(name, arrays[0].Sizes);
                RasterShape shape = RasterLimits.Require(name, one.Rows, one.Columns, (long)one.Bands * arrays.Length);
                return new ArrayRaster(name, file, arrays, grid, shape, options.Time, notes);
            });
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination) => _blocks.Read(window, codings, destination);

    public override void Announce(RasterWindow window, Reads reads) => _blocks.Announce(window, reads);

    public override void Dispose()
    {
        _blocks.Dispose();
        _file.Dispose();
    }

    /// <summary>What the file stores together: a chunk, or else one line with the bands that lie within it.</summary>
    private RasterShape ShapeOf(long[] chunk)
    {
        ArrayAxes axes = _grid.Axes;
        int Length(int axis, int unchunked) => axis < 0 ? 1 : chunk[axis] > 0 ? (int)Math.Min(chunk[axis], RasterLimits.Side) : unchunked;
        return new RasterShape(Length(axes.Row, 1), Length(axes.Column, Shape.Columns), Length(axes.Band, axes.Band < axes.Row ? 1 : Shape.Bands));
    }

    private unsafe void Decode(RasterWindow block, ref BlockOutput output)
    {
        int lineBytes = block.Columns * SampleType.Size();
        byte[] box = ArrayPool<byte>.Shared.Rent((int)_batch.ValueCount * SampleType.Size()), plane = ArrayPool<byte>.Shared.Rent(block.Rows * lineBytes);
        for (int first = 0; first < Shape.Bands; first += _batch.Bands)
        {
            int bands = Math.Min(_batch.Bands, Shape.Bands - first);
            nint[] count = Fetch(block, first, bands, box);
            long Stride(int axis) => count.Skip(axis + 1).Aggregate(1L, (product, length) => product * length);
            fixed (byte* origin = box)
            {
                var stored = new StridedArray((nint)origin, SampleType, Stride(_grid.Axes.Band), Stride(_grid.Axes.Row), Stride(_grid.Axes.Column));
                for (int band = 0; band < bands; band++)
                {
                    for (int row = 0; row < block.Rows; row++)
                    {
                        stored.Gather(band, _grid.IsBottomUp ? block.Rows - 1 - row : row, 0, plane.AsSpan(row * lineBytes, lineBytes));
                    }

                    output.Append(plane.AsSpan(0, block.Rows * lineBytes));
                }
            }
        }

        ArrayPool<byte>.Shared.Return(box);
        ArrayPool<byte>.Shared.Return(plane);
    }

    /// <summary>Reads some bands of a block in the variable's own order of axes, and returns the length of each.</summary>
    private nint[] Fetch(RasterWindow block, int firstBand, int bands, byte[] box)
    {
        (GdalArray array, ArrayAxes axes) = (_arrays[_arrays.Length > 1 ? firstBand : 0], _grid.Axes);
        long[] start = new long[array.Sizes.Length];
        nint[] count = [.. Enumerable.Repeat<nint>(1, start.Length)];
        (start[axes.Row], count[axes.Row]) = (_grid.IsBottomUp ? Shape.Rows - block.EndRow : block.Row, block.Rows);
        (start[axes.Column], count[axes.Column]) = (block.Column, block.Columns);
        if (axes.Band >= 0)
        {
            (start[axes.Band], count[axes.Band]) = (firstBand, bands);
        }

        if (array.TimeAxis >= 0)
        {
            start[array.TimeAxis] = _date;
        }

        return _file.Use(() => array.TryRead(start, count, SampleType, box) ? count : throw GdalFiles.Damaged(_file.Path));
    }
}
