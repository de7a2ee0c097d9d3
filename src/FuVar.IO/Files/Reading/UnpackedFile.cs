using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace FuVar.IO.Files;

/// <summary>
/// A deflated file, unpacked into scratch space as far as it has been read. All who open it meanwhile share the one copy,
/// which goes when the last of them closes it.
/// </summary>
internal sealed class UnpackedFile : IDisposable
{
    private const int PieceBytes = 256 << 10, LargestUnchecked = 1 << 30;

    private static readonly Dictionary<string, UnpackedFile> InUse = [];

    private readonly Lock _unpacking = new();
    private readonly Crc32 _checksum = new();
    private readonly InputBytes _packed;
    private readonly Stream _stream;
    private readonly ScratchStore _store;
    private readonly string _name;
    private readonly uint? _expectedChecksum;
    private long _length, _available;
    private int _users;
    private string? _fault;

    private UnpackedFile(string name, InputBytes packed, Stream stream, long length, uint? checksum) =>
        (_name, _packed, _stream, _length, _expectedChecksum, _store) = (name, packed, stream, length, checksum, new ScratchStore(length));

    public static bool IsGzip(InputBytes bytes) => bytes.ReadStart(stackalloc byte[3]) is [0x1F, 0x8B, 8];

    /// <summary>A zip member, whose length and checksum are known. The key tells it from all other files and versions of it.</summary>
    public static InputBytes OpenDeflated(string key, string name, Func<InputBytes> open, long length, uint checksum) => Share(key, name, () =>
    {
        InputBytes packed = open();
        return new UnpackedFile(name, packed, new DeflateStream(new ByteStream(packed), CompressionMode.Decompress), length, checksum);
    });

    /// <summary>A gzip file, of which at most <paramref name="most"/> bytes are taken. Only unpacking it tells its length, so that is done now.</summary>
    public static InputBytes OpenGzip(string key, string name, Func<InputBytes> open, long most, Action? beforeUnpackingMuch = null)
    {
        Handle handle = Share(key, name, () =>
        {
            InputBytes packed = open();
            return new UnpackedFile(name, packed, new GZipStream(new ByteStream(packed), CompressionMode.Decompress), most, null);
        });
        try
        {
            // Images seldom pack to less than a quarter.
            long usual = Math.Min((4 * handle.File._packed.Length) + PieceBytes, LargestUnchecked);
            handle.File.UnpackTo(Math.Min(most, usual));
            if (Volatile.Read(ref handle.File._available) < handle.Length)
            {
                beforeUnpackingMuch?.Invoke();
            }

            handle.File.UnpackTo(most);
            return handle;
        }
        catch
        {
            handle.Dispose();
            throw;
        }
    }

    /// <summary>The unpacked length of a gzip file, up to a limit, found without keeping any of it.</summary>
    public static long MeasureGzip(InputBytes packed, long most)
    {
        using var stream = new GZipStream(new ByteStream(packed), CompressionMode.Decompress);
        byte[] piece = new byte[PieceBytes];
        long length = 0;
        try
        {
            while (length < most && stream.Read(piece) is > 0 and int count)
            {
                length += count;
            }
        }
        catch (InvalidDataException)
        {
            // Unpacking meets the same damage, and words it.
        }

        return length;
    }

    public void Dispose()
    {
        _stream.Dispose();
        _packed.Dispose();
        _store.Dispose();
    }

    private static Handle Share(string key, string name, Func<UnpackedFile> create)
    {
        lock (InUse)
        {
            UnpackedFile file = InUse.TryGetValue(key, out UnpackedFile? found) ? found : InUse[key] = create();
            file._users++;
            return new Handle(key, name, file);
        }
    }

    private void UnpackTo(long end)
    {
        if (Volatile.Read(ref _available) >= end)
        {
            return;
        }

        lock (_unpacking)
        {
            byte[] buffer = ArrayPool<byte>.Shared.Rent(PieceBytes);
            while (_fault is null && _available < Math.Min(end, _length))
            {
                // A piece that throws has left the stream ahead of the store, and nothing after it can be trusted.
                _fault = "an earlier read of it failed";
                _fault = UnpackPiece(buffer.AsSpan(0, (int)Math.Min(PieceBytes, _length - _available)));
            }

            ArrayPool<byte>.Shared.Return(buffer);
            if (_fault is not null)
            {
                throw new FusionInputException($"{_name} cannot be unpacked, and may be truncated or damaged: {_fault}.");
            }
        }
    }

    /// <returns>What is wrong, if anything.</returns>
    private string? UnpackPiece(Span<byte> piece)
    {
        int count;
        try
        {
            count = _stream.ReadAtLeast(piece, piece.Length, throwOnEndOfStream: false);
        }
        catch (InvalidDataException)
        {
            return "its compressed data is not valid";
        }

        _store.Write(_available, piece[..count]);
        _checksum.Append(_expectedChecksum is null ? [] : piece[..count]);
        long reached = _available + count;
        if (count < piece.Length)
        {
            if (_expectedChecksum is not null || !HasGzipEnd(reached))
            {
                return $"it breaks off after {reached} bytes";
            }

            _length = reached;
        }

        if (reached == _length && _expectedChecksum is { } expected && expected != _checksum.GetCurrentHashAsUInt32())
        {
            return "its checksum is wrong";
        }

        Volatile.Write(ref _available, reached);
        return null;
    }

    // GZipStream ends quietly where a file is cut short. A whole one ends with the length of its last part, modulo 2³².
    private bool HasGzipEnd(long length)
    {
        Span<byte> end = stackalloc byte[sizeof(uint)];
        _packed.Read(Math.Max(0, _packed.Length - end.Length), end);
        return BinaryPrimitives.ReadUInt32LittleEndian(end) <= length;
    }

    private sealed class Handle(string key, string name, UnpackedFile file) : InputBytes(name)
    {
        private int _closed;

        public UnpackedFile File => file;

        public override long Length => file._length;

        public override void Read(long offset, Span<byte> destination)
        {
            file.UnpackTo(offset >= 0 && destination.Length <= Length - offset
                ? offset + destination.Length
                : throw new FusionInputException($"{Name} is truncated: it holds only {Length} bytes."));
            file._store.Read(offset, destination);
        }

        public override void Dispose()
        {
            lock (InUse)
            {
                if (Interlocked.Exchange(ref _closed, 1) == 0 && --file._users == 0)
                {
                    InUse.Remove(key);
                    file.Dispose();
                }
            }
        }
    }
}
