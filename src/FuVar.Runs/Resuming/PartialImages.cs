using System.Text;
using FuVar.IO;
using FuVar.IO.Files;
using FuVar.Runs.Outputs;
using Microsoft.Win32.SafeHandles;

namespace FuVar.Runs.Resuming;

/// <summary>
/// Ties partial images to their journal by a random mark after their last byte. Whatever replaces such a file or
/// cuts it short removes the mark, so that a run never continues another's pixels.
/// </summary>
internal static class PartialImages
{
    private const int MarkBytes = 32;

    public static string Mark(IEnumerable<RasterWriter> writers)
    {
        string mark = Guid.NewGuid().ToString("N");
        foreach (StagedFile file in writers.Select(writer => writer.Data))
        {
            file.Write(RandomAccess.GetLength(file.Handle), Encoding.ASCII.GetBytes(mark));
        }

        return mark;
    }

    public static void Unmark(IEnumerable<RasterWriter> writers)
    {
        foreach (StagedFile file in writers.Select(writer => writer.Data))
        {
            RandomAccess.SetLength(file.Handle, RandomAccess.GetLength(file.Handle) - MarkBytes);
        }
    }

    public static bool AllBear(OutputPlan outputs, string mark) => outputs.Rasters.All(image => Bears(PartialPath(RasterWriter.FilesOf(image.Path)[0]), mark));

    /// <summary>Frees the room that an earlier run's partial images take. One that a live run holds is refused.</summary>
    public static void Delete(OutputPlan outputs)
    {
        foreach (string path in outputs.Rasters.SelectMany(image => RasterWriter.FilesOf(image.Path)).Where(path => File.Exists(PartialPath(path))))
        {
            StagedFile.Reopen(path, overwrite: true).Dispose();
            Array.ForEach(RasterWriter.ScratchFilesOf(path), File.Delete);
        }
    }

    /// <summary>Deletes the partial images that a run left, even of outputs that the next run does not have.</summary>
    public static void DeleteMarked(OutputRequest outputs, string mark)
    {
        foreach (string path in outputs.Files().Where(path => Bears(PartialPath(path), mark)))
        {
            File.Delete(PartialPath(path));
            Array.ForEach(RasterWriter.ScratchFilesOf(path), File.Delete);
        }
    }

    private static string PartialPath(string path) => FileIdentity.Resolve(path) + StagedFile.Suffix;

    private static bool Bears(string path, string mark)
    {
        try
        {
            using SafeFileHandle file = InputFile.Open(path);
            Span<byte> end = stackalloc byte[MarkBytes];
            return RandomAccess.Read(file, end, Math.Max(0, RandomAccess.GetLength(file) - MarkBytes)) == MarkBytes && Ascii.Equals(end, mark);
        }
        catch (FusionInputException)
        {
            // It is gone, or another run has locked it.
            return false;
        }
    }
}
