using System.Text;
using System.Text.Json;
using FuVar.IO.Files;
using FuVar.Runs.Inputs;
using Microsoft.Win32.SafeHandles;

namespace FuVar.Runs.Resuming;

/// <summary>A line of a journal; docs/stored-formats.md describes them.</summary>
internal sealed record JournalEntry
{
    public int? Version { get; init; }

    public RunIdentity? Run { get; init; }

    public byte[]? Model { get; init; }

    /// <summary>Starts a new set of partial images, which end in this text.</summary>
    public string? Mark { get; init; }

    public StripProgress? Progress { get; init; }

    /// <summary>The outputs are being given their names, so any that exist are this run's to replace.</summary>
    public bool? Publishing { get; init; }
}

/// <summary>How far the partial images are written.</summary>
/// <param name="Strips">How many strips, from the top.</param>
/// <param name="Clipped">The values of each image so far that did not fit in int16.</param>
/// <param name="Boot">The boot of the machine whose cache may be all that holds them; null once they are on the disk.</param>
internal sealed record StripProgress(int Strips, IReadOnlyList<long> Clipped, string? Boot = null);

/// <summary>
/// OUTPUT.resume: lines that are only ever appended, each with a checksum, so that a kill can spoil no more than the last.
/// Holding it open locks the output against other runs.
/// </summary>
internal sealed class Journal : IDisposable
{
    public const int Version = 2;

    private const int MostBytes = 256 << 20;

    private readonly SafeFileHandle _file;
    private readonly List<JournalEntry> _entries = [];
    private readonly List<long> _ends = [];

    private Journal(string path, SafeFileHandle file) => (Path, _file) = (path, file);

    public string Path { get; }

    public IReadOnlyList<JournalEntry> Entries => _entries;

    public static Journal Open(string output)
    {
        string path = PathOf(output);
        Journal? journal = null;
        try
        {
            journal = new Journal(path, File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None));
            journal.Read();
            return journal;
        }
        catch (Exception error) when (error is UnauthorizedAccessException or PathTooLongException || (error is IOException && File.Exists(path)))
        {
            journal?._file.Dispose();
            string cause = error.GetType() == typeof(IOException) && journal is null ? "another run seems to be writing it. " : "";
            throw new FusionInputException($"{output} cannot be written: {cause}{error.Message}", error);
        }
    }

    /// <summary>The run of an output's journal, if that is of version 1 and holds a fitted model.</summary>
    public static RunIdentity? Version1Run(string output)
    {
        using Journal? journal = File.Exists(PathOf(output)) ? Open(output) : null;
        return journal is { Entries: [{ Version: 1, Run: var run }, ..] } && journal.Entries.Any(entry => entry.Model is not null) ? run : null;
    }

    public static string PathOf(string output) => FileIdentity.Resolve(OutputRequest.FilesOf(output)[0]) + ".resume";

    public void Append(JournalEntry entry)
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(entry, JournalJson.Default.JournalEntry);
        byte[] line = [.. Encoding.ASCII.GetBytes(Checksum.Of(json) + " "), .. json, (byte)'\n'];
        long start = _ends.LastOrDefault();
        StagedFile.Write(_file, Path, start, line);
        _entries.Add(entry);
        _ends.Add(start + line.Length);
    }

    /// <summary>Drops all but the first entries, and any torn line after them.</summary>
    public void Truncate(int count)
    {
        _entries.RemoveRange(count, _entries.Count - count);
        _ends.RemoveRange(count, _ends.Count - count);
        RandomAccess.SetLength(_file, _ends.LastOrDefault());
    }

    public void FlushToDisk() => RandomAccess.FlushToDisk(_file);

    /// <summary>Unlocks the output. An empty journal is deleted.</summary>
    public void Dispose()
    {
        bool empty = !_file.IsClosed && RandomAccess.GetLength(_file) == 0;

        // Deleting under the lock spares the next run's journal, but Windows deletes no open file.
        if (OperatingSystem.IsWindows())
        {
            _file.Dispose();
        }

        if (empty)
        {
            File.Delete(Path);
        }

        _file.Dispose();
    }

    private static JournalEntry? Parse(ReadOnlySpan<byte> line)
    {
        try
        {
            return line.Length > Checksum.Digits && Ascii.Equals(line[..Checksum.Digits], Checksum.Of(line[(Checksum.Digits + 1)..]))
                ? JsonSerializer.Deserialize(line[(Checksum.Digits + 1)..], JournalJson.Default.JournalEntry)
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void Read()
    {
        byte[] bytes = new byte[Math.Min(RandomAccess.GetLength(_file), MostBytes)];
        InputFile.ReadExactly(_file, Path, 0, bytes);
        for (int start = 0, length; (length = bytes.AsSpan(start).IndexOf((byte)'\n')) >= 0 && Parse(bytes.AsSpan(start, length)) is { } entry;)
        {
            _entries.Add(entry);
            _ends.Add(start += length + 1);
        }
    }
}
