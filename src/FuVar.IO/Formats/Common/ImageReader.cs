using FuVar.IO.Samples;

namespace FuVar.IO.Formats;

/// <summary>One format's way to read an open image. The members mean what those of <c>RasterFile</c> do.</summary>
internal abstract class ImageReader(string format, RasterShape shape, SampleType sampleType) : IDisposable
{
    public string Format => format;

    public RasterShape Shape => shape;

    public SampleType SampleType => sampleType;

    public RasterMetadata Metadata { get; protected init; } = new();

    /// <summary>As the file declares them.</summary>
    public IReadOnlyList<BandCoding> Codings { get; protected init; } = [];

    public IReadOnlyList<string> Notes { get; protected init; } = [];

    public IReadOnlyList<string> Files { get; protected init; } = [];

    public bool IsSwath { get; protected init; }

    public long ReadingBytes { get; protected init; }

    /// <summary>Reads a window that lies inside the image and is not empty. Several threads may call this at once.</summary>
    public abstract void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination);

    /// <inheritdoc cref="IDecodesAhead.DecodeAhead"/>
    public virtual void DecodeAhead(RasterWindow window)
    {
    }

    public abstract void Dispose();
}
