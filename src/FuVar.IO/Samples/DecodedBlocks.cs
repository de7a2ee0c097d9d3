using FuVar.IO.Files;

namespace FuVar.IO.Samples;

/// <summary>Gives the stored numbers of all bands of a block, in order and in this machine's byte order.</summary>
internal delegate void StoredBlockDecoder(RasterWindow block, ref BlockOutput output);

/// <summary>Where a decoder puts a block, piece after piece.</summary>
internal struct BlockOutput(ScratchStore store, long offset)
{
    public void Append(ReadOnlySpan<byte> bytes)
    {
        store.Write(offset, bytes);
        offset += bytes.Length;
    }
}

/// <summary>
/// An image that is costly to decode. A block is decoded by the first thread that reads it, beside those that other
/// threads decode, and is kept in the file's own type of number, since a fusion reads it a few rows at a time and more than once.
/// </summary>
internal sealed class DecodedBlocks : IDisposable
{
    private const long Taken = -1;

    private readonly RasterShape _shape;
    private readonly (int Rows, int Columns) _block;
    private readonly SampleType _type;
    private readonly BandAxis _bandAxis;
    private readonly DecoderMemory _memory;
    private readonly StoredBlockDecoder _decode;
    private readonly ScratchStore _store;

    // Where each decoded block starts in the store. It is also the monitor on which readers wait.
    private readonly Dictionary<(int Row, int Column), long> _starts = [];
    private readonly RasterWindow _extent;
    private DecodedBlocks? _wanted;
    private long _used;

    /// <param name="shape">The image's size.</param>
    /// <param name="block">The rows and columns of a block.</param>
    /// <param name="type">The kind of number that the decoder gives.</param>
    /// <param name="bandAxis">The order in which it gives them.</param>
    /// <param name="memory">Admits decoders. It is disposed with the blocks.</param>
    /// <param name="decode">Gives a block.</param>
    public DecodedBlocks(RasterShape shape, (int Rows, int Columns) block, SampleType type, BandAxis bandAxis, DecoderMemory memory, StoredBlockDecoder decode)
    {
        (_shape, _block, _type, _bandAxis, _memory, _decode) = (shape, block, type, bandAxis, memory, decode);
        _store = new ScratchStore(shape.ValueCount * type.Size());
        _extent = shape.Extent;
    }

    private DecodedBlocks(DecodedBlocks all, RasterWindow extent)
        : this(all._shape, all._block, all._type, all._bandAxis, all._memory, all._decode) => _extent = extent;

    /// <summary>Whether the decoder takes less time for a part of a block.</summary>
    public bool DecodesParts { get; init; }

    public long MemoryBytes => _memory.Share + _store.MemoryBytes;

    public DecoderMemory Decoders => _memory;

    /// <summary>How much has been decoded.</summary>
    public long StoredBytes => Interlocked.Read(ref _used) + (_wanted?.StoredBytes ?? 0);

    /// <inheritdoc cref="IDecodesAhead.Announce"/>
    public void Announce(RasterWindow window, Reads reads)
    {
        if (reads == Reads.Next)
        {
            Holding(window).DecodeAhead(window);
        }
        else if (DecodesParts && StoredBytes == 0 && window != _extent)
        {
            _wanted = new DecodedBlocks(this, window);
        }
    }

    public void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination)
    {
        DecodedBlocks blocks = Holding(window);
        blocks.DecodeAhead(window);
        var parts = new TiledWindow(window, _block);
        for (int part = 0; part < parts.Count; part++)
        {
            RasterWindow block = blocks.BlockOf(parts[part]);
            new RawBlock(blocks._store, blocks.Await(block), block, _shape.Bands, _type, _bandAxis).Read(codings, new Planes(window, destination));
        }
    }

    public void Dispose()
    {
        _memory.Dispose();
        _store.Dispose();
        _wanted?.Dispose();
    }

    private DecodedBlocks Holding(RasterWindow window) => _wanted is { } wanted && wanted._extent.Intersect(window) == window ? wanted : this;

    private void DecodeAhead(RasterWindow window)
    {
        var parts = new TiledWindow(window, _block);
        for (int part = 0; part < parts.Count; part++)
        {
            RasterWindow block = BlockOf(parts[part]);
            if (TryTake(block))
            {
                Decode(block);
            }
        }
    }

    private RasterWindow BlockOf(RasterWindow part) =>
        new RasterWindow(part.Row / _block.Rows * _block.Rows, part.Column / _block.Columns * _block.Columns, _block.Rows, _block.Columns).Intersect(_extent);

    private bool TryTake(RasterWindow block)
    {
        lock (_starts)
        {
            return _starts.TryAdd((block.Row, block.Column), Taken);
        }
    }

    private long Await(RasterWindow block)
    {
        while (true)
        {
            lock (_starts)
            {
                while (!_starts.TryAdd((block.Row, block.Column), Taken))
                {
                    if (_starts[(block.Row, block.Column)] is not Taken and long start)
                    {
                        return start;
                    }

                    Monitor.Wait(_starts);
                }
            }

            // The thread that had it failed. This one meets the same fault, and so reports it too.
            Decode(block);
        }
    }

    private void Decode(RasterWindow block)
    {
        // A store in memory has room for each block once only, so there a block's place does not depend on what failed before.
        long bytes = block.PixelCount * _shape.Bands * _type.Size(), end = Interlocked.Add(ref _used, bytes);
        long start = _store.MemoryBytes == 0
            ? end - bytes
            : (((long)(block.Row - _extent.Row) * _extent.Columns) + ((long)(block.Column - _extent.Column) * block.Rows)) * _shape.Bands * _type.Size();
        bool decoded = false;
        try
        {
            using (_memory.Admit())
            {
                var output = new BlockOutput(_store, start);
                _decode(block, ref output);
            }

            decoded = true;
        }
        finally
        {
            lock (_starts)
            {
                _starts.Remove((block.Row, block.Column));
                if (decoded)
                {
                    _starts.Add((block.Row, block.Column), start);
                }

                Monitor.PulseAll(_starts);
            }
        }
    }
}
