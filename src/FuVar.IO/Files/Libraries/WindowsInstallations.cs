using System.Globalization;
using System.Text.RegularExpressions;

namespace FuVar.IO.Files;

/// <summary>
/// Where conda, OSGeo4W and QGIS keep their libraries. A library that is loaded by its full path takes those that it needs
/// from its own folder, so no variable of the installation's shell has to be set.
/// </summary>
internal static partial class WindowsInstallations
{
    public const string ProjData = "PROJ_DATA";

    private static readonly string[] CondaNames = ["miniforge3", "mambaforge", "miniconda3", "anaconda3"];
    private static readonly EnumerationOptions AnyCase = new() { MatchCasing = MatchCasing.CaseInsensitive };

    /// <summary>The files that could be a library, such as gdal.dll or gdal309.dll: those of the active shell first, and the newest of each folder.</summary>
    public static IEnumerable<string> Find(string library, Func<string, string?> variable)
    {
        IEnumerable<string> Roots(params string[] names) => names.Select(variable).OfType<string>().Where(Path.IsPathFullyQualified);
        IEnumerable<string> active = Roots("CONDA_PREFIX").Select(CondaFolder).Concat(Roots("OSGEO4W_ROOT").Select(root => Path.Join(root, "bin")));
        IEnumerable<string> onPath = (variable("PATH") ?? "").Split(';').Select(folder => folder.Trim('"')).Where(Path.IsPathFullyQualified);
        IEnumerable<string> homes = Roots("ProgramFiles", "LOCALAPPDATA").SelectMany(root => new[] { root, Path.Join(root, "Programs") });
        IEnumerable<string> osGeo = homes.Prepend((variable("SystemDrive") ?? "C:") + Path.DirectorySeparatorChar)
            .SelectMany(root => Folders(root, "OSGeo4W*").Concat(Folders(root, "QGIS*")))
            .Select(root => Path.Join(root, "bin"));
        IEnumerable<string> conda = Roots("USERPROFILE", "LOCALAPPDATA", "ProgramData")
            .SelectMany(home => CondaNames.Append(".conda").Select(name => Path.Join(home, name)))
            .SelectMany(root => Folders(Path.Join(root, "envs"), "*").Prepend(root))
            .Select(CondaFolder);
        return active.Concat(onPath).Concat(osGeo).Concat(conda).Where(Directory.Exists)
            .SelectMany(folder => NewestFirst(Directory.EnumerateFiles(folder, $"*{library}*.dll", AnyCase).Where(file => IsNamed(file, library))))
            .Distinct();
    }

    /// <summary>The folders of data and drivers that belong to the GDAL in a folder, by the variables that name them.</summary>
    public static IEnumerable<(string Variable, string Path)> DataFolders(string libraryFolder)
    {
        (string Variable, string Relative)[] places =
        [
            (ProjData, "share/proj"), ("GDAL_DATA", "share/gdal"), ("GDAL_DATA", "apps/gdal/share/gdal"),
            ("GDAL_DRIVER_PATH", "lib/gdalplugins"), ("GDAL_DRIVER_PATH", "apps/gdal/lib/gdalplugins"),
        ];
        return places.Select(place => (place.Variable, Path: Path.GetFullPath(Path.Join(libraryFolder, "..", place.Relative))))
            .Where(place => Directory.Exists(place.Path)).DistinctBy(place => place.Variable);
    }

    private static string CondaFolder(string environment) => Path.Join(environment, "Library", "bin");

    private static IEnumerable<string> Folders(string parent, string pattern) =>
        Directory.Exists(parent) ? NewestFirst(Directory.EnumerateDirectories(parent, pattern, AnyCase)) : [];

    private static bool IsNamed(string file, string library) =>
        Number().Replace(Path.GetFileNameWithoutExtension(file), "").TrimEnd('-').ToLower(CultureInfo.InvariantCulture) is var stem
        && (stem == library || stem == "lib" + library);

    // Padding the numbers puts QGIS 3.40 after QGIS 3.8.
    private static IEnumerable<string> NewestFirst(IEnumerable<string> paths) =>
        paths.OrderByDescending(path => Number().Replace(Path.GetFileName(path), number => number.Value.PadLeft(8, '0')), StringComparer.OrdinalIgnoreCase);

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();
}
