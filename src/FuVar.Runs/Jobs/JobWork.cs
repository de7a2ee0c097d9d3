using FuVar.IO.Files;
using FuVar.Native;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Resuming;

namespace FuVar.Runs.Jobs;

/// <summary>Solves those of a shard's strips that are not yet in the job folder.</summary>
internal static class JobWork
{
    public static ShardResult Execute(JobFolder job, Shard shard, RunLog log)
    {
        RunOptions machine = log.Options;
        using FuseInputs inputs = job.OpenInputs(log.Cancellation);
        var budget = MemoryBudget.Of(machine, inputs.Pair.ReadingBytes);
        using FusionWorkspace workspace = budget.CreateWorkspace(job.Run.Request.Method, LoadBackend(job), machine.Threads);
        workspace.Wanted = inputs.Pair.Wanted;
        var store = new StripStore(job);
        int[] strips = shard.StripsOf(job.Model.StripCount);
        int[] Unsolved() =>
            [.. strips.Zip(store.VerifyAll(strips, machine.Threads, log.Cancellation)).Where(strip => strip.Second is null).Select(strip => strip.First)];

        int[] unsolved = Unsolved();
        if (unsolved.Length > 0)
        {
            if (job.Run.Program != RunIdentity.ThisProgram)
            {
                log.Warn($"The job was planned by {job.Run.Program}, and this is {RunIdentity.ThisProgram}. "
                    + "Values may differ slightly from a single run's. [other-program]");
            }

            Directory.CreateDirectory(Path.Join(job.Root, JobFolder.StripsName));
            DiskSpace.Require(store.PathOf(unsolved[0]), unsolved.Sum(store.BodyBytes));
            try
            {
                using var drafts = new StripDrafts(store, log.Cancellation);
                void Publish(int strip)
                {
                    inputs.Watch.RequireUnchanged();
                    drafts.Publish(strip);
                }

                workspace.Solve(
                    inputs.Problem, job.Model, [new FusionOutput(FusionProduct.Factors, drafts)], unsolved, Publish, log.Progress, log.Cancellation);
            }
            catch (MemoryLimitException error)
            {
                throw budget.Refusal(error, job.Model.Method);
            }
            catch (IOException)
            {
                // Other workers may have finished the job meanwhile, and its assembly removed this one's drafts.
                if (Unsolved().Length > 0)
                {
                    throw;
                }
            }
        }

        return new ShardResult(unsolved.Length, strips.Length - unsolved.Length, job.Model.StripCount);
    }

    private static ComputeBackend LoadBackend(JobFolder job)
    {
        try
        {
            return NativeBackends.Load(job.Run.Backend);
        }
        catch (FusionInputException error)
        {
            throw new FusionInputException(
                $"All of a job's strips use the backend that planned it. {error.Message} "
                + $"Or plan the job with {Caller.Names("--backend managed", "the managed backend")}.", error);
        }
    }
}
