using System.Runtime.InteropServices;

namespace FuVar.IO.Files;

/// <summary>A file's ctime. Unlike the modification time, no program can set it back after a write.</summary>
internal static partial class ChangeTime
{
    private const int CurrentFolder = -100;
    private const uint WantChangeTime = 0x80;

    /// <summary>In nanoseconds since 1970; zero where the system does not tell.</summary>
    public static long Of(string path)
    {
        try
        {
            return OperatingSystem.IsLinux() && Query(CurrentFolder, path, 0, WantChangeTime, out Status status) == 0 && (status.Mask & WantChangeTime) != 0
                ? (status.Seconds * 1_000_000_000) + status.Nanoseconds
                : 0;
        }
        catch (EntryPointNotFoundException)
        {
            return 0;
        }
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Query(int folder, string path, int flags, uint mask, out Status status);

    /// <summary>struct statx, whose layout is the same on every architecture.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Status
    {
        [FieldOffset(0)]
        public uint Mask;

        [FieldOffset(96)]
        public long Seconds;

        [FieldOffset(104)]
        public uint Nanoseconds;
    }
}
