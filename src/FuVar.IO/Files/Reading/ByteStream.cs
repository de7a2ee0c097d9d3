namespace FuVar.IO.Files;

/// <summary>A run of an input's bytes as a stream, for decompressors and parsers. Disposing it leaves the input open.</summary>
internal sealed class ByteStream(InputBytes bytes, long start, long length) : Stream
{
    public ByteStream(InputBytes bytes)
        : this(bytes, 0, bytes.Length)
    {
    }

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => length;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = Position < 0 || Position >= length ? 0 : (int)Math.Min(buffer.Length, length - Position);
        if (count > 0)
        {
            bytes.Read(start + Position, buffer[..count]);
            Position += count;
        }

        return count;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => length };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
