using FuVar.Runs.Jobs;
using FuVar.Runs.Requests;
using static System.FormattableString;

namespace FuVar.Cli.Slurm;

/// <summary>What <c>fuvar submit</c> applies to every pair.</summary>
/// <param name="Shards">The most tasks in a work array.</param>
/// <param name="Machine">As the user gave it: the tasks find out their own allotments.</param>
/// <param name="SbatchOptions">Passed on.</param>
/// <param name="Overwrite">Whether outputs may be replaced.</param>
internal sealed record SubmitSettings(int Shards, RunOptions Machine, IReadOnlyList<string> SbatchOptions, bool Overwrite);

/// <summary>One pair's Slurm jobs, each of which waits for the one before.</summary>
/// <param name="Folder">The job folder's full path.</param>
/// <param name="Strips">How many strips the scene has.</param>
/// <param name="PlanWords">The flags for <c>fuvar plan</c>; null if the job is planned already.</param>
internal sealed record JobChain(string Folder, int Strips, IReadOnlyList<string>? PlanWords)
{
    // Slurm counts slurmstepd and the script's shell against the job's memory.
    private const long SlurmsOwnBytes = 64 << 20;

    public string Logs => Path.Join(Folder, JobFolder.LogsName);

    /// <summary>The words that start this program: itself, or the dotnet host and its assembly.</summary>
    private static string[] Program => Environment.ProcessPath is { } path && Path.GetFileNameWithoutExtension(path) == "dotnet"
        ? [path, Path.Join(AppContext.BaseDirectory, "fuvar.dll")]
        : [Environment.ProcessPath ?? "fuvar"];

    public IEnumerable<BatchJob> Jobs(SubmitSettings settings)
    {
        if (PlanWords is not null)
        {
            yield return Job("plan", settings, [.. PlanWords, "--backend", settings.Machine.Backend]);
        }

        int shards = Math.Min(settings.Shards, Strips);
        (string, string)[] planned = PlanWords is null ? [] : [("afterok", "plan")];
        BatchJob work = Job("work", settings, []) with { After = planned };
        yield return work with
        {
            Options = [.. work.Options, Invariant($"--array=1-{shards}")],
            Command = Invariant($"{work.Command} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\""),
        };

        // Slurm counts an array as failed if a task was killed, even one that then succeeded when requeued. The assembly judges by the strips.
        yield return Job("assemble", settings, settings.Overwrite ? ["--overwrite"] : []) with { After = [.. planned, ("afterany", "work")] };
    }

    private BatchJob Job(string stage, SubmitSettings settings, string[] flags)
    {
        List<string> words = [.. Program, stage, "--job", Folder, .. flags];
        List<string> options =
        [
            "--parsable", $"--job-name=fuvar-{stage}", $"--output={BatchJob.LogPattern(Logs, stage, isArray: stage == "work")}",
            "--open-mode=append", "--ntasks=1", "--requeue", "--kill-on-invalid-dep=yes",
        ];
        if (settings.Machine.Threads is { } threads)
        {
            words.AddRange("--threads", Invariant($"{threads}"));
            options.Add(Invariant($"--cpus-per-task={threads}"));
        }

        if (settings.Machine.MaxMemoryBytes is { } bytes)
        {
            words.AddRange("--max-memory", Invariant($"{bytes}"));

            // sbatch refuses --mem beside --mem-per-cpu.
            bool hasOwn = settings.SbatchOptions.Any(option => option.StartsWith("--mem-per-", StringComparison.Ordinal));
            options.AddRange(hasOwn ? [] : [$"--mem={ByteSize.Format(bytes + SlurmsOwnBytes)[..^2]}"]);
        }

        // Of two equal options sbatch takes the later, so the user's win.
        return new BatchJob(stage, [.. options, .. settings.SbatchOptions], BatchJob.Quote(words));
    }
}
