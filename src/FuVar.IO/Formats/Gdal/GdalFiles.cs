using System.Runtime.InteropServices;
using FuVar.IO.Files;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>
/// Opens inputs in GDAL. It reads the members of archives through a file system of ours, and so within our limits, on any
/// number of threads, and with only those neighbours that can name no further file.
/// </summary>
internal static unsafe class GdalFiles
{
    private const string Prefix = "/vsifuvar/";

    private static readonly string[] Sidecars = [".aux.xml", ".tfw", ".tifw", ".j2w", ".jgw", ".jpgw", ".pgw", ".wld"];
    private static readonly string?[] MemberDrivers = ["GTiff", "JP2OpenJPEG", "JPEG", "PNG", null];
    private static readonly Lazy<int> FileSystem = new(Install);

    // An exception cannot cross GDAL, so a callback leaves it here.
    [ThreadStatic]
    private static Exception? _failure;

    /// <summary>Whether reading a member has failed on this thread, even if GDAL carried on.</summary>
    public static bool HasFailed => _failure is not null;

    /// <summary>What GDAL must be told to open a file or a member.</summary>
    public static string NameOf(string path)
    {
        _failure = null;
        return Path.Exists(path) ? Path.GetFullPath(path) : FileSystem.Value == 0 ? Prefix + Path.GetFullPath(path) : throw Damaged(path);
    }

    /// <summary>Opens an image, or a later page of a TIFF, counted from 0.</summary>
    public static nint OpenRaster(string path, int page = 0)
    {
        string name = Path.GetFileName(path), stem = Path.GetFileNameWithoutExtension(path);
        bool IsSidecar(string other) => Sidecars.Any(end =>
            other.Equals(stem + end, StringComparison.OrdinalIgnoreCase) || other.Equals(name + end, StringComparison.OrdinalIgnoreCase));
        string opened = (page == 0 ? "" : FormattableString.Invariant($"GTIFF_DIR:{page + 1}:")) + NameOf(path);
        nint dataset = File.Exists(path)
            ? GDALOpenEx(opened, Raster | VerboseErrors, GdalScope.Drivers, 0, 0)
            : GDALOpenEx(opened, Raster | VerboseErrors, MemberDrivers, 0, [name, .. InputFile.Neighbours(path).Where(IsSidecar), null]);
        if (dataset != 0)
        {
            return dataset;
        }

        Exception damaged = Damaged(path);
        GdalDrivers.RequireFor(path);
        throw damaged;
    }

    /// <summary>Why GDAL has just failed on a file.</summary>
    public static Exception Damaged(string path)
    {
        (Exception? failure, _failure) = (_failure, null);
        return failure ?? new FusionInputException(InputFile.Exists(path) && InputFile.Length(path) == 0
            ? $"{path} is empty."
            : $"{path} cannot be read; it may be truncated or damaged. GDAL says: {GdalScope.LastError.Replace(Prefix, "", StringComparison.Ordinal)}.");
    }

    private static int Install()
    {
        FileSystemCallbacks* callbacks = VSIAllocFilesystemPluginCallbacksStruct();
        callbacks->Stat = &Stat;
        callbacks->Open = &Open;
        callbacks->Tell = &Tell;
        callbacks->Seek = &Seek;
        callbacks->Read = &Read;
        callbacks->IsAtEnd = &IsAtEnd;
        callbacks->Close = &Close;
        return VSIInstallPluginHandler(CPLStrdup(Prefix), callbacks);
    }

    private static Member MemberOf(nint handle) => (Member)GCHandle.FromIntPtr(handle).Target!;

    // Given a file's neighbours, GDAL needs no more than to open it; and the layout of struct stat differs between systems.
    [UnmanagedCallersOnly]
    private static int Stat(nint state, nint path, nint result, int flags) => -1;

    [UnmanagedCallersOnly]
    private static nint Open(nint state, nint path, nint mode)
    {
        try
        {
            string name = GdalScope.Text(path)!;
            return GdalScope.Text(mode) is "r" or "rb" && !File.Exists(name) && InputFile.Exists(name)
                ? GCHandle.ToIntPtr(GCHandle.Alloc(new Member(InputBytes.Open(name))))
                : 0;
        }
        catch (Exception error)
        {
            _failure = error;
            return 0;
        }
    }

    [UnmanagedCallersOnly]
    private static long Tell(nint handle) => MemberOf(handle).Stream.Position;

    [UnmanagedCallersOnly]
    private static int Seek(nint handle, long offset, int origin)
    {
        Member member = MemberOf(handle);
        member.Stream.Seek(offset, (SeekOrigin)origin);
        member.HasMetEnd = false;
        return 0;
    }

    [UnmanagedCallersOnly]
    private static nuint Read(nint handle, byte* buffer, nuint size, nuint count)
    {
        try
        {
            Member member = MemberOf(handle);
            int wanted = (int)Math.Min(size * count, int.MaxValue), read = member.Stream.Read(new Span<byte>(buffer, wanted));
            member.HasMetEnd = read < wanted;
            return size == 0 ? 0 : (nuint)read / size;
        }
        catch (Exception error)
        {
            _failure = error;
            return 0;
        }
    }

    [UnmanagedCallersOnly]
    private static int IsAtEnd(nint handle) => MemberOf(handle).HasMetEnd ? 1 : 0;

    [UnmanagedCallersOnly]
    private static int Close(nint handle)
    {
        MemberOf(handle).Bytes.Dispose();
        GCHandle.FromIntPtr(handle).Free();
        return 0;
    }

    private sealed record Member(InputBytes Bytes)
    {
        public ByteStream Stream { get; } = new(Bytes);

        public bool HasMetEnd { get; set; }
    }
}
