using System.Buffers;
using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.IO.Samples;

namespace FuVar.IO.Formats;

/// <summary>One format's way to fill a staged file, band after band unless it says otherwise. The members mean what those of <c>RasterWriter</c> do.</summary>
internal abstract class ImageWriter(StagedFile data, RasterShape shape, SampleEncoder encoder) : IDisposable
{
    protected const int PieceValues = 128 << 10;

    private const int SampleSide = 24;

    // GDAL would apply the replaced image's statistics, metadata, overviews and mask to the new one.
    private static readonly string[] Sidecars = [".aux.xml", ".ovr", ".msk", ".msk.ovr"];

    public StagedFile Data => data;

    public RasterShape Shape => shape;

    public SampleEncoder Encoder => encoder;

    /// <summary>The pixels of a band that lie together in the file, and are best written at once.</summary>
    public virtual (int Rows, int Columns) Tile => (shape.Rows, shape.Columns);

    /// <summary>The files to be published after <see cref="Finish"/>, the one that users open first.</summary>
    public abstract IEnumerable<StagedFile> Finished { get; }

    /// <summary>The files that go when those are published.</summary>
    public virtual IEnumerable<string> Stale => Finished.SelectMany(file => Sidecars.Select(ending => file.Path + ending));

    /// <summary>A bound on the pieces that <see cref="Finish"/> has yet to share out.</summary>
    public virtual long CompressionSteps => 0;

    /// <summary>What the format has lost of the values, once it is finished.</summary>
    public virtual IEnumerable<string> Warnings => encoder.Clipped == 0 ? [] :
    [
        $"{encoder.Clipped} values of {data.Path} did not fit in int16 and were clipped; "
            + $"give a larger {Caller.Names("--output-scale", "Int16Scale")}, or write float32. [int16-clipped]",
    ];

    /// <summary>Lays out a new file, or takes up one that was laid out before.</summary>
    public abstract void Start(bool isNew);

    /// <summary>Writes a window that lies inside the image and is not empty. Several threads may call this at once.</summary>
    public virtual void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        int run = window.Columns == shape.Columns ? values.Length : window.Columns;
        for (int start = 0, row = window.Row; start < values.Length; start += run, row++)
        {
            WriteRun(OffsetOf(band, row, window.Column), values.Slice(start, run));
        }
    }

    public virtual void Finish(CompressionPass pass)
    {
    }

    /// <summary>Reads back a lattice of a band's values, with NaN for nodata.</summary>
    public virtual float[] Sample(int band)
    {
        float[] values = new float[SampleSide * SampleSide];
        Span<byte> stored = stackalloc byte[encoder.Type.Size()];
        for (int point = 0; point < values.Length; point++)
        {
            long offset = OffsetOf(band, Along(shape.Rows, point / SampleSide), Along(shape.Columns, point % SampleSide));
            InputFile.ReadExactly(data.Handle, data.PartialPath, offset, stored);
            float number = encoder.Type == SampleType.Int16 ? MemoryMarshal.Read<short>(stored) : MemoryMarshal.Read<float>(stored);
            values[point] = number == encoder.NoData ? float.NaN : (float)(number * encoder.Scale);
        }

        return values;

        static int Along(long length, int step) => (int)(length * ((2 * step) + 1) / (2 * SampleSide));
    }

    public virtual void Dispose() => data.Dispose();

    protected virtual long OffsetOf(int band, int row, int column) => (((((long)band * shape.Rows) + row) * shape.Columns) + column) * encoder.Type.Size();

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
