using System.Text;
using Microsoft.Win32.SafeHandles;

namespace FuVar.IO.Files;

/// <summary>An output that is written as NAME.partial and renamed by <see cref="Commit"/>. Disposing first deletes it.</summary>
internal sealed class StagedFile : IDisposable
{
    public const string Suffix = ".partial";

    private StagedFile(string path, bool overwrite, FileMode mode, string suffix)
    {
        RequireWritable(path, overwrite);
        Path = FileIdentity.Resolve(path);
        MayReplace = overwrite;
        PartialPath = Path + suffix;
        try
        {
            // On Unix the exclusive lock is advisory: it stops a second run. Windows must let the open file be renamed.
            Handle = File.OpenHandle(PartialPath, mode, FileAccess.ReadWrite, OperatingSystem.IsWindows() ? FileShare.Read | FileShare.Delete : FileShare.None);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or PathTooLongException or FileNotFoundException
            || (error is IOException && File.Exists(PartialPath)))
        {
            throw new FusionInputException($"{path} cannot be written: {error.Message}", error);
        }
    }

    public string Path { get; }

    public string PartialPath { get; }

    public SafeFileHandle Handle { get; }

    public bool MayReplace { get; }

    /// <summary>Leaves the partial file on disk when disposed, for <see cref="Reopen"/>.</summary>
    public bool KeepPartial { get; set; }

    public static StagedFile Create(string path, bool overwrite, string suffix = Suffix) => new(path, overwrite, FileMode.Create, suffix);

    public static StagedFile Reopen(string path, bool overwrite) => new(path, overwrite, FileMode.Open, Suffix);

    /// <summary>Writes a small file whole or not at all.</summary>
    public static void WriteAll(string path, ReadOnlySpan<byte> bytes, bool overwrite)
    {
        using StagedFile file = Create(path, overwrite);
        file.Write(0, bytes);
        file.Commit();
    }

    /// <summary>Refuses a path that could not be written, so that this is known before any long work.</summary>
    public static void RequireWritable(string path, bool overwrite)
    {
        string target = FileIdentity.Resolve(path);
        bool isDevice = target.StartsWith("/proc/", StringComparison.Ordinal) || System.IO.Path.GetDirectoryName(target) is "/dev" or "/dev/pts";
        string? fault = Directory.Exists(target) || System.IO.Path.EndsInDirectorySeparator(path) ? "is a folder; name a file"
            : isDevice ? "is a device or stream; name a file"
            : !Directory.Exists(System.IO.Path.GetDirectoryName(target)) ? "is in a folder that does not exist"
            : !overwrite && File.Exists(target) ? $"already exists; {Caller.Names("pass --overwrite", "set Overwrite")} to replace it"
            : null;
        if (fault is not null)
        {
            throw new FusionInputException($"{path} {fault}.");
        }
    }

    /// <summary>Writes to any file, reporting a size limit as the I/O error that it is.</summary>
    public static void Write(SafeFileHandle file, string path, long offset, ReadOnlySpan<byte> bytes)
    {
        try
        {
            RandomAccess.Write(file, bytes, offset);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw TooLarge(path, error);
        }
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes) => Write(Handle, Path, offset, bytes);

    public void WriteText(string text) => Write(0, Encoding.UTF8.GetBytes(text));

    /// <summary>Sets the length and claims the disk space, so that a full disk shows now rather than after the work.</summary>
    public void Reserve(long length)
    {
        try
        {
            RandomAccess.SetLength(Handle, length);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw TooLarge(Path, error);
        }

        DiskSpace.Claim(Handle, Path, length);
    }

    public void Commit()
    {
        File.Move(PartialPath, Path, MayReplace);
        Handle.Dispose();
    }

    public void Dispose()
    {
        if (!KeepPartial && !Handle.IsClosed && File.Exists(PartialPath))
        {
            File.Delete(PartialPath);
        }

        Handle.Dispose();
    }

    // .NET reports EFBIG as a bad argument.
    private static IOException TooLarge(string path, Exception error) =>
        new($"{path} is larger than the file system or this process's file size limit allows.", error);
}
