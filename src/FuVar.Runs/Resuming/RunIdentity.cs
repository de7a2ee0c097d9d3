using System.Reflection;
using System.Text.Json.Nodes;
using FuVar.IO.Files;
using FuVar.Kernels;
using FuVar.Runs.Inputs;
using FuVar.Runs.Requests;

namespace FuVar.Runs.Resuming;

/// <summary>All that decides the bytes of a run's images. Threads and memory do not, and are left out.</summary>
/// <param name="Program">The release, its commit and the vector width.</param>
/// <param name="Backend">Never <c>auto</c>.</param>
/// <param name="Request">With full paths.</param>
/// <param name="Files">Every file that is read.</param>
internal sealed record RunIdentity(string Program, string Backend, FuseRequest Request, IReadOnlyList<FileStamp> Files)
{
    public static string ThisProgram { get; } =
        $"fuvar {typeof(RunIdentity).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion} "
        + $"with {Simd.VectorBits}-bit vectors";

    public static RunIdentity Of(FuseRequest request, FuseInputs inputs, string backend, bool hashLargeFiles, CancellationToken cancellation) =>
        new(ThisProgram, backend, request.InFull(), [.. FilesOf(inputs).Select(path => FileStamp.Of(path, hashLargeFiles, cancellation))]);

    /// <summary>An input that is no longer there, so that a finished result can be neither checked nor made again; null if there is none.</summary>
    public string? FindMissingFile() => Files.FirstOrDefault(file => file.Bytes >= 0 && !File.Exists(file.Path))?.Path;

    /// <summary>Where a folder was moved or copied together with the inputs, or is mounted elsewhere, the paths move with it.</summary>
    public RunIdentity Moved(string from, string to)
    {
        string Move(string path) => Path.IsPathRooted(path) ? Path.GetFullPath(Path.GetRelativePath(from, path), to) : path;
        string Input(string name) => InputName.Locate(name, Move)?.ToString() ?? name;

        return Files.All(file => Input(file.Path) == file.Path)
            ? this
            : this with { Request = Request.WithPaths(Input, Move), Files = [.. Files.Select(file => file with { Path = Input(file.Path) })] };
    }

    /// <summary>How another run's options differ from these. Leave to overwrite is no difference.</summary>
    public IEnumerable<string> FindOptionChanges(FuseRequest request, string backend)
    {
        Dictionary<string, string> before = Flatten(Request, Backend), now = Flatten(request.InFull(), backend);
        return before.Keys.Union(now.Keys)
            .Select(name => (Name: name, Before: before.GetValueOrDefault(name, "not set"), Now: now.GetValueOrDefault(name, "not set")))
            .Where(option => option.Before != option.Now)
            .Select(option => $"the option {option.Name} was {option.Before} and is now {option.Now}");
    }

    /// <summary>How the files that are read now differ from these. A header or sidecar that has appeared is a difference too.</summary>
    public IEnumerable<string> FindFileChanges(FuseInputs inputs, CancellationToken cancellation) =>
    [
        .. Files.Select(file => file.FindChange(cancellation)).OfType<string>(),
        .. FilesOf(inputs).Except(Files.Select(file => file.Path)).Select(path => $"{path} was not read before"),
    ];

    private static IEnumerable<string> FilesOf(FuseInputs inputs) => inputs.Files.Where(File.Exists).Select(Path.GetFullPath).Distinct();

    private static Dictionary<string, string> Flatten(FuseRequest request, string backend)
    {
        JsonNode? tree = RequestJson.ToNode(request with { Outputs = request.Outputs with { Overwrite = false } });
        return Leaves(tree).Append(("backend", backend)).ToDictionary();
    }

    private static IEnumerable<(string Name, string Value)> Leaves(JsonNode? node) => node switch
    {
        JsonObject members => members.SelectMany(member => Leaves(member.Value)),
        null or JsonArray { Count: 0 } => [],
        JsonArray items => [(node.GetPath()[2..], string.Join(", ", items.Select(item => item is JsonObject ? item.ToJsonString() : item?.ToString())))],
        _ => [(node.GetPath()[2..], node.ToString())],
    };
}
