using Microsoft.Win32.SafeHandles;

namespace FuVar.IO.Files;

/// <summary>Room for decoded bytes: memory if they are few, else a temporary file that no crash can leave behind.</summary>
/// <param name="capacity">The most that will be written.</param>
/// <param name="folder">Where the file goes; left out, the system's temporary folder.</param>
internal sealed class ScratchStore(long capacity, string? folder = null) : InputBytes("A temporary file")
{
    private const int MostInMemory = 8 << 20;

    private readonly Lock _creating = new();
    private byte[]? _memory;
    private SafeFileHandle? _file;

    public override long Length => capacity;

    public long MemoryBytes => capacity <= MostInMemory ? capacity : 0;

    /// <summary>Threads may write different parts at once, while others read what was written before.</summary>
    public void Write(long offset, ReadOnlySpan<byte> bytes)
    {
        try
        {
            Create();
            if (_memory is not null)
            {
                bytes.CopyTo(_memory.AsSpan((int)offset));
                return;
            }

            RandomAccess.Write(_file!, bytes, offset);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new IOException(
                folder is null
                    ? $"A decoded copy of an input could not be kept in {Path.GetTempPath()}; set TMPDIR to a folder with more room. {error.Message}"
                    : $"A temporary file could not be kept in {folder}. {error.Message}",
                error);
        }
    }

    public override void Read(long offset, Span<byte> destination)
    {
        if (_memory is not null)
        {
            _memory.AsSpan((int)offset, destination.Length).CopyTo(destination);
        }
        else if (!destination.IsEmpty)
        {
            InputFile.ReadExactly(_file!, Name, offset, destination);
        }
    }

    public override void Dispose() => _file?.Dispose();

    private void Create()
    {
        lock (_creating)
        {
            if (capacity <= MostInMemory)
            {
                _memory ??= GC.AllocateUninitializedArray<byte>((int)capacity);
            }
            else if (_file is null)
            {
                string path = folder is null ? Path.GetTempFileName() : Path.Join(folder, $".fuvar-{Guid.NewGuid():N}");
                _file = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Delete);
                File.Delete(path);
            }
        }
    }
}
