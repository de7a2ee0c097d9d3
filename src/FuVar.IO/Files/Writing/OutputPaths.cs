namespace FuVar.IO.Files;

/// <summary>Checks all of a command's outputs before any is written.</summary>
internal static class OutputPaths
{
    /// <summary>Refuses outputs that name an input or each other, exist without leave to overwrite, or have no folder.</summary>
    /// <param name="outputs">Every file to be written; see <c>RasterWriter.FilesOf</c>.</param>
    /// <param name="inputs">Every file that is read; see <c>RasterFile.Files</c>.</param>
    /// <param name="overwrite">Whether existing files may be replaced.</param>
    public static void Require(IEnumerable<string> outputs, IEnumerable<string> inputs, bool overwrite)
    {
        HashSet<string> read = new(inputs.Select(InputFile.OnDisk).Select(FileIdentity.Resolve), FileIdentity.Comparer);
        HashSet<string> written = new(FileIdentity.Comparer);
        string[] paths = [.. outputs];
        foreach (string path in paths)
        {
            string target = FileIdentity.Resolve(path);
            if (read.Contains(target) || read.Contains(FileIdentity.Resolve(target + StagedFile.Suffix)))
            {
                throw new FusionInputException($"The output {path} is also an input; choose another name.");
            }

            if (!written.Add(target))
            {
                throw new FusionInputException($"Two outputs would both be written to {path}; give each its own name.");
            }
        }

        foreach (string path in paths)
        {
            StagedFile.RequireWritable(path, overwrite);
        }
    }
}
