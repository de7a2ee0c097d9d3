using System.Formats.Tar;
using FuVar.IO.Text;

namespace FuVar.IO.Files;

/// <summary>
/// The index of a zip, tar or tar.gz file. Members are named as if it were a folder, and are read where they lie or from
/// a nameless copy: no name in an archive ever becomes a path on the disk.
/// </summary>
internal sealed class Archive
{
    public const int MostEntries = 100_000;

    private const int DeepestNesting = 2, LongestName = 1024, MostRemembered = 16;
    private const long LargestUnpacked = 32L << 30;

    private static readonly string[] Extensions = [".zip", ".tar", ".tar.gz", ".tgz"];
    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];
    private static readonly Dictionary<string, Archive> Remembered = [];

    // A compressed archive would be unpacked again for each member that is opened, so the latest stays open.
    private static InputBytes? _latest;

    private readonly Dictionary<string, ArchiveEntry> _entries = new(StringComparer.Ordinal);
    private readonly Func<InputBytes> _open;
    private readonly string _key;
    private readonly int _depth;
    private readonly bool _isZip;

    private Archive(string key, string name, string onDisk, int depth, Func<InputBytes> open)
    {
        (_key, OnDisk, _depth, _open) = (key, onDisk, depth, open);
        bool isGzip;
        using (InputBytes packed = open())
        {
            isGzip = UnpackedFile.IsGzip(packed);
            _isZip = !isGzip && name.EndsWith(".zip", StringComparison.OrdinalIgnoreCase);
            _open = isGzip ? () => UnpackedFile.OpenGzip(key + "\0gzip", name, open, LargestUnpacked, () => RequireRoom(name, open)) : open;
            if (isGzip || depth > 1)
            {
                Interlocked.Exchange(ref _latest, _open())?.Dispose();
            }
        }

        using InputBytes bytes = _open();

        try
        {
            Index(name, _isZip ? ZipDirectory.Read(bytes) : ReadTar(bytes));
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException or FormatException or OverflowException or InvalidOperationException
            or NotSupportedException or ArgumentException)
        {
            throw new FusionInputException(
                $"{name} is truncated, damaged or not a {(_isZip ? "zip" : "tar")} archive: {Excerpt.Of(error.Message, 200).TrimEnd('.')}.", error);
        }
    }

    /// <summary>The real file, which for a nested archive is the outer one.</summary>
    public string OnDisk { get; }

    public IEnumerable<string> Members => _entries.Keys;

    public static bool HasArchiveName(string name) => Extensions.Any(extension => name.EndsWith(extension, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether a relative name with "/" separators stays below the folder that it starts from.</summary>
    public static bool StaysInside(string member) =>
        !member.StartsWith('/') && member is not [_, ':', ..] && !member.Contains('\0', StringComparison.Ordinal) && !member.Split('/', '\\').Contains("..");

    /// <summary>Opens an archive that is a file, or a member of another.</summary>
    public static Archive Of(string name) => File.Exists(name)
        ? OfFile(name)
        : Locate(name) is var (outer, entry) ? outer.Nested(entry, name) : throw InputFile.Missing(name);

    /// <summary>The archive and entry that a name such as <c>product.zip/folder/image.tif</c> means; null if there is none.</summary>
    public static (Archive Archive, ArchiveEntry Entry)? Locate(string name)
    {
        Archive? archive = null;
        ArchiveEntry? Entry(int from, int to) => archive!._entries.GetValueOrDefault(Tidy(name[from..to]));
        int start = 0;
        for (int end = name.IndexOfAny(Separators); end >= 0; end = name.IndexOfAny(Separators, end + 1))
        {
            string prefix = name[..end];
            Archive? found = !HasArchiveName(prefix) ? null
                : archive is null ? File.Exists(prefix) ? OfFile(prefix) : null
                : Entry(start, end) is { } inner ? archive.Nested(inner, prefix) : null;
            (archive, start) = found is null ? (archive, start) : (found, end + 1);
        }

        return archive is not null && Entry(start, name.Length) is { } entry ? (archive, entry) : null;
    }

    /// <summary>The last parts of the names of the members in an entry's folder.</summary>
    public IEnumerable<string> Neighbours(ArchiveEntry entry)
    {
        static string FolderOf(string member) => member[..(member.LastIndexOf('/') + 1)];
        string folder = FolderOf(Tidy(entry.Name));
        return Members.Where(member => FolderOf(member) == folder).Select(member => member[folder.Length..]);
    }

    public InputBytes Open(ArchiveEntry entry, string name) => entry.Packing switch
    {
        Packing.Stored => OpenPacked(entry, name),
        Packing.Deflated => entry.Length <= LargestUnpacked
            ? UnpackedFile.OpenDeflated(KeyOf(entry), name, () => OpenPacked(entry, name), entry.Length, entry.Checksum)
            : throw TooLarge(name),
        _ => throw new FusionInputException($"{name} is encrypted, or is compressed by a method other than Deflate. Unpack the archive first."),
    };

    private static Archive OfFile(string path)
    {
        string full = Path.GetFullPath(path);
        return Remember(InputFile.VersionOf(full), key => new Archive(key, path, full, 1, () => InputBytes.Open(full)));
    }

    private static Archive Remember(string key, Func<string, Archive> read)
    {
        lock (Remembered)
        {
            if (Remembered.Count > MostRemembered)
            {
                Remembered.Clear();
            }

            return Remembered.TryGetValue(key, out Archive? archive) ? archive : Remembered[key] = read(key);
        }
    }

    private static void RequireRoom(string name, Func<InputBytes> open)
    {
        var temporary = new DriveInfo(Path.GetTempPath());
        long room = Math.Min(LargestUnpacked, temporary.TotalSize > 0 ? temporary.AvailableFreeSpace : long.MaxValue);
        using InputBytes packed = open();
        if (UnpackedFile.MeasureGzip(packed, room) >= room)
        {
            throw room == LargestUnpacked ? TooLarge(name) : new FusionInputException(
                $"{name} unpacks to more than the {room >> 20} MiB that are free in {Path.GetTempPath()}. Unpack it first, or set TMPDIR.");
        }
    }

    private static IEnumerable<ArchiveEntry> ReadTar(InputBytes bytes)
    {
        using var reader = new TarReader(new ByteStream(bytes));
        while (reader.GetNextEntry() is { } entry)
        {
            // Links are passed over, like folders, but count towards the limit.
            bool isFile = entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile;
            yield return !isFile ? new ArchiveEntry("", 0, 0, 0, Packing.Unsupported)
                : entry.Length <= bytes.Length - entry.DataOffset ? new ArchiveEntry(entry.Name, entry.DataOffset, entry.Length, entry.Length, Packing.Stored)
                : throw new InvalidDataException($"it ends inside {entry.Name}");
        }
    }

    private static string Tidy(string member) => string.Join('/', member.Split('/', '\\').Where(part => part is not ("" or ".")));

    private static FusionInputException TooLarge(string name) => new($"{name} unpacks to more than the limit of {LargestUnpacked >> 30} GiB. Unpack it first.");

    private void Index(string name, IEnumerable<ArchiveEntry> entries)
    {
        foreach ((int count, ArchiveEntry entry) in entries.Index())
        {
            if (count >= MostEntries || entry.Name.Length > LongestName)
            {
                throw new FusionInputException($"{name} is beyond the limits of {MostEntries} entries and {LongestName} letters in a name.");
            }

            if (!StaysInside(entry.Name.Replace('\\', '/')))
            {
                throw new FusionInputException($"{name} holds \"{Excerpt.Of(entry.Name, 200)}\", a path that leaves the archive.");
            }

            // macOS adds a "._" file of attributes for each real one.
            string member = Tidy(entry.Name);
            if (member.Length > 0 && entry.Name[^1] is not ('/' or '\\') && !Path.GetFileName(member).StartsWith("._", StringComparison.Ordinal))
            {
                _entries[member] = entry;
            }
        }
    }

    private string KeyOf(ArchiveEntry entry) => $"{_key}\0{entry.Name}";

    private Archive Nested(ArchiveEntry entry, string name) => _depth < DeepestNesting
        ? Remember(KeyOf(entry), key => new Archive(key, name, OnDisk, _depth + 1, () => Open(entry, name)))
        : throw new FusionInputException($"{name} is nested more than {DeepestNesting} archives deep. Unpack the outer one first.");

    private InputBytes OpenPacked(ArchiveEntry entry, string name)
    {
        InputBytes whole = _open();
        try
        {
            long start = _isZip ? ZipDirectory.DataOffset(whole, entry) : Math.Max(entry.Offset, 0);
            return start >= 0 && entry.PackedLength <= whole.Length - start
                ? whole.Slice(name, start, entry.PackedLength)
                : throw new FusionInputException($"{name} is not where the archive's directory says; the archive is truncated or damaged.");
        }
        catch
        {
            whole.Dispose();
            throw;
        }
    }
}
