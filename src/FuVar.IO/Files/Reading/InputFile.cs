using Microsoft.Win32.SafeHandles;

namespace FuVar.IO.Files;

/// <summary>Opens and reads the user's files, with errors that name them.</summary>
internal static class InputFile
{
    private static readonly string[] ZarrMarks = [".zgroup", ".zarray", ".zmetadata", "zarr.json"];

    public static SafeFileHandle Open(string path)
    {
        if (!File.Exists(path))
        {
            throw Missing(path);
        }

        try
        {
            return File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new FusionInputException($"{path} cannot be read: {error.Message}", error);
        }
    }

    public static FusionInputException Missing(string path) => new(
        Directory.Exists(path) ? $"{path} is a folder; name a file in it."
        : path.Contains("://", StringComparison.Ordinal) || path.StartsWith("/vsi", StringComparison.Ordinal)
            ? $"{path} is not a local file. Nothing is read over a network: download it first. Name an archive's member as in a.zip/image.tif."
        : path.Length == 0 ? "A file name is empty."
        : $"{path} does not exist.");

    /// <summary>Whether a name is that of a file, or of an archive's member.</summary>
    public static bool Exists(string name) => File.Exists(name) || Archive.Locate(name) is not null;

    /// <summary>Whether a folder is a Zarr store.</summary>
    public static bool IsZarr(string path) => Directory.Exists(path) && ZarrMarks.Any(mark => File.Exists(Path.Join(path, mark)));

    /// <summary>The real file: the archive, for a member of one.</summary>
    public static string OnDisk(string name) => !File.Exists(name) && Archive.Locate(name) is var (archive, _) ? archive.OnDisk : name;

    /// <summary>The length of a member, of a file, or of the file that a link leads to.</summary>
    public static long Length(string name) =>
        !File.Exists(name) && Archive.Locate(name) is var (_, entry) ? entry.Length : new FileInfo(FileIdentity.Resolve(name)).Length;

    /// <summary>A text that differs between files, and changes whenever a file does.</summary>
    public static string VersionOf(string name)
    {
        var file = new FileInfo(FileIdentity.Resolve(OnDisk(name)));
        return FormattableString.Invariant($"{Path.GetFullPath(name)}\0{file.Length}\0{file.LastWriteTimeUtc.Ticks}\0{ChangeTime.Of(file.FullName)}");
    }

    /// <summary>The names, without their folder, of the files that stand beside a file or a member.</summary>
    public static IEnumerable<string> Neighbours(string name) => !File.Exists(name) && Archive.Locate(name) is var (archive, entry)
        ? archive.Neighbours(entry)
        : Directory.EnumerateFiles(Path.GetDirectoryName(name) is { Length: > 0 } folder ? folder : ".").Select(path => Path.GetFileName(path));

    public static void ReadExactly(SafeFileHandle file, string path, long offset, Span<byte> destination)
    {
        while (!destination.IsEmpty)
        {
            int count = RandomAccess.Read(file, destination, offset);
            if (count == 0)
            {
                throw new FusionInputException($"{path} became shorter while it was being read.");
            }

            offset += count;
            destination = destination[count..];
        }
    }
}
