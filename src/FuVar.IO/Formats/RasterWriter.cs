using FuVar.IO.Envi;
using FuVar.IO.Factors;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Gdal;
using FuVar.IO.Grids;
using FuVar.IO.Samples;
using FuVar.IO.Tiff;

namespace FuVar.IO;

/// <summary>
/// An output image that appears whole on <see cref="Commit"/>, or not at all. Until then it is NAME.partial, which disposing deletes.
/// </summary>
public sealed class RasterWriter : IRasterSink, ITiledSink, IDisposable
{
    private readonly ImageWriter _writer;

    private RasterWriter(ImageWriter writer) => _writer = writer;

    /// <summary>The image's size.</summary>
    public RasterShape Shape => _writer.Shape;

    /// <summary>How many values so far were too large for int16, and were stored as its largest.</summary>
    public long ClippedValues => Encoder.Clipped;

    /// <summary>Leaves NAME.partial on disk when disposed uncommitted, for <see cref="Reopen"/>.</summary>
    internal bool KeepPartial
    {
        get => Data.KeepPartial;
        set => Data.KeepPartial = value;
    }

    (int Rows, int Columns) ITiledSink.Tile => _writer.Tile;

    internal ImageWriter Format => _writer;

    internal StagedFile Data => _writer.Data;

    internal SampleEncoder Encoder => _writer.Encoder;

    /// <summary>Starts a tiled GeoTIFF (.tif, .tiff) or an ENVI image (.img, .bsq, .dat, .raw, .bin, .envi or no extension).</summary>
    /// <exception cref="FusionInputException">The name or the metadata cannot be used, or the file exists.</exception>
    /// <exception cref="IOException">The disk has no room for the image.</exception>
    public static RasterWriter Create(string path, RasterShape shape, RasterMetadata? metadata = null, RasterWriteOptions? options = null) =>
        Begin(path, shape, metadata ?? new(), options ?? new(), isNew: true);

    /// <summary>Writes the whole of a source to a file.</summary>
    public static void Save(string path, IRasterSource source, RasterMetadata? metadata = null, RasterWriteOptions? options = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        using RasterWriter writer = Create(path, source.Shape, metadata, options);
        writer.WriteAll(source, cancellation);
        writer.Finish(cancellation: cancellation);
        writer.Commit();
    }

    /// <inheritdoc/>
    public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        window.RequireInside(Shape with { Bands = 1 }, values.Length);
        ArgumentOutOfRangeException.ThrowIfNegative(band);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(band, Shape.Bands);
        if (window.PixelCount > 0)
        {
            _writer.Write(window, band, values[..(int)window.PixelCount]);
        }
    }

    /// <summary>
    /// Compresses the image and adds its overviews, if the options ask for either, once every pixel has been written.
    /// <see cref="Commit"/> does so otherwise, on all threads.
    /// </summary>
    /// <param name="threads">Left out, one for each processor. Each holds under 4 MiB.</param>
    /// <param name="cancellation">Ends the work, which can then be started again.</param>
    public void Finish(int? threads = null, CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(Data.Handle.IsClosed, this);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(threads ?? 1, nameof(threads));
        _writer.Finish(new CompressionPass(threads ?? Environment.ProcessorCount, 0, null, cancellation));
    }

    /// <summary>Gives the image its name. Every pixel must have been written.</summary>
    public void Commit()
    {
        ObjectDisposedException.ThrowIf(Data.Handle.IsClosed, this);
        Finish();
        Publication.Commit([.. _writer.Finished], _writer.Stale);
        KeepPartial = false;
        Dispose();
    }

    /// <summary>Closes the image, and deletes it unless it was committed.</summary>
    public void Dispose() => _writer.Dispose();

    /// <summary>Continues the partial file that <see cref="Create"/> made with the same arguments.</summary>
    internal static RasterWriter Reopen(string path, RasterShape shape, RasterMetadata metadata, RasterWriteOptions options) =>
        Begin(path, shape, metadata, options, isNew: false);

    /// <summary>Starts or continues a factor file, which takes the factors of a cube in place of its bands.</summary>
    /// <param name="path">The VRT.</param>
    /// <param name="cube">The cube's size.</param>
    /// <param name="weights">For each of its bands, the weight of each factor.</param>
    /// <param name="metadata">The cube's.</param>
    /// <param name="options">The int16 step is only recorded, for expanding.</param>
    /// <param name="isNew">False to continue a partial file.</param>
    internal static RasterWriter OfFactors(string path, RasterShape cube, float[][] weights, RasterMetadata metadata, RasterWriteOptions options, bool isNew)
    {
        RequireFormat(path, cube, metadata, options);
        RasterShape shape = cube with { Bands = weights[0].Length };
        return Start(new FactorWriter(Stage(path, options, isNew), shape, weights, metadata, options), FactorWriter.DiskBytes(shape, options), isNew);
    }

    /// <summary>The files that an output of this name consists of, data first.</summary>
    internal static string[] FilesOf(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".tif" or ".tiff" => [path],
        ".vrt" => [path, FactorVrt.FactorsPathOf(path)],
        ".img" or ".bsq" or ".dat" or ".raw" or ".bin" or ".envi" or "" => [path, EnviWriter.HeaderPath(path)],
        ".hdr" => [Path.ChangeExtension(path, ".img"), Path.ChangeExtension(path, ".hdr")],
        _ => throw new FusionInputException(
            $"{path}: the extension picks the output's format; use .img for ENVI, .tif for GeoTIFF, or .vrt for the factors of a fused cube."),
    };

    /// <summary>What a killed run may leave of an output besides its partial files, and the next run replaces.</summary>
    internal static string[] ScratchFilesOf(string path) => IsEnvi(path) ? [] : [FileIdentity.Resolve(path) + GeoTiffWriter.PackedSuffix];

    /// <summary>The room that an output needs while it is written.</summary>
    internal static long DiskBytes(RasterShape shape, RasterWriteOptions options) =>
        options.IsPacked ? GeoTiffWriter.DiskBytes(shape, options) : shape.ValueCount * new SampleEncoder(options.Int16Scale).Type.Size();

    /// <summary>Refuses an output that could not be described in its format, before any long work.</summary>
    internal static void RequireFormat(string path, RasterShape shape, RasterMetadata metadata, RasterWriteOptions options)
    {
        Validate(path, shape, metadata, options);
        if (!IsEnvi(path))
        {
            GeoKeys.Require(path, metadata.Georeference);
        }
        else
        {
            EnviWriter.RequireWritable(FilesOf(path)[0]);
            _ = EnviHeaderOf(FilesOf(path)[0], shape, metadata, new SampleEncoder(null));
        }
    }

    internal void WriteAll(IRasterSource source, CancellationToken cancellation)
    {
        using var strips = new StripReader(source);
        while (strips.MoveNext())
        {
            cancellation.ThrowIfCancellationRequested();
            for (int band = 0; band < Shape.Bands; band++)
            {
                Write(strips.Window, band, strips.Band(band));
            }
        }
    }

    /// <summary>Waits until all that was written is on the disk.</summary>
    internal void FlushToDisk() => RandomAccess.FlushToDisk(Data.Handle);

    private static bool IsEnvi(string path) => FilesOf(path).Length > 1 && !FactorVrt.HasName(path);

    private static RasterWriter Begin(string path, RasterShape shape, RasterMetadata metadata, RasterWriteOptions options, bool isNew)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (FactorVrt.HasName(path))
        {
            throw new FusionInputException($"{path}: only a fusion writes factors; use .img for ENVI or .tif for GeoTIFF.");
        }

        RequireFormat(path, shape, metadata, options);
        string[] files = FilesOf(path);
        var encoder = new SampleEncoder(options.Int16Scale);
        (KeyValuePair<TiffTag, TiffField>[]? keys, string? sidecar) = !IsEnvi(path) ? GeoKeys.Of(path, metadata.Georeference) : default;
        Dictionary<TiffTag, TiffField>? tags = keys is null ? null : new([.. GeoTiffTags.Of(metadata, shape.Bands, encoder), .. keys]);
        string header = tags is null ? EnviHeaderOf(files[0], shape, metadata, encoder) : "";
        StagedFile data = Stage(files[0], options, isNew);
        ImageWriter writer = tags is null
            ? new EnviWriter(files[0], data, shape, encoder, header, options.Overwrite)
            : new GeoTiffWriter(data, shape, encoder, tags, options) { SidecarText = sidecar };
        return Start(writer, DiskBytes(shape, options), isNew);
    }

    private static StagedFile Stage(string path, RasterWriteOptions options, bool isNew)
    {
        StagedFile data = isNew ? StagedFile.Create(path, options.Overwrite) : StagedFile.Reopen(path, options.Overwrite);
        data.KeepPartial = !isNew;
        return data;
    }

    private static RasterWriter Start(ImageWriter writer, long diskBytes, bool isNew)
    {
        try
        {
            DiskSpace.Require(writer.Data.Path, isNew ? diskBytes : 0);
            writer.Start(isNew);
            return new RasterWriter(writer);
        }
        catch
        {
            writer.Dispose();
            throw;
        }
    }

    private static string EnviHeaderOf(string path, RasterShape shape, RasterMetadata metadata, SampleEncoder encoder) =>
        EnviHeaderText.Compose(path, shape, metadata, metadata.Georeference is { } place ? CoordinateSystems.ToEnvi(place) : null, encoder);

    private static void Validate(string path, RasterShape shape, RasterMetadata metadata, RasterWriteOptions options)
    {
        RasterLimits.Require(path, shape.Rows, shape.Columns, shape.Bands);
        int[] counts = [metadata.Wavelengths.Count, metadata.Widths.Count, metadata.BandNames.Count, metadata.BadBands.Count];
        string? fault = counts.Any(count => count != 0 && count != shape.Bands) ? $"each list of band metadata must be empty or have {shape.Bands} entries"
            : options.Int16Scale is { } scale && !(scale > 0 && float.IsNormal((float)scale)) ? "the int16 scale must be a positive number"
            : metadata.Georeference is { Transform.IsUsable: false } ? "the geotransform needs finite terms and pixels with an area"
            : !Enum.IsDefined(options.Compression) ? $"{options.Compression} is not a kind of compression"
            : options.IsPacked && IsEnvi(path)
                ? $"{Caller.Names("--compress, --overviews and --cog", "Compression, Overviews and CloudOptimized")} need a GeoTIFF; name the output .tif"
            : null;
        if (fault is not null)
        {
            throw new FusionInputException($"{path}: {fault}.");
        }
    }
}
