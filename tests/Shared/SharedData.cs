namespace FuVar.Testing;

/// <summary>Third-party scenes and sample files, which are kept outside the repository.</summary>
internal static class SharedData
{
    public static string RepositoryRoot { get; } = FindRepositoryRoot();

    /// <summary>A path under FUVAR_SHARED, or under "shared" beside the checkout. Where it is absent, the test skips, or with CI=true fails.</summary>
    public static string PathOrSkip(string relative)
    {
        string root = Environment.GetEnvironmentVariable("FUVAR_SHARED") ?? Path.Combine(RepositoryRoot, "..", "shared");
        string path = Path.GetFullPath(Path.Combine(root, relative));
        Needs.Present(Path.Exists(path), $"{path} is absent; FUVAR_SHARED names the shared data folder.");
        return path;
    }

    private static string FindRepositoryRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "FuVar.Native.sln")))
        {
            folder = folder.Parent;
        }

        return folder?.FullName ?? AppContext.BaseDirectory;
    }
}
