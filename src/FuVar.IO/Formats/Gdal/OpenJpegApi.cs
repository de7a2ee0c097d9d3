using System.Runtime.InteropServices;

namespace FuVar.IO.Gdal;

/// <summary>The decoding part of openjpeg.h, from version 2.2. A result of zero is a failure.</summary>
internal static unsafe partial class OpenJpegApi
{
    public const int BareCodestream = 0;

    /// <summary>Room for opj_dparameters_t, most of which is two paths of 4096 bytes.</summary>
    public const int ParameterBytes = 16 << 10;

    private const string Library = "openjp2";

    [LibraryImport(Library)]
    public static partial nint opj_create_decompress(int format);

    [LibraryImport(Library)]
    public static partial void opj_destroy_codec(nint codec);

    [LibraryImport(Library)]
    public static partial void opj_set_default_decoder_parameters(byte* parameters);

    [LibraryImport(Library)]
    public static partial int opj_setup_decoder(nint codec, byte* parameters);

    [LibraryImport(Library)]
    public static partial int opj_codec_set_threads(nint codec, int threads);

    [LibraryImport(Library)]
    public static partial int opj_set_warning_handler(nint codec, delegate* unmanaged<nint, nint, void> handler, nint state);

    [LibraryImport(Library)]
    public static partial int opj_read_header(nint stream, nint codec, Image** image);

    [LibraryImport(Library)]
    public static partial int opj_set_decode_area(nint codec, Image* image, int left, int top, int right, int bottom);

    [LibraryImport(Library)]
    public static partial int opj_decode(nint codec, nint stream, Image* image);

    [LibraryImport(Library)]
    public static partial void opj_image_destroy(Image* image);

    [LibraryImport(Library)]
    public static partial nint opj_stream_create(nuint bufferBytes, int isInput);

    [LibraryImport(Library)]
    public static partial void opj_stream_destroy(nint stream);

    [LibraryImport(Library)]
    public static partial void opj_stream_set_read_function(nint stream, delegate* unmanaged<byte*, nuint, nint, nuint> read);

    [LibraryImport(Library)]
    public static partial void opj_stream_set_skip_function(nint stream, delegate* unmanaged<long, nint, long> skip);

    [LibraryImport(Library)]
    public static partial void opj_stream_set_seek_function(nint stream, delegate* unmanaged<long, nint, int> seek);

    [LibraryImport(Library)]
    public static partial void opj_stream_set_user_data(nint stream, nint state, nint free);

    [LibraryImport(Library)]
    public static partial void opj_stream_set_user_data_length(nint stream, ulong bytes);

    /// <summary>The start of opj_image_t.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Image
    {
        public uint Left, Top, Right, Bottom, ComponentCount;
        public int ColourSpace;
        public Component* Components;
    }

    /// <summary>The start of opj_image_comp_t.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Component
    {
        public uint StepAcross, StepDown, Columns, Rows, Left, Top, Precision, Depth, IsSigned, Resolutions, Reduction;
        public int* Values;
    }
}
