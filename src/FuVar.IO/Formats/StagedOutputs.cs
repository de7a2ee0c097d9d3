using System.Text;
using FuVar.IO.Files;
using FuVar.IO.Formats;

namespace FuVar.IO;

/// <summary>Files that belong together: none gets its name unless all do, and a folder made for them goes if they do.</summary>
internal sealed class StagedOutputs(bool overwrite, CancellationToken cancellation) : IDisposable
{
    private readonly List<RasterWriter> _images = [];
    private readonly List<StagedFile> _others = [];
    private readonly List<string> _stale = [], _newFolders = [];

    public IReadOnlyList<RasterWriter> Images => _images;

    public IEnumerable<string> Warnings => _images.SelectMany(image => image.Format.Warnings);

    public void MakeFolder(string folder)
    {
        if (folder.Length == 0)
        {
            throw new FusionInputException("The output folder's name is empty.");
        }

        for (string? path = Path.GetFullPath(folder); path is not null && !Directory.Exists(path); path = Path.GetDirectoryName(path))
        {
            _newFolders.Add(File.Exists(path) ? throw new FusionInputException($"{path} is a file; name a folder for the output.") : path);
        }

        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or PathTooLongException or FileNotFoundException)
        {
            throw new FusionInputException($"The folder {folder} cannot be made: {error.Message}", error);
        }
    }

    /// <summary>Takes an image that is still to be written, and disposes it with the rest.</summary>
    public RasterWriter Add(RasterWriter image)
    {
        _images.Add(image);
        return image;
    }

    public void Add(string path, IRasterSource image, RasterMetadata metadata) =>
        Add(RasterWriter.Create(path, image.Shape, metadata, new RasterWriteOptions { Overwrite = overwrite })).WriteAll(image, cancellation);

    public void Add(string path, ReadOnlySpan<byte> bytes) => Stage(path, bytes, overwrite);

    public void Add(string path, string text) => Add(path, Encoding.UTF8.GetBytes(text));

    /// <summary>Adds a file that only describes another, and replaces the one that is there. Without a text, that one is removed.</summary>
    public void AddSidecar(string path, string? text)
    {
        string target = FileIdentity.Resolve(path);
        if (text is null)
        {
            _stale.Add(target);
        }
        else if (!_others.Any(file => FileIdentity.Comparer.Equals(file.Path, target)))
        {
            Stage(path, Encoding.UTF8.GetBytes(text), mayReplace: true);
        }
    }

    /// <summary>Lets QGIS show a cube, all of which is written, in true colour. A style that the user saved stays.</summary>
    public void AddStyle(RasterWriter cube, RasterMetadata metadata)
    {
        string path = QgisStyle.PathOf(cube.Data.Path);
        if (QgisStyle.MayReplace(path))
        {
            AddSidecar(path, QgisStyle.Compose(cube.Format, metadata));
        }
    }

    /// <summary>Compresses the images that ask for it. Until they are committed, their partial files stay whole, for resuming.</summary>
    public void Finish(int threads, IProgress<FusionProgress>? progress)
    {
        var pass = new CompressionPass(threads, _images.Sum(image => image.Format.CompressionSteps), progress, cancellation);
        _images.ForEach(image => image.Format.Finish(pass));
        pass.End();
    }

    /// <param name="beforeNaming">Called once every name is known to be free.</param>
    public void Commit(Action? beforeNaming = null)
    {
        Finish(Environment.ProcessorCount, null);
        cancellation.ThrowIfCancellationRequested();
        StagedFile[] files = [.. _images.SelectMany(image => image.Format.Finished), .. _others];
        Publication.RequireFree(files);
        beforeNaming?.Invoke();
        Publication.Commit(files, [.. _images.SelectMany(image => image.Format.Stale), .. _stale]);
    }

    public void Dispose()
    {
        _images.ForEach(image => image.Dispose());
        _others.ForEach(file => file.Dispose());
        foreach (string folder in _newFolders.Where(folder => Directory.Exists(folder) && !Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            Directory.Delete(folder);
        }
    }

    private void Stage(string path, ReadOnlySpan<byte> bytes, bool mayReplace)
    {
        _others.Add(StagedFile.Create(path, mayReplace));
        _others[^1].Write(0, bytes);
    }
}
