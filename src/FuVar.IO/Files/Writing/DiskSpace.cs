using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace FuVar.IO.Files;

/// <summary>Checks and claims room for outputs.</summary>
internal static partial class DiskSpace
{
    private const int NoSpace = 28;
    private const int OverQuota = 122;

    /// <summary>Refuses a file that is larger than the room left in its folder.</summary>
    public static void Require(string path, long bytes)
    {
        var drive = new DriveInfo(Path.GetDirectoryName(FileIdentity.Resolve(path))!);

        // Some network and FUSE file systems report no sizes at all.
        if (drive.TotalSize > 0 && drive.AvailableFreeSpace < bytes)
        {
            throw new IOException($"There is not enough disk space for {path}: it needs {bytes >> 20} MiB, and {drive.AvailableFreeSpace >> 20} MiB are free.");
        }
    }

    /// <summary>Allocates a file's blocks where the file system can; elsewhere the file stays sparse.</summary>
    public static void Claim(SafeFileHandle file, string path, long bytes)
    {
        if (OperatingSystem.IsLinux() && Allocate(file, 0, 0, bytes) != 0 && Marshal.GetLastPInvokeError() is NoSpace or OverQuota)
        {
            throw new IOException($"There is not enough disk space for {path}: it needs {bytes >> 20} MiB.");
        }
    }

    [LibraryImport("libc", EntryPoint = "fallocate", SetLastError = true)]
    private static partial int Allocate(SafeFileHandle file, int mode, long offset, long length);
}
