using FuVar.IO.Text;

namespace FuVar.IO.Files;

/// <summary>The files of a product, in a folder or in an archive.</summary>
internal sealed class Bundle
{
    private const int DeepestFolder = 16;

    private readonly List<string> _links;

    private Bundle(string path, IEnumerable<string> members, List<string> links)
    {
        Path = path;
        Members = [.. members.Order(StringComparer.Ordinal)];
        _links = links;
    }

    public string Path { get; }

    /// <summary>Relative names with "/" separators.</summary>
    public IReadOnlyList<string> Members { get; }

    /// <summary>A Zarr store is a folder too, but is one image.</summary>
    public static bool IsBundle(string path) => Directory.Exists(path) ? !InputFile.IsZarr(path) : Archive.HasArchiveName(path) && InputFile.Exists(path);

    public static Bundle Open(string path)
    {
        if (!Directory.Exists(path))
        {
            return new Bundle(path, Archive.Of(path).Members, []);
        }

        List<string> members = [], links = [];
        int entries = 0;
        void Walk(DirectoryInfo folder, string prefix, int depth)
        {
            foreach (FileSystemInfo item in folder.EnumerateFileSystemInfos("*", new EnumerationOptions { AttributesToSkip = 0 }))
            {
                if (++entries > Archive.MostEntries)
                {
                    throw new FusionInputException($"{path} holds more than the limit of {Archive.MostEntries} files for a product.");
                }

                if (item.LinkTarget is not null)
                {
                    links.Add(item.FullName);
                }

                if (item is FileInfo && !item.Name.StartsWith("._", StringComparison.Ordinal))
                {
                    members.Add(prefix + item.Name);
                }
                else if (item is DirectoryInfo { LinkTarget: null } inner && depth < DeepestFolder)
                {
                    Walk(inner, $"{prefix}{item.Name}/", depth + 1);
                }
            }
        }

        Walk(new DirectoryInfo(path), "", 0);
        return new Bundle(path, members, links);
    }

    public void RequireNoLinkOutside()
    {
        if (_links.Find(link => !FileIdentity.LiesIn(link, Path)) is { } outside)
        {
            throw new FusionInputException($"{outside} is a link that leads out of {Path}. Replace it with a copy of what it names.");
        }
    }

    /// <summary>The name under which any reader opens a member.</summary>
    public string PathOf(string member) => Archive.StaysInside(member)
        ? System.IO.Path.Join(Path, member)
        : throw new FusionInputException($"{Path} refers to \"{Excerpt.Of(member, 200)}\", a path that leaves the product.");
}
