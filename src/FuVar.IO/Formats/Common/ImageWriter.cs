using System.Buffers;
using FuVar.IO.Files;
using FuVar.IO.Samples;

namespace FuVar.IO.Formats;

/// <summary>One format's way to fill a staged file. The members mean what those of <c>RasterWriter</c> do.</summary>
internal abstract class ImageWriter(StagedFile data, RasterShape shape, SampleEncoder encoder) : IDisposable
{
    protected const int PieceValues = 128 << 10;

    public StagedFile Data => data;

    public RasterShape Shape => shape;

    public SampleEncoder Encoder => encoder;

    /// <summary>Lays out a new file, or takes up one that was laid out before.</summary>
    public abstract void Start(bool isNew);

    /// <summary>Writes a window that lies inside the image and is not empty. Several threads may call this at once.</summary>
    public abstract void Write(RasterWindow window, int band, ReadOnlySpan<float> values);

    public virtual void Finish(int threads, CancellationToken cancellation)
    {
    }

    public abstract void Publish();

    public virtual void Dispose() => data.Dispose();

    protected void WriteRun(long offset, ReadOnlySpan<float> values)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(PieceValues * sizeof(float));
        for (int start = 0; start < values.Length; start += PieceValues)
        {
            ReadOnlySpan<float> piece = values.Slice(start, Math.Min(PieceValues, values.Length - start));
            data.Write(offset + ((long)start * encoder.Type.Size()), encoder.Encode(piece, buffer));
        }

        ArrayPool<byte>.Shared.Return(buffer);
    }
}
