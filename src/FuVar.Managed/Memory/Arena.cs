using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using static System.FormattableString;

namespace FuVar.Memory;

/// <summary>
/// One thread's stack of native scratch memory, aligned to cache lines. Taking from it costs a few instructions and
/// no managed allocation, and what a scope gives back is reused.
/// </summary>
internal sealed unsafe class Arena : IDisposable
{
    private const int Alignment = 64;

    // Each further block is at least half of all that is in use, so memory runs out long before these do.
    private const int MaximumBlocks = 256;

    // All bits set is NaN in both precisions, −1 as an index and a pointer to nowhere.
    private const byte Poison = 0xFF;

    // Large enough that the C allocator maps it on its own: untouched pages cost nothing and freeing returns them.
    // Under a limit on address space they do cost.
    private static readonly long SmallestBlock = AddressSpace.Free() is null ? 48 << 20 : 1 << 20;

    private readonly (nint Start, long Size)[] _blocks = new (nint, long)[MaximumBlocks];
    private readonly bool _checked;
    private Mark _top;
    private long _reserved = long.MaxValue;

    public Arena()
        : this(ChecksAll)
    {
    }

    /// <param name="isChecked">For tests: uncleared and released memory reads as NaN, and taking more than was reserved throws.</param>
    public Arena(bool isChecked) => _checked = isChecked;

    ~Arena() => FreeBlocks();

    /// <summary>Whether every arena of the process is checked, which FUVAR_CHECK_ARENAS=1 asks for.</summary>
    public static bool ChecksAll { get; } = Environment.GetEnvironmentVariable("FUVAR_CHECK_ARENAS") == "1";

    /// <summary>The most bytes that were in use at once.</summary>
    public long PeakBytes { get; private set; }

    /// <summary>Unless it is null, gives what is thrown in place of taking more than was reserved.</summary>
    public Func<Exception>? Overrun { get; set; }

    /// <summary>Makes an empty arena one block of at least this size, so that growth leaves no gaps.</summary>
    public void Reserve(long bytes)
    {
        _reserved = bytes;
        if (_top.InUse == 0 && _blocks[0].Size < bytes)
        {
            FreeBlocks();
            Replace(0, bytes);
        }
    }

    /// <summary>Gives back, when disposed, everything taken since.</summary>
    public ArenaScope Scope() => new(this, _top);

    public Slab<T> Take<T>(int count)
        where T : unmanaged
    {
        Slab<T> slab = TakeUncleared<T>(count);
        slab.Span.Clear();
        return slab;
    }

    public Slab<T> TakeUncleared<T>(int count)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        long bytes = (((long)count * sizeof(T)) + Alignment - 1) & -Alignment;
        (int block, long offset, long inUse) = _top;
        if (inUse + bytes > _reserved && Overrun is not null)
        {
            throw Overrun();
        }

        if (offset + bytes > _blocks[block].Size)
        {
            (block, offset) = (offset == 0 ? block : block + 1, 0);
            if (_blocks[block].Size < bytes)
            {
                Replace(block, Math.Max(bytes, inUse / 2));
            }
        }

        _top = new Mark(block, offset + bytes, inUse + bytes);
        PeakBytes = Math.Max(PeakBytes, _top.InUse);
        if (_checked)
        {
            CheckTaken(_blocks[block].Start + (nint)offset, bytes);
        }

        return new Slab<T>((T*)(_blocks[block].Start + offset), count);
    }

    public Slab<T> Copy<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        Slab<T> slab = TakeUncleared<T>(values.Length);
        values.CopyTo(slab);
        return slab;
    }

    public Matrix Matrix(int rows, int columns) => new(Take<double>(checked(rows * columns)), rows, columns);

    public Matrix Identity(int size)
    {
        Matrix identity = Matrix(size, size);
        identity.AddToDiagonal(1);
        return identity;
    }

    public Matrix Copy(Matrix matrix) => new(Copy<double>(matrix.Values), matrix.Rows, matrix.Columns);

    public Image Image(int rows, int columns, int channels)
    {
        Image image = ImageUncleared(rows, columns, channels);
        image.Values.Span.Clear();
        return image;
    }

    /// <summary>An image whose every float, padding included, the caller is about to write.</summary>
    public Image ImageUncleared(int rows, int columns, int channels) =>
        new(TakeUncleared<float>(checked(rows * columns * Memory.Image.StrideOf(channels))), rows, columns, channels);

    /// <summary>A row of pixels, one for each row of a matrix.</summary>
    public Image ImageOf(Matrix pixels)
    {
        Image image = Image(1, pixels.Rows, pixels.Columns);
        for (int i = 0; i < pixels.Rows; i++)
        {
            TensorPrimitives.ConvertTruncating<double, float>(pixels.Row(i), image.Pixel(i));
        }

        return image;
    }

    public Image Copy(Image image) => new(Copy<float>(image.Values), image.Rows, image.Columns, image.Channels);

    public void Dispose()
    {
        FreeBlocks();
        GC.SuppressFinalize(this);
    }

    private void CheckTaken(nint start, long bytes)
    {
        if (_top.InUse > _reserved)
        {
            throw new InvalidOperationException(Invariant($"The arena holds {_top.InUse} bytes, but its stated needs are {_reserved}."));
        }

        NativeMemory.Fill((void*)start, (nuint)bytes, Poison);
    }

    private void Release(Mark mark)
    {
        for (int block = mark.Block; _checked && block <= _top.Block; block++)
        {
            long first = block == mark.Block ? mark.Offset : 0, end = block == _top.Block ? _top.Offset : _blocks[block].Size;
            NativeMemory.Fill((void*)(_blocks[block].Start + first), (nuint)Math.Max(end - first, 0), Poison);
        }

        _top = mark;
    }

    private void Replace(int block, long bytes)
    {
        NativeMemory.AlignedFree((void*)_blocks[block].Start);
        _blocks[block] = default;
        long size = Math.Max(bytes, SmallestBlock);
        try
        {
            _blocks[block] = ((nint)NativeMemory.AlignedAlloc((nuint)size, HugePages.Size), size);
        }
        catch (OutOfMemoryException refusal)
        {
            throw new InsufficientMemoryException(
                Invariant($"The system refused {size >> 20} MiB of working memory. Use fewer threads or a lower memory limit, or raise ulimit -v."), refusal);
        }

        HugePages.Prefer(_blocks[block].Start, size);
    }

    private void FreeBlocks()
    {
        foreach ((nint start, _) in _blocks)
        {
            NativeMemory.AlignedFree((void*)start);
        }

        Array.Clear(_blocks);
        _top = default;
    }

    internal readonly record struct Mark(int Block, long Offset, long InUse);

    internal readonly ref struct ArenaScope(Arena arena, Mark mark)
    {
        public void Dispose() => arena.Release(mark);
    }
}
