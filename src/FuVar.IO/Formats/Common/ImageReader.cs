using FuVar.IO.Samples;

namespace FuVar.IO.Formats;

/// <summary>One format's way to read an open image. The members mean what those of <c>RasterFile</c> do.</summary>
internal abstract class ImageReader(string format, RasterShape shape, SampleType sampleType) : IDisposable
{
    /// <summary>For a reader that shows others in another way: takes over what they hold and say.</summary>
    protected ImageReader(IReadOnlyList<ImageReader> parts, RasterShape shape, string note)
        : this(parts[0].Format, shape, SampleTypes.Common(parts.Select(part => part.SampleType)))
    {
        Metadata = parts[0].Metadata;
        Codings = [.. parts.SelectMany(part => part.Codings)];
        Notes = [.. parts[0].Notes, note];
        Files = parts[0].Files;
        IsSwath = parts[0].IsSwath;
        Decoders = [.. parts.SelectMany(part => part.Decoders)];
        ReadingBytes = parts.Sum(part => part.ReadingBytes);
    }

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

    public IReadOnlyList<DecoderMemory> Decoders { get; protected init; } = [];

    /// <summary>Reads a window that lies inside the image and is not empty. Several threads may call this at once.</summary>
    public abstract void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination);

    /// <inheritdoc cref="IDecodesAhead.Announce"/>
    public virtual void Announce(RasterWindow window, Reads reads)
    {
    }

    public abstract void Dispose();
}
