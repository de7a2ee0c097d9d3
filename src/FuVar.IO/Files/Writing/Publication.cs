namespace FuVar.IO.Files;

/// <summary>Gives staged files their names together. If one cannot have its name, every name is left as it was.</summary>
internal static class Publication
{
    private const string ReplacedSuffix = ".replaced" + StagedFile.Suffix;

    /// <param name="files">The first is named last, so that the others are there once it is.</param>
    /// <param name="stale">Files that describe what is replaced, and go with it.</param>
    public static void Commit(IReadOnlyList<StagedFile> files, IEnumerable<string> stale)
    {
        RequireFree(files);

        // Nothing can fail after the last rename, so what that one replaces need not be kept.
        string[] replaced =
        [
            .. files.Skip(1).Where(file => file.MayReplace).Select(file => file.Path)
                .Union(stale.Except(files.Select(file => file.Path), FileIdentity.Comparer), FileIdentity.Comparer),
        ];
        Stack<(string From, string To)> moves = [];
        void Move(string from, string to, bool overwrite)
        {
            File.Move(from, to, overwrite);
            moves.Push((from, to));
        }

        try
        {
            foreach (string path in replaced.Where(File.Exists))
            {
                Move(path, path + ReplacedSuffix, overwrite: true);
            }

            foreach (StagedFile file in files.Reverse())
            {
                Move(file.PartialPath, file.Path, file.MayReplace);
            }
        }
        catch
        {
            while (moves.TryPop(out (string From, string To) move))
            {
                File.Move(move.To, move.From);
            }

            throw;
        }

        foreach (StagedFile file in files)
        {
            file.Handle.Dispose();
        }

        foreach (string path in replaced.Select(path => path + ReplacedSuffix).Where(File.Exists))
        {
            File.Delete(path);
        }
    }

    /// <summary>Refuses a name that was taken while the files were written.</summary>
    public static void RequireFree(IEnumerable<StagedFile> files)
    {
        foreach (StagedFile file in files)
        {
            StagedFile.RequireWritable(file.Path, file.MayReplace);
        }
    }
}
