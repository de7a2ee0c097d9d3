using FuVar.IO.Files;
using Microsoft.Win32.SafeHandles;

namespace FuVar.Runs.Inputs;

/// <summary>What a file was like, so that a change can be noticed later.</summary>
/// <param name="Path">The full path.</param>
/// <param name="Bytes">Its length; negative for a pipe.</param>
/// <param name="Modified">Its modification time, in UTC.</param>
/// <param name="Changed">See <see cref="ChangeTime"/>.</param>
/// <param name="Hash">Of its contents; null where there was no time to read them.</param>
internal sealed record FileStamp(string Path, long Bytes, DateTime Modified, long Changed, string? Hash = null)
{
    // Hashing this much takes about a millisecond.
    private const long AlwaysHashed = 4 << 20;

    public static FileStamp Of(string path, bool hashLargeFile, CancellationToken cancellation)
    {
        FileStamp stamp = WithoutHash(path);
        return stamp.Bytes > 0 && (hashLargeFile || stamp.Bytes <= AlwaysHashed) ? stamp with { Hash = stamp.ReadHash(cancellation) } : stamp;
    }

    /// <summary>Whether anything may have happened to the file. This reads none of it.</summary>
    public bool WasTouched() => WithoutHash(Path) != this with { Hash = null };

    /// <summary>Says how the file differs now, or returns null. A file that was only touched or copied is the same if it has a hash.</summary>
    public string? FindChange(CancellationToken cancellation)
    {
        if (Bytes < 0 || !File.Exists(Path))
        {
            return Bytes < 0 ? $"{Path} was a pipe, which cannot be compared" : $"{Path} is gone";
        }

        FileStamp now = WithoutHash(Path);
        bool untouched = (now.Modified, now.Changed) == (Modified, Changed);
        bool same = now.Bytes == Bytes && (Hash is null ? untouched : (untouched && Bytes > AlwaysHashed) || now.ReadHash(cancellation) == Hash);
        return same ? null : now.Bytes == Bytes && Hash is null ? $"{Path} has changed, or was touched or replaced" : $"{Path} has changed";
    }

    private static FileStamp WithoutHash(string path)
    {
        var file = new FileInfo(FileIdentity.Resolve(path));
        return new FileStamp(System.IO.Path.GetFullPath(path), file.Exists ? file.Length : -1, file.LastWriteTimeUtc, ChangeTime.Of(file.FullName));
    }

    private string ReadHash(CancellationToken cancellation)
    {
        using SafeFileHandle file = InputFile.Open(Path);
        return Checksum.Of(file, Path, Bytes, cancellation);
    }
}
