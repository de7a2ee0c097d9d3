using FuVar.Runs.Jobs;
using FuVar.Runs.Machine;

namespace FuVar.Runs;

/// <summary>One fusion in three steps, for machines that share a folder. The outputs are those of <see cref="FileFusion.Run"/>, byte for byte.</summary>
public static class FileJob
{
    /// <summary>Fits the scene's model and writes the job folder. Planning the same job again changes nothing.</summary>
    /// <exception cref="FusionInputException">The request will not do, or the folder holds something else.</exception>
    public static PlannedJob Plan(string folder, FuseRequest request, RunOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(folder);
        ArgumentNullException.ThrowIfNull(request);
        return JobPlanning.Execute(folder, request, new RunLog(request.Machine.Under(options), cancellation));
    }

    /// <summary>Solves a shard's unfinished strips, or all that are left. It is safe to kill, to repeat, and to run twice at once.</summary>
    /// <exception cref="FusionInputException">The folder holds no usable job, or the inputs have changed.</exception>
    public static ShardResult Work(string folder, Shard? shard = null, RunOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(folder);
        return JobWork.Execute(JobFolder.Open(folder), shard ?? new Shard(1, 1), new RunLog(options, cancellation));
    }

    /// <summary>Checks every strip, and writes the outputs. Returns null where this job has written them already.</summary>
    /// <param name="folder">The job folder.</param>
    /// <param name="output">Replaces the planned name of the fused cube.</param>
    /// <param name="overwrite">Writes the outputs even if they exist.</param>
    /// <param name="options">Limits and listeners. The backend is the plan's.</param>
    /// <param name="cancellation">Stops the work, and leaves no output.</param>
    /// <exception cref="FusionInputException">Strips are missing or damaged, or the inputs have changed.</exception>
    public static RunReport? Assemble(
        string folder, string? output = null, bool overwrite = false, RunOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(folder);
        return JobAssembly.Execute(JobFolder.Open(folder), output, overwrite, new RunLog(options, cancellation));
    }
}
