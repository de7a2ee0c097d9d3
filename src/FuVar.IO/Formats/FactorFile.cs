using FuVar.IO.Factors;
using FuVar.IO.Files;

namespace FuVar.IO;

/// <summary>A cube that a run stored as factors, in NAME.vrt. Any window and any bands are expanded as they are read.</summary>
public sealed class FactorFile : IRasterSource, IDisposable
{
    private readonly FactorRaster _reader;
    private readonly BandCoding[] _codings;
    private bool _closed;

    private FactorFile(FactorRaster reader) => (_reader, _codings) = (reader, [.. reader.Codings]);

    /// <summary>The cube's size.</summary>
    public RasterShape Shape => _reader.Shape;

    /// <summary>Wavelengths, band names and the place on the map.</summary>
    public RasterMetadata Metadata => _reader.Metadata;

    /// <summary>The numbers that are stored for each pixel.</summary>
    public int FactorCount => _reader.FactorCount;

    /// <summary>The VRT and its GeoTIFF.</summary>
    public IReadOnlyList<string> Files => _reader.Files;

    internal double? Int16Scale => _reader.Vrt.Int16Scale;

    /// <summary>Opens the VRT. <see cref="RasterFile"/> opens it too, and reads all bands.</summary>
    /// <exception cref="FusionInputException">The file is missing, damaged, from a later release, or no factor file.</exception>
    public static FactorFile Open(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return new FactorFile(FactorRaster.TryOpen(path) ?? throw (File.Exists(path)
            ? new FusionInputException($"{path} is not a factor file: name the .vrt that a fusion wrote. One that was edited can be read with GDAL.")
            : InputFile.Missing(path)));
    }

    /// <inheritdoc/>
    public void Read(RasterWindow window, Span<float> destination) => Read(window, [.. Enumerable.Range(0, Shape.Bands)], destination);

    /// <summary>Reads some bands, counted from zero, in the given order. Several threads may call this at once.</summary>
    public void Read(RasterWindow window, ReadOnlySpan<int> bands, Span<float> destination)
    {
        ObjectDisposedException.ThrowIf(_closed, this);
        window.RequireInside(Shape with { Bands = bands.Length }, destination.Length);
        if (bands.ContainsAnyExceptInRange(0, Shape.Bands - 1))
        {
            throw new ArgumentException($"The cube's bands count from 0 to {Shape.Bands - 1}.", nameof(bands));
        }

        if (window.PixelCount > 0 && bands.Length > 0)
        {
            _reader.Read(window, bands, _codings, destination);
        }
    }

    /// <summary>Closes the files.</summary>
    public void Dispose()
    {
        if (!Interlocked.Exchange(ref _closed, true))
        {
            _reader.Dispose();
        }
    }
}
