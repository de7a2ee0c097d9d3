using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using FuVar.IO.Files;
using FuVar.IO.Text;
using FuVar.Runs.Inputs;
using FuVar.Runs.Resuming;

namespace FuVar.Runs.Jobs;

/// <summary>The body of job.json.</summary>
/// <param name="Folder">Where the job was planned.</param>
/// <param name="Run">What to fuse, and the state of its files.</param>
/// <param name="ModelHash">Of model.bin.</param>
/// <param name="TilesPerStrip">For readers of the file; the model fixes the tiles.</param>
/// <param name="StripRows">Likewise: the fine rows of each strip, from the top.</param>
internal sealed record JobDescription(string Folder, RunIdentity Run, string ModelHash, int TilesPerStrip, IReadOnlyList<int> StripRows);

/// <summary>assembled.json: the outputs as a job left them.</summary>
internal sealed record AssemblyRecord(string Job, IReadOnlyList<FileStamp> Files);

/// <summary>A planned fusion on disk; docs/stored-formats.md describes the format.</summary>
/// <param name="Root">The folder's full path.</param>
/// <param name="Id">The checksum of the description, which each strip repeats.</param>
/// <param name="Run">With its paths as they are now.</param>
/// <param name="Model">The scene's model.</param>
internal sealed record JobFolder(string Root, string Id, RunIdentity Run, SceneModel Model)
{
    public const string DescriptionName = "job.json", ModelName = "model.bin", StripsName = "strips", AssembledName = "assembled.json", LogsName = "logs";

    private const int Version = 2;
    private const string Format = "fuvar-job";

    public int TileCount => Model.StripCount * Model.TilesPerStrip;

    public static bool IsPlanned(string folder) => File.Exists(Path.Join(folder, DescriptionName));

    /// <summary>Refuses a folder that holds anything but a job's own files.</summary>
    public static void RequireUsable(string folder)
    {
        string[] own = [DescriptionName, ModelName, StripsName, AssembledName, LogsName];
        bool IsForeign(string name) => !name.StartsWith('.') && !own.Any(file => name == file || name == file + StagedFile.Suffix);

        if (File.Exists(FileIdentity.Resolve(folder)))
        {
            throw new FusionInputException($"{folder} is a file; a job is a folder.");
        }

        if (Directory.Exists(folder) && !IsPlanned(folder)
            && new DirectoryInfo(folder).EnumerateFileSystemInfos().FirstOrDefault(entry => IsForeign(entry.Name)) is { } foreign)
        {
            throw new FusionInputException($"{folder} is not a job folder, and holds other files such as {foreign.Name}. Name a new or empty folder.");
        }
    }

    /// <summary>Writes a job over any that is there. The description comes last, so a folder that has one is complete.</summary>
    public static void Write(string folder, RunIdentity run, SceneModel model)
    {
        Directory.CreateDirectory(Path.Join(folder, StripsName));

        // Its lock keeps a second planner out.
        using StagedFile description = StagedFile.Create(Path.Join(folder, DescriptionName), overwrite: true);
        using StagedFile modelFile = StagedFile.Create(Path.Join(folder, ModelName), overwrite: true);
        using var bytes = new MemoryStream();
        model.Save(bytes);
        modelFile.Write(0, bytes.ToArray());
        int[] rows = [.. Enumerable.Range(0, model.StripCount).Select(strip => model.GetStrip(strip).Rows)];
        var job = new JobDescription(Path.GetFullPath(folder), run, Checksum.Of(bytes.ToArray()), model.TilesPerStrip, rows);
        JsonNode body = JsonSerializer.SerializeToNode(job, JobJson.Default.JobDescription)!;
        var layout = new JsonSerializerOptions { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        description.WriteText(new JsonObject { ["format"] = Format, ["version"] = Version, ["id"] = IdOf(body), ["job"] = body }.ToJsonString(layout) + "\n");

        File.Delete(description.Path);
        StripStore.DeleteAll(folder);
        foreach (StagedFile file in (StagedFile[])[modelFile, description])
        {
            RandomAccess.FlushToDisk(file.Handle);
            file.Commit();
        }
    }

    public static JobFolder Open(string folder)
    {
        if (!IsPlanned(folder))
        {
            throw new FusionInputException(
                $"{folder} is not a job folder: it has no {DescriptionName}. {Caller.Names("'fuvar plan'", "FileJob.Plan")} writes one.");
        }

        string root = Path.GetFullPath(folder), modelPath = Path.Join(root, ModelName);
        (string id, JobDescription job) = ReadDescription(Path.Join(root, DescriptionName));
        byte[] model = File.Exists(modelPath) ? File.ReadAllBytes(modelPath) : [];
        return Checksum.Of(model) == job.ModelHash
            ? new JobFolder(root, id, job.Run.Moved(job.Folder, root), SceneModel.Load(new MemoryStream(model)))
            : throw new FusionInputException(
                $"{modelPath} is missing, damaged or from another job. Plan the job again, with {Caller.Names("--overwrite", "Overwrite")}.");
    }

    /// <summary>Opens the job's inputs, and refuses them if they are not those that were planned.</summary>
    public FuseInputs OpenInputs(CancellationToken cancellation)
    {
        FuseInputs inputs = FuseInputs.Open(Run.Request.Inputs, Run.Request.Method, cancellation);
        try
        {
            return string.Join("; ", Run.FindFileChanges(inputs, cancellation)) is { Length: > 0 } changes
                ? throw new FusionInputException(
                    $"The inputs are not those for which {Root} was planned: {changes}. Plan the job again, with {Caller.Names("--overwrite", "Overwrite")}.")
                : inputs;
        }
        catch
        {
            inputs.Dispose();
            throw;
        }
    }

    /// <summary>How a request differs from this job; empty if it is the same.</summary>
    public string FindChanges(FuseRequest request, FuseInputs inputs, string backend, CancellationToken cancellation)
    {
        string[] options = [.. Run.FindOptionChanges(request, backend == "auto" ? Run.Backend : backend)];
        return string.Join("; ", options.Length > 0 ? options : Run.FindFileChanges(inputs, cancellation));
    }

    /// <summary>Whether this job wrote these files, and they have not changed since.</summary>
    public bool HasAssembled(IEnumerable<string> files, CancellationToken cancellation)
    {
        string path = Path.Join(Root, AssembledName);
        try
        {
            return File.Exists(path) && JsonSerializer.Deserialize(File.ReadAllBytes(path), JobJson.Default.AssemblyRecord) is { Files: not null } record
                && record.Job == Id
                && record.Files.Select(file => file.Path).SequenceEqual(files) && record.Files.All(file => file.FindChange(cancellation) is null);
        }
        catch (JsonException)
        {
            return false;
        }
    }

    public void RecordAssembly(IEnumerable<string> files)
    {
        var record = new AssemblyRecord(Id, [.. files.Select(file => FileStamp.Of(file, hashLargeFile: false, CancellationToken.None))]);
        StagedFile.WriteAll(Path.Join(Root, AssembledName), JsonSerializer.SerializeToUtf8Bytes(record, JobJson.Default.AssemblyRecord), overwrite: true);
    }

    // Of the compact form, so that indentation and line ends play no part.
    private static string IdOf(JsonNode body) => Checksum.Of(Encoding.UTF8.GetBytes(body.ToJsonString()));

    private static (string Id, JobDescription Job) ReadDescription(string path)
    {
        try
        {
            if (JsonNode.Parse(TextFile.Read(path)) is JsonObject file && (string?)file["format"] == Format && (int?)file["version"] is { } version)
            {
                if (version is < 1 or > Version)
                {
                    throw new FusionInputException(
                        $"{path} has format version {version}; this release reads versions 1 to {Version}. Use the release that planned it.");
                }

                if (file["job"] is JsonObject body && IdOf(body) is var id && id == (string?)file["id"])
                {
                    JobDescription job = body.Deserialize(JobJson.Default.JobDescription)!;
                    return (id, version == 1 ? job with { Run = job.Run with { Request = job.Run.Request.AsVersion1() } } : job);
                }
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw Damaged(error);
        }

        throw Damaged(null);

        FusionInputException Damaged(Exception? cause) =>
            new($"{path} is damaged, was edited, or is not a job's description. Plan the job again, with {Caller.Names("--overwrite", "Overwrite")}.", cause);
    }
}
