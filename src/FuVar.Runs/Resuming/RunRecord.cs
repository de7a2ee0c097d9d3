using System.Text.Json;
using FuVar.IO.Text;

namespace FuVar.Runs.Resuming;

/// <summary>OUTPUT.run.json: what a manifest's finished pair was made from, so that the next run of the manifest can tell if it is current.</summary>
/// <param name="Version">Of this format.</param>
/// <param name="Folder">Where the record was written.</param>
/// <param name="Run">The options and the inputs' state.</param>
internal sealed record RunRecord(int Version, string Folder, RunIdentity Run)
{
    private const int CurrentVersion = 1;

    public static string PathOf(string output) => Path.ChangeExtension(Journal.PathOf(output), ".run.json");

    public static string Compose(RunIdentity run)
    {
        var record = new RunRecord(CurrentVersion, Path.GetDirectoryName(run.Request.Outputs.Fused)!, run);
        return JsonSerializer.Serialize(record, JournalJson.Default.RunRecord) + "\n";
    }

    /// <summary>The run that made an output, with its paths as they are now; null if there is no record that this release can read.</summary>
    public static RunIdentity? Read(string output)
    {
        string path = PathOf(output);
        try
        {
            return File.Exists(path) && JsonSerializer.Deserialize(TextFile.Read(path), JournalJson.Default.RunRecord)
                is { Version: CurrentVersion, Folder.Length: > 0, Run: { Request: not null, Files: not null } } record
                && record.Run.Files.All(file => file?.Path is { Length: > 0 })
                ? record.Run.Moved(record.Folder, Path.GetDirectoryName(Path.GetFullPath(output))!)
                : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException or FusionInputException)
        {
            return null;
        }
    }
}
