using System.Buffers;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Samples;

namespace FuVar.IO.Tiff;

/// <summary>
/// Writes a tiled GeoTIFF. Pixels go straight to the offsets of uncompressed tiles, from any thread and in any order, which is
/// also what lets a run resume. Compression and overviews are a second pass, from that file to the one that is published.
/// </summary>
internal sealed class GeoTiffWriter(
    StagedFile data, RasterShape shape, SampleEncoder encoder, IReadOnlyDictionary<TiffTag, TiffField> tags, RasterWriteOptions options)
    : ImageWriter(data, shape, encoder)
{
    public const string PackedSuffix = ".packed" + StagedFile.Suffix;

    // The file cache takes a write fastest as one large page, which needs a run whose size and start are powers of two.
    private const int PageBytes = 4096, RunPixels = 1 << 15;

    private readonly TileLayout _layout = LayoutOf(shape, options);
    private long[] _offsets = [];
    private StagedFile? _packed, _sidecar;

    /// <summary>An .aux.xml file to go with the image, for what its tags cannot hold.</summary>
    public string? SidecarText { get; init; }

    public override (int Rows, int Columns) Tile => (HasRuns ? RunPixels / _layout.TileColumns : _layout.TileRows, _layout.TileColumns);

    public override IEnumerable<StagedFile> Finished => _sidecar is null ? [_packed ?? Data] : [_packed ?? Data, _sidecar];

    public override long CompressionSteps => _packed is null ? CompressionStepsOf(Shape, options) : 0;

    private bool HasRuns => RunPixels % _layout.TileColumns == 0 && _layout.TileRows * _layout.TileColumns % RunPixels == 0;

    /// <summary>Each tile is compressed, and one of an overview is first made.</summary>
    public static long CompressionStepsOf(RasterShape shape, RasterWriteOptions options)
    {
        TileLayout layout = LayoutOf(shape, options);
        return !options.IsPacked ? 0 : layout.Count + (options.HasOverviews ? 2 * layout.WithOverviews().Skip(1).Sum(level => (long)level.Count) : 0);
    }

    /// <summary>The room that writing needs at least. How small compression makes the second file is not known; a half is allowed for.</summary>
    public static long DiskBytes(RasterShape shape, RasterWriteOptions options)
    {
        TileLayout layout = LayoutOf(shape, options);
        long all = options.HasOverviews ? layout.WithOverviews().Sum(level => level.Bytes) : layout.Bytes;
        return all + (!options.IsPacked ? 0 : options.Codec == RasterCompression.None ? all : all / 2);
    }

    public override void Start(bool isNew)
    {
        if (!isNew)
        {
            TiffDirectory? found = TiffDirectory.Read(InputBytes.Borrow(Data.PartialPath, Data.Handle));
            _offsets = found?.Numbers(TiffTag.TileOffsets) ?? [];
            if (_offsets.Length != _layout.Count || found!.Number(TiffTag.TileColumns, 0) != _layout.TileColumns
                || found.Number(TiffTag.TileRows, 0) != _layout.TileRows)
            {
                throw new IOException($"{Data.PartialPath} does not have the {_layout.Count} tiles that {Data.Path} needs.");
            }

            return;
        }

        bool isBig = TileLayout.NeedsBigTiff([_layout]);
        int start = TileLayout.Header(isBig, 0).Length;
        long[] lengths = [.. Enumerable.Repeat<long>(_layout.TileBytes, _layout.Count)];
        byte[] Head(long[] offsets) => [.. TileLayout.Header(isBig, start), .. _layout.Directory(tags, offsets, lengths, isBig).ToBytes(start, 0, isBig)];

        // The head is as long whatever the offsets in it are.
        long unit = HasRuns ? RunPixels * Encoder.Type.Size() : PageBytes, first = (Head(lengths).Length + unit - 1) / unit * unit;
        _offsets = [.. Enumerable.Range(0, _layout.Count).Select(index => first + ((long)index * _layout.TileBytes))];
        Data.Reserve(first + _layout.Bytes);
        Data.Write(0, Head(_offsets));
    }

    public override void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        (int tileRows, int tileColumns) = (_layout.TileRows, _layout.TileColumns);
        float[] buffer = ArrayPool<float>.Shared.Rent(PieceValues);
        for (int row = window.Row, rows; row < window.EndRow; row += rows)
        {
            rows = Math.Min(window.EndRow - row, tileRows - (row % tileRows));
            for (int column = window.Column, columns; column < window.EndColumn; column += columns)
            {
                columns = Math.Min(window.EndColumn - column, tileColumns - (column % tileColumns));
                bool spansTile = column % tileColumns == 0 && (columns == tileColumns || column + columns == Shape.Columns);
                WriteInTile(OffsetOf(band, row, column), values[window.IndexOf(row, column)..], window.Columns, rows, columns, spansTile ? buffer : default);
            }
        }

        ArrayPool<float>.Shared.Return(buffer);
    }

    public override void Finish(CompressionPass pass)
    {
        if (SidecarText is not null && _sidecar is null)
        {
            _sidecar = StagedFile.Create(Data.Path + ".aux.xml", overwrite: true);
            _sidecar.WriteText(SidecarText);
        }

        if (!options.IsPacked || _packed is not null)
        {
            return;
        }

        StagedFile packed = StagedFile.Create(Data.Path, options.Overwrite, PackedSuffix);
        try
        {
            var full = new RawTiles(_layout, InputBytes.Borrow(Data.PartialPath, Data.Handle), _offsets);
            using ScratchStore? scratch = options.HasOverviews ? Overviews.CreateStore(_layout, Path.GetDirectoryName(Data.Path)!) : null;
            RawTiles[] levels = scratch is null ? [full] : Overviews.Build(full, scratch, (float)Encoder.NoData, pass);
            PackedTiff.Write(packed, levels, tags, options, pass);
            _packed = packed;
        }
        catch
        {
            packed.Dispose();
            throw;
        }
    }

    public override void Dispose()
    {
        _packed?.Dispose();
        _sidecar?.Dispose();
        base.Dispose();
    }

    protected override long OffsetOf(int band, int row, int column) =>
        _offsets[_layout.IndexOf(band, row / _layout.TileRows, column / _layout.TileColumns)]
        + ((((row % _layout.TileRows) * _layout.TileColumns) + (column % _layout.TileColumns)) * Encoder.Type.Size());

    private static TileLayout LayoutOf(RasterShape shape, RasterWriteOptions options)
    {
        SampleType type = new SampleEncoder(options.Int16Scale).Type;
        return options.HasOverviews ? TileLayout.Square(shape, type) : TileLayout.Even(shape, type);
    }

    /// <summary>Rows that span the tile are gathered in the buffer and written at once; without one, each is written alone.</summary>
    private void WriteInTile(long offset, ReadOnlySpan<float> values, int stride, int rows, int columns, Span<float> buffer)
    {
        (int width, int lineBytes) = (_layout.TileColumns, _layout.TileColumns * Encoder.Type.Size());
        Span<byte> stored = System.Runtime.InteropServices.MemoryMarshal.AsBytes(buffer);
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<float> line = values.Slice(row * stride, columns);
            if (buffer.IsEmpty)
            {
                WriteRun(offset + (row * lineBytes), line);
                continue;
            }

            Span<byte> to = stored.Slice(row * lineBytes, lineBytes);
            Encoder.EncodeInto(line, to);
            to[(lineBytes / width * columns)..].Clear();
        }

        if (!buffer.IsEmpty)
        {
            Data.Write(offset, stored[..(rows * lineBytes)]);
        }
    }
}
