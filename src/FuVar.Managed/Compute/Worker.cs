using FuVar.Memory;

namespace FuVar.Compute;

/// <summary>Independent items of work. Results must not depend on which worker runs an item, or when.</summary>
internal interface IJob
{
    /// <summary>Runs one item. What it takes from the worker's arena is given back afterwards.</summary>
    void Run(int item, Worker worker);
}

/// <summary>What one thread computes with: its scratch memory, its backend session, and the team that it may share work with.</summary>
internal sealed class Worker : IDisposable
{
    private readonly WorkerTeam _team;

    public Worker(WorkerTeam team, ComputeBackend backend)
    {
        _team = team;
        Algebra = backend.OpenSession(Arena);
    }

    public Arena Arena { get; } = new();

    public BackendSession Algebra { get; }

    /// <summary>The threads that <see cref="For"/> would use now: one inside another job.</summary>
    public int Threads => _team.IsBusy ? 1 : _team.Running;

    public void ThrowIfCancelled() => _team.Cancellation.ThrowIfCancellationRequested();

    /// <summary>Runs items 0 to count − 1, in parallel unless called from a job, without allocating.</summary>
    public void For<TJob>(int count, TJob job)
        where TJob : struct, IJob, allows ref struct
    {
        if (count > 1 && Threads > 1)
        {
            _team.Share(count, ref job);
            return;
        }

        for (int item = 0; item < count; item++)
        {
            RunItem(ref job, item);
        }
    }

    /// <inheritdoc cref="WorkerTeam.OfferErrand"/>
    public void OfferErrand(Action errand) => _team.OfferErrand(errand);

    /// <inheritdoc cref="WorkerTeam.WithdrawErrand"/>
    public void WithdrawErrand() => _team.WithdrawErrand();

    public void RunItem<TJob>(ref TJob job, int item)
        where TJob : struct, IJob, allows ref struct
    {
        ThrowIfCancelled();
        using var scope = Arena.Scope();
        job.Run(item, this);
    }

    public void Dispose()
    {
        Algebra.Dispose();
        Arena.Dispose();
    }
}
