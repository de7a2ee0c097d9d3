using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Samples;

namespace FuVar.IO;

/// <summary>
/// An image on disk, read window by window. Declared scales and offsets are applied, and nodata is read as NaN.
/// </summary>
public sealed class RasterFile : IRasterSource, IDecodesAhead, IDisposable
{
    private readonly ImageReader _reader;
    private readonly BandCoding[] _codings;
    private bool _closed;

    private RasterFile(string path, ImageReader reader, RasterReadOptions options)
    {
        (Path, _reader) = (path, reader);
        IReadOnlyList<BandCoding> declared = options.Codings ?? reader.Codings;
        _codings = declared.Count == Shape.Bands ? [.. declared.Select(coding => Override(coding, options))]
            : throw new FusionInputException($"{path} has {Shape.Bands} bands, but its product's metadata describes {declared.Count}.");
        Files = [.. reader.Files.Select(InputFile.OnDisk).Distinct()];
    }

    /// <summary>The name under which the image was opened.</summary>
    public string Path { get; }

    /// <summary>The format, in words.</summary>
    public string Format => _reader.Format;

    /// <inheritdoc/>
    public RasterShape Shape => _reader.Shape;

    /// <summary>Wavelengths, band names and the place on the map.</summary>
    public RasterMetadata Metadata => _reader.Metadata;

    /// <summary>The scale, offset and nodata value of each band.</summary>
    public IReadOnlyList<BandCoding> Codings => _codings;

    /// <summary>What was assumed where the file was silent or odd, as sentences for the user.</summary>
    public IReadOnlyList<string> Notes => _reader.Notes;

    /// <summary>Every file that the image is read from. For a member of an archive, that is the archive.</summary>
    public IReadOnlyList<string> Files { get; }

    internal SampleType SampleType => _reader.SampleType;

    /// <summary>Whether the image is in sensor geometry, located by tie points or coordinate arrays rather than by a grid.</summary>
    internal bool IsSwath => _reader.IsSwath;

    /// <summary>A bound on the memory that reading holds, apart from the caller's buffers.</summary>
    internal long ReadingBytes => _reader.ReadingBytes;

    internal IReadOnlyList<DecoderMemory> Decoders => _reader.Decoders;

    /// <summary>The numbers as they are stored, with no scale and no nodata.</summary>
    internal IRasterSource Stored => new StoredNumbers(_reader);

    /// <summary>
    /// Opens ENVI (by header or data file), <c>file.mat:variable</c>, or GeoTIFF, JPEG 2000, JPEG, VRT, netCDF, HDF5 and Zarr
    /// through GDAL. A member of a zip or tar archive is named as in <c>product.zip/folder/image.tif</c>.
    /// </summary>
    /// <exception cref="FusionInputException">The file is missing, damaged or ambiguous, or needs a library that is not installed.</exception>
    public static RasterFile Open(string path, RasterReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new();
        ImageReader reader = RasterFormats.Open(path, options);
        try
        {
            return new RasterFile(path, reader, options);
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    /// <inheritdoc/>
    public void Read(RasterWindow window, Span<float> destination)
    {
        ObjectDisposedException.ThrowIf(_closed, this);
        window.RequireInside(Shape, destination.Length);
        if (window.PixelCount > 0)
        {
            _reader.Read(window, _codings, destination);
        }
    }

    /// <summary>Closes the file.</summary>
    public void Dispose()
    {
        if (!Interlocked.Exchange(ref _closed, true))
        {
            _reader.Dispose();
        }
    }

    void IDecodesAhead.Announce(RasterWindow window, Reads reads)
    {
        ObjectDisposedException.ThrowIf(_closed, this);
        window.RequireInside(Shape with { Bands = 0 }, 0);
        if (window.PixelCount > 0)
        {
            _reader.Announce(window, reads);
        }
    }

    private BandCoding Override(BandCoding declared, RasterReadOptions options)
    {
        // A nodata value of NaN asks for every number as it is stored.
        (double Least, double Most)? range = options.NoData is double.NaN ? null : declared.ValidRange;
        var coding = new BandCoding(options.Scale ?? declared.Scale, options.Offset ?? declared.Offset, options.NoData ?? declared.NoData)
        {
            ValidRange = options.Saturated is { } saturated
                ? (range?.Least ?? double.NegativeInfinity, Math.Min(range?.Most ?? saturated, MathF.BitDecrement((float)saturated)))
                : range,
        };
        if (!double.IsFinite(coding.Scale) || !double.IsFinite(coding.Offset) || options.Scale == 0)
        {
            throw new FusionInputException($"{Path}: a scale of {coding.Scale} with an offset of {coding.Offset} gives no usable values.");
        }

        // An offset larger than any 16-bit number, once scaled, was meant to be added before the scale.
        return options.Offset is not null && SampleType.Size() <= 2 && Math.Abs(coding.Offset / coding.Scale) > 4.0 * ushort.MaxValue
            ? throw new FusionInputException(
                FormattableString.Invariant(
                    $"{Path}: values are stored × scale + offset, so with a scale of {coding.Scale} an offset of {coding.Offset} swamps them. ")
                + FormattableString.Invariant($"Did you mean an offset of {coding.Offset * coding.Scale:G6}?"))
            : coding;
    }

    private sealed class StoredNumbers(ImageReader reader) : IRasterSource
    {
        private readonly BandCoding[] _unchanged = [.. Enumerable.Repeat(new BandCoding(1, 0, null), reader.Shape.Bands)];

        public RasterShape Shape => reader.Shape;

        public void Read(RasterWindow window, Span<float> destination) => reader.Read(window, _unchanged, destination);
    }
}
