using System.Runtime.InteropServices;

namespace FuVar.IO.Samples;

/// <summary>Computes some bands of one block, band after band. It is never called by two threads at once.</summary>
internal delegate void BlockDecoder(RasterWindow block, int firstBand, int bandCount, Span<float> destination);

/// <summary>An image that is costly to compute. Each block is computed when it is first read, and never again.</summary>
internal sealed class BlockCache : IRasterSource, IDecodesAhead, IDisposable
{
    private readonly RasterShape _batch;
    private readonly BlockDecoder _compute;
    private readonly DecodedBlocks _blocks;
    private readonly BandCoding[] _unchanged;
    private float[]? _values;

    /// <param name="shape">The image's size.</param>
    /// <param name="batch">The size of a block, and how many of its bands to compute at a time.</param>
    /// <param name="compute">Gives the values.</param>
    public BlockCache(RasterShape shape, RasterShape batch, BlockDecoder compute)
    {
        _batch = new RasterShape(Math.Min(batch.Rows, shape.Rows), Math.Min(batch.Columns, shape.Columns), Math.Min(batch.Bands, shape.Bands));
        (Shape, _compute, _unchanged) = (shape, compute, [.. Enumerable.Repeat(new BandCoding(1, 0, null), shape.Bands)]);
        var memory = new DecoderMemory(BatchValues * sizeof(float), shape.Bands, isSerial: true);
        _blocks = new DecodedBlocks(shape, (_batch.Rows, _batch.Columns), SampleType.Float32, BandAxis.First, memory, Compute);
    }

    public RasterShape Shape { get; }

    public long BatchValues => _batch.ValueCount;

    public long MemoryBytes => _blocks.MemoryBytes;

    public void Read(RasterWindow window, Span<float> destination)
    {
        if (window.PixelCount > 0)
        {
            _blocks.Read(window, _unchanged, destination);
        }
    }

    public void Announce(RasterWindow window, Reads reads) => _blocks.Announce(window, reads);

    public void Dispose() => _blocks.Dispose();

    private void Compute(RasterWindow block, ref BlockOutput output)
    {
        _values ??= GC.AllocateUninitializedArray<float>((int)BatchValues);
        for (int band = 0; band < Shape.Bands; band += _batch.Bands)
        {
            int count = Math.Min(_batch.Bands, Shape.Bands - band);
            Span<float> values = _values.AsSpan(0, (int)block.PixelCount * count);
            _compute(block, band, count, values);
            output.Append(MemoryMarshal.AsBytes(values));
        }
    }
}
