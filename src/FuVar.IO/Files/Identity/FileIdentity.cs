namespace FuVar.IO.Files;

/// <summary>Tells whether two paths name one file.</summary>
internal static class FileIdentity
{
    private const int MostLinks = 40;

    public static StringComparer Comparer { get; } = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    /// <summary>The full path with every symbolic link followed. The file need not exist.</summary>
    public static string Resolve(string path)
    {
        int links = 0;
        return path.Length == 0 || path.Contains('\0', StringComparison.Ordinal)
            ? throw new FusionInputException("A file name is empty or holds a zero byte.")
            : Resolve(Path.GetFullPath(path), ref links);
    }

    /// <summary>Whether a path, with its links followed, lies in a folder or below it.</summary>
    public static bool LiesIn(string path, string folder) =>
        Path.GetRelativePath(Resolve(folder), Resolve(path)) is var way && !Path.IsPathRooted(way) && way.Split(Path.DirectorySeparatorChar)[0] != "..";

    private static string Resolve(string full, ref int links)
    {
        if (Path.GetDirectoryName(full) is not { } parent)
        {
            return full;
        }

        string folder = Resolve(parent, ref links), path = Path.Join(folder, Path.GetFileName(full));
        if (new FileInfo(path).LinkTarget is not { } target)
        {
            return path;
        }

        return ++links > MostLinks
            ? throw new FusionInputException($"{full} is a loop of symbolic links.")
            : Resolve(Path.GetFullPath(target, folder), ref links);
    }
}
