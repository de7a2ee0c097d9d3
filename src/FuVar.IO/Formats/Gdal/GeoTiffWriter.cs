using System.Buffers;
using System.Globalization;
using FuVar.IO.Files;
using FuVar.IO.Grids;
using FuVar.IO.Samples;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>
/// Writes an uncompressed, tiled GeoTIFF. GDAL lays out the file and its metadata; the pixels then go straight to the
/// tiles' offsets, from any thread and in any order, without passing through GDAL's cache.
/// </summary>
internal sealed class GeoTiffWriter(StagedFile data, RasterShape shape, RasterMetadata metadata, SampleEncoder encoder) : RasterWriter(data, shape, metadata, encoder)
{
    private const long LargestClassicTiff = 4_000_000_000;

    private readonly int _tileColumns = TileSide(shape.Columns, 512), _tileRows = TileSide(shape.Rows, 256);
    private long[] _offsets = [];

    private int TilesAcross => (Shape.Columns + _tileColumns - 1) / _tileColumns;

    private int TilesPerBand => TilesAcross * ((Shape.Rows + _tileRows - 1) / _tileRows);

    public static void RequireWritable(string path, RasterMetadata metadata)
    {
        using GdalScope scope = GdalScope.Enter($"Writing {path}");
        if (metadata.Georeference is { } place && CoordinateSystems.Resolve(place) is { } crs)
        {
            new SpatialReference(crs).Dispose();
        }
    }

    private protected override void Start(bool isNew)
    {
        // Whatever went into a sidecar would keep the partial file's name.
        using GdalScope scope = GdalScope.Enter($"Writing {Data.Path}", ("GDAL_PAM_ENABLED", "NO"), ("GDAL_DISABLE_READDIR_ON_OPEN", "EMPTY_DIR"));
        if (isNew)
        {
            // With a nodata value, GDAL would write every tile out; without one it only lengthens the file. So that is set afterwards.
            Use(CreateEmpty(), _ => { });
            Use(GDALOpenEx(Data.PartialPath, Raster | Update | VerboseErrors, ["GTiff", null], 0, 0), Describe);
            Data.Reserve(RandomAccess.GetLength(Data.Handle));
        }

        Use(GDALOpenEx(Data.PartialPath, Raster | VerboseErrors, ["GTiff", null], 0, 0), FindTiles);
    }

    private protected override void WriteInside(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        float[] buffer = ArrayPool<float>.Shared.Rent(PieceValues);
        for (int row = window.Row, rows; row < window.EndRow; row += rows)
        {
            rows = Math.Min(window.EndRow - row, _tileRows - (row % _tileRows));
            for (int column = window.Column, columns; column < window.EndColumn; column += columns)
            {
                columns = Math.Min(window.EndColumn - column, _tileColumns - (column % _tileColumns));
                long offset = _offsets[(band * TilesPerBand) + (row / _tileRows * TilesAcross) + (column / _tileColumns)]
                    + ((((row % _tileRows) * _tileColumns) + (column % _tileColumns)) * Encoder.Type.Size());
                ReadOnlySpan<float> from = values[(((row - window.Row) * window.Columns) + column - window.Column)..];
                bool spansTile = column % _tileColumns == 0 && (columns == _tileColumns || column + columns == Shape.Columns);
                WriteInTile(offset, from, window.Columns, rows, columns, spansTile ? buffer : default);
            }
        }

        ArrayPool<float>.Shared.Return(buffer);
    }

    /// <summary>A multiple of 16, as TIFF requires, that divides the image about evenly so that little padding is stored.</summary>
    private static int TileSide(int length, int largest)
    {
        int tiles = (length + largest - 1) / largest;
        return (length + (16 * tiles) - 1) / (16 * tiles) * 16;
    }

    private static string Number(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>Rows that span the tile are gathered in the buffer and written at once; without one, each is written alone.</summary>
    private void WriteInTile(long offset, ReadOnlySpan<float> values, int stride, int rows, int columns, Span<float> buffer)
    {
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<float> line = values.Slice(row * stride, columns);
            if (buffer.IsEmpty)
            {
                WriteRun(offset + (row * _tileColumns * Encoder.Type.Size()), line);
                continue;
            }

            line.CopyTo(buffer[(row * _tileColumns)..]);
            buffer[((row * _tileColumns) + columns)..((row + 1) * _tileColumns)].Clear();
        }

        WriteRun(offset, buffer.IsEmpty ? default : buffer[..(rows * _tileColumns)]);
    }

    private nint CreateEmpty()
    {
        long bytes = (long)TilesPerBand * Shape.Bands * _tileColumns * _tileRows * Encoder.Type.Size();
        string?[] options = ["TILED=YES", "INTERLEAVE=BAND", $"BLOCKXSIZE={_tileColumns}", $"BLOCKYSIZE={_tileRows}", $"BIGTIFF={(bytes > LargestClassicTiff ? "YES" : "NO")}", null];
        return GDALCreate(GDALGetDriverByName("GTiff"), Data.PartialPath, Shape.Columns, Shape.Rows, Shape.Bands, GdalTypes.CodeOf(Encoder.Type), options);
    }

    private void Use(nint dataset, Action<nint> action)
    {
        if (dataset != 0)
        {
            try
            {
                action(dataset);
            }
            finally
            {
                GDALClose(dataset);
            }
        }

        if (dataset == 0 || GdalScope.HasFailed)
        {
            throw new IOException($"{Data.Path} could not be written; the disk may be full. GDAL says: {GdalScope.LastError}.");
        }
    }

    private void Describe(nint dataset)
    {
        if (Metadata.Georeference is { } place)
        {
            GdalGeoreference.SetTransform(dataset, place.Transform);
            if (CoordinateSystems.Resolve(place) is { } crs)
            {
                using var reference = new SpatialReference(crs);
                _ = GDALSetSpatialRef(dataset, reference.Handle);
            }
        }

        for (int index = 0; index < Shape.Bands; index++)
        {
            DescribeBand(GDALGetRasterBand(dataset, index + 1), index);
        }
    }

    private void DescribeBand(nint band, int index)
    {
        string? centre = Metadata.Wavelengths.Count > 0 ? Number(Metadata.Wavelengths[index]) : null;
        (string Key, string? Value)[] items =
        [
            ("wavelength", centre),
            ("wavelength_units", centre is null ? null : "Nanometers"),
            ("fwhm", Metadata.Widths.Count > 0 ? Number(Metadata.Widths[index]) : null),
            ("bbl", Metadata.BadBands.Count == 0 ? null : Metadata.BadBands[index] ? "0" : "1"),
        ];
        foreach ((string key, string? value) in items.Where(item => item.Value is not null))
        {
            _ = GDALSetMetadataItem(band, key, value!, null);
        }

        GDALSetDescription(band, Metadata.BandNames.ElementAtOrDefault(index) ?? (centre is null ? "" : $"{centre} Nanometers"));
        _ = GDALSetRasterNoDataValue(band, Encoder.NoData);
        _ = Encoder.Scale == 1 ? 0 : GDALSetRasterScale(band, Encoder.Scale);
    }

    private void FindTiles(nint dataset)
    {
        bool fits = GdalRaster.BlockOf(dataset) == new RasterShape(_tileRows, _tileColumns, 1) && GDALGetRasterCount(dataset) == Shape.Bands;
        _offsets = new long[(long)TilesPerBand * Shape.Bands];
        for (int index = 0; index < _offsets.Length; index++)
        {
            (int band, int tile) = Math.DivRem(index, TilesPerBand);
            string? offset = fits ? GdalScope.Text(GDALGetMetadataItem(GDALGetRasterBand(dataset, band + 1), $"BLOCK_OFFSET_{tile % TilesAcross}_{tile / TilesAcross}", "TIFF")) : null;
            if (!long.TryParse(offset, CultureInfo.InvariantCulture, out _offsets[index]) || _offsets[index] == 0)
            {
                throw new IOException($"{Data.PartialPath} does not have the tiles that {Data.Path} needs; the disk may be full.");
            }
        }
    }
}
