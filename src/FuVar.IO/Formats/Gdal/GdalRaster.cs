using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FuVar.IO.Envi;
using FuVar.IO.Files;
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
    private readonly float _leastOpacity;

    private GdalRaster(
        (string Path, int Page, string Driver) file, nint dataset, RasterShape shape, (int Code, SampleType Type) type, LocalSources? sources, float? opaque)
        : base(file.Driver switch { "GTiff" => "GeoTIFF", "JP2OpenJPEG" => "JPEG 2000", _ => file.Driver }, shape, type.Type)
    {
        (string path, int page, string driver) = file;
        List<string> notes = [], files = sources is null ? [path] : [.. GdalScope.TakeTexts(GDALGetFileList(dataset)).Union(sources.Files)];
        var bands = new GdalBands(dataset, shape.Bands);
        RasterMetadata own = bands.Describe(notes) with
        {
            Georeference = GdalGeoreference.Read(dataset),
            AcquisitionTime = Timestamps.Parse(
                GdalScope.Text(GDALGetMetadataItem(dataset, GeoTiffTags.TimeItem, null))
                ?? GdalScope.Text(GDALGetMetadataItem(dataset, "ACQUISITIONDATETIME", "IMAGERY"))),
        };
        Sidecar? header = page == 0 ? EnviSidecar.Beside(path, shape, type.Type, notes) : null;
        (Metadata, Codings) = header?.Complete(own, bands.Codings(), notes, files) ?? (own, bands.Codings());
        Notes = notes;
        Files = files;
        IsSwath = Metadata.Georeference is null && GdalGeoreference.HasSwathLocation(dataset);
        bool hasMask = shape.Bands < GDALGetRasterCount(dataset) || GDALGetMaskFlags(GDALGetRasterBand(dataset, 1)) == MaskPerDataset;

        // A plain VRT's blocks are nominal; what must not be decoded twice are those of its sources.
        RasterShape block = BlockOf(dataset);
        block = driver == "VRT" && block.Columns <= 128 && sources!.LargestBlock.Rows > 0 ? sources.LargestBlock : block;
        TiffPixels? direct = driver == "GTiff" && page == 0 ? TiffPixels.TryOpen(path, shape, SampleType) : null;
        _pixels = direct ?? (StoredPixels)GdalPixels.OfBands(file, dataset, shape, type, block);
        if (direct is not null)
        {
            GDALClose(dataset);
        }

        if (hasMask)
        {
            _mask = GdalPixels.OfMask(file, shape, block);
            _leastOpacity = Math.Max(1, (opaque ?? 0) / 2);
            notes.Add("Pixels that its alpha band or internal mask marks as empty are read as missing.");
        }

        ReadingBytes = _pixels.MemoryBytes + (_mask?.MemoryBytes ?? 0);
        Decoders = [.. new[] { _pixels.Decoders, _mask?.Decoders }.OfType<DecoderMemory>()];
    }

    /// <summary>The image as a viewer shows it: with its colour table applied, its pages as bands, and upright.</summary>
    public static ImageReader Open(string path, RasterReadOptions options)
    {
        using GdalScope scope = GdalScope.Enter($"Reading {path}");
        LocalSources? sources = File.Exists(path) ? new LocalSources(path, options.IsProductMember) : null;
        nint dataset = GdalFiles.OpenRaster(path);
        var display = GdalDisplay.Of(dataset);
        ImageReader image = OfPage(path, 0, dataset, sources);
        try
        {
            if (options.IsProductMember)
            {
                return image;
            }

            bool isIndexed = display.Colours is not null && !options.IgnoresColourTable;
            image = isIndexed ? new PaletteRaster(image, display.Colours!) : image;
            image = display.Pages > 1 ? PagedRaster.Of(path, image, display.Pages, page => OfPage(path, page, GdalFiles.OpenRaster(path, page), null)) : image;

            // A world file or tie points place the pixels as they are stored.
            return image.Metadata.Georeference is null && !image.IsSwath ? TurnedRaster.Of(image, display.Orientation ?? TiffOrientation(path)) : image;
        }
        catch
        {
            image.Dispose();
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
        bool hasGaps = TensorPrimitives.Min<float>(valid) < _leastOpacity;
        for (int band = 0; band < Shape.Bands && hasGaps; band++)
        {
            Span<float> values = destination.Slice(band * valid.Length, valid.Length);
            for (int pixel = 0; pixel < valid.Length; pixel++)
            {
                values[pixel] = valid[pixel] < _leastOpacity ? float.NaN : values[pixel];
            }
        }

        ArrayPool<float>.Shared.Return(buffer);
    }

    public override void Announce(RasterWindow window, Reads reads) => _pixels.Announce(window, reads);

    public override void Dispose()
    {
        _pixels.Dispose();
        _mask?.Dispose();
    }

    /// <summary>Takes over the dataset.</summary>
    private static GdalRaster OfPage(string path, int page, nint dataset, LocalSources? sources)
    {
        try
        {
            RasterShape shape = RasterLimits.Require(path, GDALGetRasterYSize(dataset), GDALGetRasterXSize(dataset), GDALGetRasterCount(dataset));
            BlockSizes.Require(path, BlockOf(dataset) with { Bands = 1 });
            float? opaque = OpaqueAlpha(dataset, shape);
            shape = opaque is null ? shape : shape with { Bands = shape.Bands - 1 };
            string driver = GdalScope.Text(GDALGetDescription(GDALGetDatasetDriver(dataset)))!;
            return new GdalRaster((path, page, driver), dataset, shape, TypeOf(path, dataset, shape.Bands), sources, opaque);
        }
        catch
        {
            GDALClose(dataset);
            throw;
        }
    }

    // GDAL does not report this tag.
    private static int TiffOrientation(string path)
    {
        using InputBytes bytes = InputBytes.Open(path);
        return (int)(TiffDirectory.Read(bytes)?.Number(TiffTag.Orientation, 1) ?? 1);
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

    /// <summary>
    /// The value of an opaque pixel; null if the last band is no alpha. GDAL labels the fourth of four 8-bit bands as alpha even when
    /// it is near infrared, so the values must agree: most that are not 0 lie at the top.
    /// </summary>
    private static float? OpaqueAlpha(nint dataset, RasterShape shape)
    {
        const float NearlyOpaque = 0.98f;
        nint last = GDALGetRasterBand(dataset, shape.Bands);
        if (shape.Bands == 1 || GDALGetRasterColorInterpretation(last) != AlphaBand)
        {
            return null;
        }

        (int rows, int columns) = (Math.Min(shape.Rows, 256), Math.Min(shape.Columns, 256));
        float[] centre = new float[rows * columns];
        int status = GDALRasterIO(
            last, 0, (shape.Columns - columns) / 2, (shape.Rows - rows) / 2, columns, rows, MemoryMarshal.AsBytes(centre.AsSpan()), columns, rows,
            GdalTypes.Float32, 0, 0);
        float top = centre.Max();
        return status == 0 && 2 * centre.Count(value => value >= NearlyOpaque * top) > centre.Count(value => value != 0) ? top : null;
    }
}
