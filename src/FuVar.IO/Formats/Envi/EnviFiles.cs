using FuVar.IO.Files;

namespace FuVar.IO.Envi;

/// <summary>Finds an ENVI image's header from its data file, and the reverse.</summary>
internal static class EnviFiles
{
    private static readonly HashSet<string> NotData = new(
        [".hdr", ".xml", ".csv", ".txt", ".json", ".html", ".png", ".jpg",
            ".sta", ".enp", ".ovr", ".aux", ".prj", ".qml", ".tfw", ".vrt", ".mat", ".tsv", ".log", ".zip", ".tar", StagedFile.Suffix],
        StringComparer.OrdinalIgnoreCase);

    public static bool IsHeader(string path) => path.EndsWith(".hdr", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether a file has a header beside it and could be its data.</summary>
    public static bool IsData(string path) => !NotData.Contains(Path.GetExtension(path)) && FindHeader(path) is not null;

    public static string? FindHeader(string dataPath) =>
        new[] { dataPath, Path.ChangeExtension(dataPath, null) }
            .SelectMany(stem => new[] { stem + ".hdr", stem + ".HDR", stem + ".Hdr" }).FirstOrDefault(InputFile.Exists);

    /// <summary>The files beside a header that could be its data: its own stem, with any extension or none.</summary>
    public static string[] DataCandidates(string headerPath)
    {
        string stem = Path.GetFileNameWithoutExtension(headerPath), folder = Path.GetDirectoryName(headerPath) ?? "";
        return [.. InputFile.Neighbours(headerPath)
            .Where(name => name == stem || (Path.GetFileNameWithoutExtension(name) == stem && !NotData.Contains(Path.GetExtension(name))))
            .Select(name => Path.Join(folder, name))
            .Where(path => File.Exists(FileIdentity.Resolve(InputFile.OnDisk(path))))
            .Order(StringComparer.Ordinal)];
    }

    public static string FindData(string headerPath, long expectedBytes)
    {
        string[] candidates = DataCandidates(headerPath);
        string[] fitting = candidates.Length == 1 ? candidates : [.. candidates.Where(path => InputFile.Length(path) == expectedBytes)];
        return fitting.Length == 1 ? fitting[0] : throw new FusionInputException(candidates.Length == 0
            ? $"{headerPath} has no data file beside it, such as {Path.ChangeExtension(headerPath, ".img")}."
            : $"{headerPath} could describe any of {string.Join(", ", candidates)}; name the data file instead of the header.");
    }
}
