using FuVar.IO.Files;

namespace FuVar.IO.Tests.Formats;

/// <summary>On imitations of the installations' folders, which any system can hold.</summary>
public sealed class WindowsInstallationTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheActiveEnvironmentComesFirstAndThenTheNewestInstallation()
    {
        string[] expected = Touch(
            "active/Library/bin/gdal.dll", "OSGeo4W/bin/gdal310.dll", "OSGeo4W/bin/gdal309.dll", "Programs/QGIS 3.40.1/bin/gdal309.dll",
            "Programs/QGIS 3.8.0/bin/gdal304.dll", "home/miniforge3/envs/geo/Library/bin/gdal.dll");
        Touch("OSGeo4W/bin/gdal_HDF5.dll", "OSGeo4W/bin/gdalalljni.dll");
        Dictionary<string, string> variables = new()
        {
            ["CONDA_PREFIX"] = _folder["active"],
            ["SystemDrive"] = _folder.Root,
            ["ProgramFiles"] = _folder["Programs"],
            ["USERPROFILE"] = _folder["home"],
            ["PATH"] = ".;;relative",
        };
        Assert.Equal(expected, WindowsInstallations.Find("gdal", variables.GetValueOrDefault).Select(Path.GetFullPath));
    }

    [Fact]
    public void TheDataOfAnInstallationIsFoundBesideItsLibrary()
    {
        string[] files = Touch("share/proj/proj.db", "apps/gdal/lib/gdalplugins/gdal_HDF5.dll");
        Assert.Equal(
            [("PROJ_DATA", Path.GetDirectoryName(files[0])!), ("GDAL_DRIVER_PATH", Path.GetDirectoryName(files[1])!)],
                WindowsInstallations.DataFolders(_folder["bin"]));
    }

    private string[] Touch(params string[] names) => [.. names.Select(name =>
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_folder[name])!);
        File.WriteAllText(_folder[name], "");
        return Path.GetFullPath(_folder[name]);
    })];
}
