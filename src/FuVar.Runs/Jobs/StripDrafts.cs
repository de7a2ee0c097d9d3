using System.Runtime.InteropServices;
using System.Text;
using FuVar.IO.Files;
using FuVar.Runs.Inputs;
using Microsoft.Win32.SafeHandles;

namespace FuVar.Runs.Jobs;

/// <summary>
/// Takes factors from the solver. Each strip is written under a name of this worker's own and renamed when whole, so
/// workers need no locks, which shared file systems do not all have.
/// </summary>
internal sealed class StripDrafts(StripStore store, CancellationToken cancellation) : IRasterSink, IDisposable
{
    private readonly string _suffix = $".{Guid.NewGuid():N}{StripStore.DraftExtension}";
    private readonly Dictionary<int, SafeFileHandle> _open = [];

    public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        int strip = store.StripAt(window.Row), length = (int)window.PixelCount, run = window.Columns == store.Shape.Columns ? length : window.Columns;
        SafeFileHandle file = FileOf(strip);
        string path = store.PathOf(strip);
        for (int start = 0, row = window.Row; start < length; start += run, row++)
        {
            StagedFile.Write(file, path, store.OffsetOf(strip, band, row) + (window.Column * sizeof(float)), MemoryMarshal.AsBytes(values.Slice(start, run)));
        }
    }

    public void Publish(int strip)
    {
        string path = store.PathOf(strip);
        using (SafeFileHandle file = FileOf(strip))
        {
            // Tiles that no area or plot touches were not solved, and stay zero.
            RandomAccess.SetLength(file, store.BodyBytes(strip));
            StagedFile.Write(file, path, 0, store.HeaderOf(strip));
            StagedFile.Write(file, path, store.BodyBytes(strip), Encoding.ASCII.GetBytes(Checksum.Of(file, path, store.BodyBytes(strip), cancellation)));

            // Without this, a network disk that is full could lose the strip after the worker has reported success.
            RandomAccess.FlushToDisk(file);
        }

        // Replacing the copy that another worker finished first could pull it from under a reader on another machine.
        if (store.Verify(strip, cancellation) is null)
        {
            File.Move(path + _suffix, path, overwrite: true);
        }

        File.Delete(path + _suffix);
        lock (_open)
        {
            _open.Remove(strip);
        }
    }

    public void Dispose()
    {
        foreach ((int strip, SafeFileHandle file) in _open)
        {
            file.Dispose();
            File.Delete(store.PathOf(strip) + _suffix);
        }
    }

    private SafeFileHandle FileOf(int strip)
    {
        lock (_open)
        {
            return _open.TryGetValue(strip, out SafeFileHandle? file)
                ? file
                : _open[strip] =
                    File.OpenHandle(store.PathOf(strip) + _suffix, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
        }
    }
}
