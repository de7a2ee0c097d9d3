using FuVar.IO.Samples;

namespace FuVar.IO.Formats;

/// <summary>One way to get at an image's pixels, apart from its metadata.</summary>
internal abstract class StoredPixels : IDisposable
{
    /// <summary>A bound on the memory that reading holds.</summary>
    public abstract long MemoryBytes { get; }

    /// <summary>The part of that which is held only while a block is decoded; null if none is.</summary>
    public abstract DecoderMemory? Decoders { get; }

    /// <inheritdoc cref="ImageReader.Read"/>
    public abstract void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination);

    /// <inheritdoc cref="ImageReader.Announce"/>
    public abstract void Announce(RasterWindow window, Reads reads);

    public abstract void Dispose();
}
