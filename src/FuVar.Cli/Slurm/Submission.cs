using System.Text;
using FuVar.IO.Files;
using FuVar.Runs.Inputs;
using FuVar.Runs.Jobs;
using FuVar.Runs.Machine;

namespace FuVar.Cli.Slurm;

/// <summary>Checks every pair before any is queued, and hands their jobs to Slurm.</summary>
internal sealed class Submission(SubmitSettings settings, Terminal terminal)
{
    private readonly List<JobChain> _chains = [];
    private readonly List<string> _read = [], _written = [];

    /// <summary>Adds a job that <c>fuvar plan</c> wrote.</summary>
    public void Add(JobFolder job)
    {
        job.OpenInputs(terminal.Cancellation).Dispose();
        if (!IsFinished(job))
        {
            OutputRequest outputs = job.Run.Request.Outputs;
            OutputPaths.Require(outputs.Files(), [], outputs.Overwrite || settings.Overwrite);
            _chains.Add(new JobChain(job.Root, job.Model.StripCount, null));
        }
    }

    public void Add(string folder, PairArguments pair) => _chains.AddRange(ManifestPair.Blaming(pair.Origin, () => Check(FileIdentity.Resolve(folder), pair)));

    /// <summary>Adds a manifest's pairs, each in a folder named after its output, so that rows may be added or moved later.</summary>
    public void AddAll(string parent, IReadOnlyList<PairArguments> pairs)
    {
        foreach (PairArguments pair in pairs)
        {
            string output = pair.Request.Outputs.Fused, place = Path.GetRelativePath(FileIdentity.Resolve(parent), FileIdentity.Resolve(output));
            Add(Path.Join(parent, $"{Path.GetFileNameWithoutExtension(output)}-{Checksum.Of(Encoding.UTF8.GetBytes(place))[..8]}"), pair);
        }

        OutputPaths.Require(_written, _read, overwrite: true);
    }

    /// <summary>Prints a shell script that would submit the same jobs.</summary>
    public void Describe()
    {
        terminal.Out.WriteLine($"set -e\nunset {string.Join(' ', Allotment.Variables)}");
        foreach (JobChain chain in _chains)
        {
            terminal.Out.WriteLine($"\nmkdir -p {BatchJob.Quote([chain.Logs])}");
            foreach (BatchJob job in chain.Jobs(settings))
            {
                terminal.Out.WriteLine(job.Describe());
            }
        }
    }

    /// <summary>Prints each job's id as soon as it is queued, so that a failure leaves a list of what to cancel.</summary>
    public void Submit()
    {
        foreach (JobChain chain in _chains)
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            Directory.CreateDirectory(chain.Logs);
            Dictionary<string, string> ids = [];
            foreach (BatchJob job in chain.Jobs(settings))
            {
                string id = ids[job.Stage] = job.Submit(ids, terminal);
                terminal.Out.WriteLine($"{id}\t{job.Stage}\t{Terminal.Printable(chain.Folder)}");
            }
        }
    }

    private JobChain[] Check(string folder, PairArguments pair)
    {
        FuseRequest request = pair.Request;
        request.RequireComplete();
        using FuseInputs inputs = FuseInputs.Open(request.Inputs, request.Method, terminal.Cancellation);
        _read.AddRange(inputs.Files);
        _written.AddRange(request.Outputs.Files());
        JobFolder? same = JobPlanning.FindSameJob(folder, request, inputs, settings.Machine.Backend, terminal.Cancellation);
        if (same is not null && !request.Outputs.Overwrite && IsFinished(same))
        {
            return [];
        }

        JobPlanning.CheckOutputs(request, inputs);

        // The nodes' memory is not this machine's, so only a limit that was given can be checked here.
        RunOptions node = settings.Machine with { Threads = settings.Machine.Threads ?? 1, MaxMemoryBytes = settings.Machine.MaxMemoryBytes ?? long.MaxValue };
        var budget = MemoryBudget.Of(node, inputs.Pair.ReadingBytes);
        using FusionWorkspace workspace = budget.CreateWorkspace(request.Method, ComputeBackend.Managed, node.Threads);
        return [new JobChain(folder, budget.Plan(workspace, inputs.Problem).StripCount, pair.Words)];
    }

    private bool IsFinished(JobFolder job)
    {
        bool finished = !settings.Overwrite && job.HasAssembled(job.Run.Request.Outputs.Files(), terminal.Cancellation);
        if (finished)
        {
            terminal.Note($"{job.Run.Request.Outputs.Fused} is already assembled, and is not submitted again.");
        }

        return finished;
    }
}
