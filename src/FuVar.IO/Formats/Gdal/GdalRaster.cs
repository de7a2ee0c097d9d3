using System.Buffers;
using System.Runtime.InteropServices;
using FuVar.IO.Formats;
using FuVar.IO.Samples;
using FuVar.IO.Text;
using FuVar.IO.Tiff;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>A GeoTIFF, JPEG 2000, JPEG or VRT image, as GDAL understands it.</summary>
internal sealed class GdalRaster : ImageReader
{
    private const int AlphaBand = 6, MaskPerDataset = 2;

    private static readonly BandCoding[] MaskCoding = [new(1, 0, null)];

    private readonly StoredPixels _pixels;
    private readonly StoredPixels? _mask;

    private GdalRaster(string path, nint dataset, string driver, RasterShape shape, (int Code, SampleType Type) type, LocalSources? sources)
        : base(driver switch { "GTiff" => "GeoTIFF", "JP2OpenJPEG" => "JPEG 2000", _ => driver }, shape, type.Type)
    {
        List<string> notes = [], files = sources is null ? [path] : [.. GdalScope.TakeTexts(GDALGetFileList(dataset)).Union(sources.Files)];
        var bands = new GdalBands(path, dataset, shape.Bands);
        Metadata = bands.Describe(notes, files) with
        {
            Georeference = GdalGeoreference.Read(dataset),
            AcquisitionTime = Timestamps.Parse(
                GdalScope.Text(GDALGetMetadataItem(dataset, GeoTiffTags.TimeItem, null))
                ?? GdalScope.Text(GDALGetMetadataItem(dataset, "ACQUISITIONDATETIME", "IMAGERY"))),
        };
        (Codings, Notes, Files) = (bands.Codings(), notes, files);
        IsSwath = Metadata.Georeference is null && GdalGeoreference.HasSwathLocation(dataset);
        bool hasMask = shape.Bands < GDALGetRasterCount(dataset) || GDALGetMaskFlags(GDALGetRasterBand(dataset, 1)) == MaskPerDataset;

        // A plain VRT's blocks are nominal; what must not be decoded twice are those of its sources.
        RasterShape own = BlockOf(dataset), block = driver == "VRT" && own.Columns <= 128 && sources!.LargestBlock.Rows > 0 ? sources.LargestBlock : own;
        TiffPixels? direct = driver == "GTiff" ? TiffPixels.TryOpen(path, shape, SampleType) : null;
        _pixels = direct ?? (StoredPixels)GdalPixels.OfBands(path, driver, dataset, shape, type, block);
        if (direct is not null)
        {
            GDALClose(dataset);
        }

        if (hasMask)
        {
            _mask = GdalPixels.OfMask(path, driver, shape, block);
            notes.Add("Pixels that its alpha band or internal mask marks as empty are read as missing.");
        }

        ReadingBytes = _pixels.MemoryBytes + (_mask?.MemoryBytes ?? 0);
    }

    public static GdalRaster Open(string path)
    {
        using GdalScope scope = GdalScope.Enter($"Reading {path}");
        LocalSources? sources = File.Exists(path) ? new LocalSources(path) : null;
        nint dataset = GdalFiles.OpenRaster(path);
        try
        {
            RasterShape shape = RasterLimits.Require(path, GDALGetRasterYSize(dataset), GDALGetRasterXSize(dataset), GDALGetRasterCount(dataset));
            BlockSizes.Require(path, BlockOf(dataset) with { Bands = 1 });
            shape = HasAlpha(dataset, shape) ? shape with { Bands = shape.Bands - 1 } : shape;
            string driver = GdalScope.Text(GDALGetDescription(GDALGetDatasetDriver(dataset)))!;
            return new GdalRaster(path, dataset, driver, shape, TypeOf(path, dataset, shape.Bands), sources);
        }
        catch
        {
            GDALClose(dataset);
            throw;
        }
    }

    public static RasterShape BlockOf(nint dataset)
    {
        GDALGetBlockSize(GDALGetRasterBand(dataset, 1), out int columns, out int rows);
        bool byBand = GdalScope.Text(GDALGetMetadataItem(dataset, "INTERLEAVE", "IMAGE_STRUCTURE")) == "BAND";
        return new RasterShape(rows, columns, byBand ? 1 : GDALGetRasterCount(dataset));
    }

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination)
    {
        _pixels.Read(window, codings, destination);
        if (_mask is null)
        {
            return;
        }

        float[] buffer = ArrayPool<float>.Shared.Rent((int)window.PixelCount);
        Span<float> valid = buffer.AsSpan(0, (int)window.PixelCount);
        _mask.Read(window, MaskCoding, valid);
        for (int band = 0; band < Shape.Bands && valid.Contains(0); band++)
        {
            Span<float> values = destination.Slice(band * valid.Length, valid.Length);
            for (int pixel = 0; pixel < valid.Length; pixel++)
            {
                values[pixel] = valid[pixel] == 0 ? float.NaN : values[pixel];
            }
        }

        ArrayPool<float>.Shared.Return(buffer);
    }

    public override void DecodeAhead(RasterWindow window) => _pixels.DecodeAhead(window);

    public override void Dispose()
    {
        _pixels.Dispose();
        _mask?.Dispose();
    }

    private static (int Code, SampleType Type) TypeOf(string path, nint dataset, int bands)
    {
        int[] codes = [.. Enumerable.Range(1, bands).Select(number => GDALGetRasterDataType(GDALGetRasterBand(dataset, number))).Distinct()];
        SampleType common = SampleTypes.Common(codes.Select(code =>
            GdalTypes.ToSampleType(code) ?? throw new FusionInputException($"{path} holds complex numbers, and only real values can be fused.")));
        bool signedBytes = codes is [GdalTypes.Byte]
            && GdalScope.Text(GDALGetMetadataItem(GDALGetRasterBand(dataset, 1), "PIXELTYPE", "IMAGE_STRUCTURE")) == "SIGNEDBYTE";
        return (GdalTypes.CodeOf(common), signedBytes ? SampleType.Int8 : common);
    }

    // GDAL labels the fourth of four 8-bit bands as alpha even when it is near infrared, so its values must agree with the label.
    private static bool HasAlpha(nint dataset, RasterShape shape)
    {
        nint last = GDALGetRasterBand(dataset, shape.Bands);
        if (shape.Bands == 1 || GDALGetRasterColorInterpretation(last) != AlphaBand)
        {
            return false;
        }

        (int rows, int columns) = (Math.Min(shape.Rows, 256), Math.Min(shape.Columns, 256));
        float[] centre = new float[rows * columns];
        int status = GDALRasterIO(
            last, 0, (shape.Columns - columns) / 2, (shape.Rows - rows) / 2, columns, rows, MemoryMarshal.AsBytes(centre.AsSpan()), columns, rows,
            GdalTypes.Float32, 0, 0);
        return status == 0 && centre.All(value => value is 0 or byte.MaxValue or short.MaxValue or ushort.MaxValue);
    }
}
