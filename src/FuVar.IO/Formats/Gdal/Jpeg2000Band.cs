using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FuVar.IO.Files;
using static System.Buffers.Binary.BinaryPrimitives;
using static FuVar.IO.Gdal.OpenJpegApi;

namespace FuVar.IO.Gdal;

/// <summary>
/// Decodes one band of 16-bit JPEG 2000, as Sentinel-2 has, straight through OpenJPEG, which unlike GDAL can decode a part of a tile.
/// Anything unusual is left to GDAL, which also words what is wrong.
/// </summary>
internal sealed unsafe class Jpeg2000Band : IDisposable
{
    // Most of what is read through the buffer are the heads of tiles that are skipped.
    private const int BufferBytes = 4096;

    private const int MostBoxes = 64;

    private readonly InputBytes _file;
    private readonly long _start, _length;

    private Jpeg2000Band(InputBytes file, long start, long length) => (_file, _start, _length) = (file, start, length);

    /// <summary>Null unless the file is whole, and has the size and the tiles that GDAL found.</summary>
    public static Jpeg2000Band? TryOpen(string path, RasterShape shape, RasterShape tile)
    {
        if (shape.Bands > 1 || NativeLibraries.OpenJpeg == 0)
        {
            return null;
        }

        InputBytes file = InputBytes.Open(path);
        Jpeg2000Band? band = null;
        try
        {
            return band = FindCodestream(file) is var (start, length) && IsPlain(file, start, length, shape, tile) ? new(file, start, length) : null;
        }
        finally
        {
            (band is null ? file : null)?.Dispose();
        }
    }

    /// <summary>Any number of threads may call this at once.</summary>
    public bool TryDecode(RasterWindow window, Span<byte> destination)
    {
        var reading = new Reading(new ByteStream(_file, _start, _length));
        using var handle = new GCHandle<Reading>(reading);
        nint state = GCHandle<Reading>.ToIntPtr(handle), codec = opj_create_decompress(BareCodestream), stream = opj_stream_create(BufferBytes, isInput: 1);
        Image* image = null;
        try
        {
            if (codec == 0 || stream == 0)
            {
                return false;
            }

            opj_stream_set_user_data(stream, state, free: 0);
            opj_stream_set_user_data_length(stream, (ulong)_length);
            opj_stream_set_read_function(stream, &Read);
            opj_stream_set_skip_function(stream, &Skip);
            opj_stream_set_seek_function(stream, &Seek);
            byte* parameters = stackalloc byte[ParameterBytes];
            opj_set_default_decoder_parameters(parameters);

            // Without threads of its own it works on the caller's. A build that has none refuses the call.
            bool ready = opj_set_warning_handler(codec, &Warn, state) != 0 && opj_setup_decoder(codec, parameters) != 0;
            _ = opj_codec_set_threads(codec, 0);
            if (!ready || opj_read_header(stream, codec, &image) == 0
                || opj_set_decode_area(codec, image, window.Column, window.Row, window.EndColumn, window.EndRow) == 0
                || opj_decode(codec, stream, image) == 0 || reading.IsInDoubt
                || image->Components->Values is null || image->Components->Rows != window.Rows || image->Components->Columns != window.Columns)
            {
                return false;
            }

            var values = new ReadOnlySpan<int>(image->Components->Values, (int)window.PixelCount);
            TensorPrimitives.ConvertTruncating(values, MemoryMarshal.Cast<byte, short>(destination));
            return true;
        }
        finally
        {
            opj_image_destroy(image);
            opj_stream_destroy(stream);
            opj_destroy_codec(codec);
        }
    }

    public void Dispose() => _file.Dispose();

    /// <summary>A box starts with its length and its name. A length of 0 runs to the end, and one of 1 is followed by the true one.</summary>
    private static (long Start, long Length)? FindCodestream(InputBytes file)
    {
        Span<byte> head = stackalloc byte[16];
        for (long start = 0, box = 0; box < MostBoxes && start <= file.Length - head.Length; box++)
        {
            file.Read(start, head);
            (long length, int skipped) = ReadUInt32BigEndian(head) switch
            {
                0 => (file.Length - start, 8),
                1 => (ReadInt64BigEndian(head[8..]), 16),
                uint given => (given, 8),
            };
            if (length < skipped || length > file.Length - start)
            {
                break;
            }

            if (head[4..].StartsWith("jp2c"u8))
            {
                return (start + skipped, length - skipped);
            }

            start += length;
        }

        return null;
    }

    /// <summary>Reads the SIZ segment that opens a codestream, and the marker that ends it.</summary>
    private static bool IsPlain(InputBytes file, long start, long length, RasterShape shape, RasterShape tile)
    {
        const uint Opening = 0xFF4F_FF51, Ending = 0xFFD9;
        byte[] head = new byte[45], tail = new byte[2];
        if (length < head.Length)
        {
            return false;
        }

        file.Read(start, head);
        file.Read(start + length - tail.Length, tail);
        long At(int offset) => ReadUInt32BigEndian(head.AsSpan(offset));
        return At(0) == Opening && ReadUInt16BigEndian(tail) == Ending
            && (At(8), At(12)) == (shape.Columns, shape.Rows) && (At(16), At(20), At(32), At(36)) == (0, 0, 0, 0)
            && Math.Min(At(24), shape.Columns) <= tile.Columns && Math.Min(At(28), shape.Rows) <= tile.Rows
            && head[40..] is [0, 1, byte depth, 1, 1] && (depth & 0x7F) + 1 is > 8 and <= 16;
    }

    private static Reading Of(nint state) => GCHandle<Reading>.FromIntPtr(state).Target;

    [UnmanagedCallersOnly]
    private static void Warn(nint message, nint state) => Of(state).IsInDoubt = true;

    [UnmanagedCallersOnly]
    private static nuint Read(byte* buffer, nuint bytes, nint state)
    {
        try
        {
            return Of(state).Bytes.Read(new Span<byte>(buffer, (int)Math.Min(bytes, int.MaxValue))) is > 0 and int read ? (nuint)read : nuint.MaxValue;
        }
        catch (Exception)
        {
            // It cannot cross OpenJPEG, and GDAL will meet it too.
            Of(state).IsInDoubt = true;
            return nuint.MaxValue;
        }
    }

    [UnmanagedCallersOnly]
    private static long Skip(long bytes, nint state)
    {
        Of(state).Bytes.Position += bytes;
        return bytes;
    }

    [UnmanagedCallersOnly]
    private static int Seek(long offset, nint state)
    {
        Of(state).Bytes.Position = offset;
        return 1;
    }

    private sealed record Reading(ByteStream Bytes)
    {
        public bool IsInDoubt { get; set; }
    }
}
