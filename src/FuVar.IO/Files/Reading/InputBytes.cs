using Microsoft.Win32.SafeHandles;

namespace FuVar.IO.Files;

/// <summary>The bytes of a file or of an archive's member, read by position so that any number of threads can share them.</summary>
internal abstract class InputBytes(string name) : IDisposable
{
    public string Name => name;

    public abstract long Length { get; }

    /// <summary>Opens a file, or a member named as in <c>product.zip/folder/image.tif</c>.</summary>
    public static InputBytes Open(string name) =>
        !File.Exists(name) && Archive.Locate(name) is var (archive, entry) ? archive.Open(entry, name) : new OnDisk(name, InputFile.Open(name));

    /// <summary>A file that its owner keeps open, and closes.</summary>
    public static InputBytes Borrow(string name, SafeFileHandle file) => new OnDisk(name, file);

    public abstract void Read(long offset, Span<byte> destination);

    /// <summary>The first bytes, or all if there are fewer.</summary>
    public Span<byte> ReadStart(Span<byte> buffer)
    {
        buffer = buffer[..(int)Math.Min(buffer.Length, Length)];
        Read(0, buffer);
        return buffer;
    }

    /// <summary>A part, which closes these bytes when it is disposed.</summary>
    public InputBytes Slice(string partName, long offset, long length) => new Part(partName, this, offset, length);

    public abstract void Dispose();

    private sealed class OnDisk : InputBytes
    {
        private readonly SafeFileHandle _file;

        public OnDisk(string path, SafeFileHandle file)
            : base(path)
        {
            _file = file;
            try
            {
                Length = RandomAccess.GetLength(_file);
            }
            catch (NotSupportedException error)
            {
                _file.Dispose();
                throw new FusionInputException($"{path} is a pipe; an image is read more than once, so it must be a file.", error);
            }
        }

        public override long Length { get; }

        public override void Read(long offset, Span<byte> destination) => InputFile.ReadExactly(_file, Name, offset, destination);

        public override void Dispose() => _file.Dispose();
    }

    private sealed class Part(string name, InputBytes whole, long start, long length) : InputBytes(name)
    {
        public override long Length => length;

        public override void Read(long offset, Span<byte> destination) => whole.Read(
            offset >= 0 && destination.Length <= length - offset
                ? start + offset
                : throw new FusionInputException($"{Name} is truncated: it holds only {length} bytes."),
            destination);

        public override void Dispose() => whole.Dispose();
    }
}
