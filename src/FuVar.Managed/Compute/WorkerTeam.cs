using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace FuVar.Compute;

/// <summary>
/// The threads of one fusion. The thread pool would allocate per loop and wake too slowly for iterations that last
/// 0.1 ms. The calling thread leads and works too; a thread that waits spins briefly and then sleeps.
/// </summary>
internal sealed class WorkerTeam : IDisposable
{
    private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

    private readonly Worker[] _workers;
    private readonly Thread?[] _threads;
    private readonly object _sleep = new();
    private JobHandle _job;
    private ExceptionDispatchInfo? _failure;
    private int _count, _nextItem, _round, _finished, _sleepers;
    private volatile bool _stopping;

    public WorkerTeam(int threads, ComputeBackend backend)
    {
        _workers = new Worker[threads];
        _threads = new Thread?[threads];
        for (int i = 0; i < threads; i++)
        {
            _workers[i] = new Worker(this, backend);
        }
    }

    public Worker Leader => _workers[0];

    public ReadOnlySpan<Worker> Workers => _workers;

    public int Threads => _workers.Length;

    public bool IsBusy { get; private set; }

    public CancellationToken Cancellation { get; set; }

    /// <summary>Readies the team for a call. Its threads start here, so that no later call allocates them.</summary>
    public void Prepare(long leaderBytes, long threadBytes, CancellationToken cancellation)
    {
        Cancellation = cancellation;
        StartThreads();
        foreach (Worker worker in _workers)
        {
            worker.Arena.Reserve(worker == Leader ? leaderBytes : threadBytes);
        }
    }

    /// <summary>
    /// Thread i starts with item i, so that a job with one item per thread finds its data in the same cache each
    /// time. Further items go to whichever thread is free.
    /// </summary>
    public void Share<TJob>(int count, ref TJob job)
        where TJob : struct, IJob, allows ref struct
    {
        StartThreads();
        (_job, _count, _nextItem, _failure, _finished, IsBusy) = (JobHandle.Of(ref job), count, Threads, null, 0, true);
        Signal(ref _round);
        RunItems(0);
        WaitFor(ref _finished, Threads - 1);
        IsBusy = false;
        _failure?.Throw();
    }

    public void Dispose()
    {
        _stopping = true;
        Signal(ref _round);
        foreach (Thread? thread in _threads)
        {
            thread?.Join();
        }

        foreach (Worker worker in _workers)
        {
            worker.Dispose();
        }
    }

    private void StartThreads()
    {
        for (int i = 1; i < Threads && _threads[^1] is null; i++)
        {
            if (_threads[i] is null)
            {
                var thread = new Thread(Serve) { IsBackground = true, Name = "FuVar worker" };
                thread.UnsafeStart(i);
                _threads[i] = thread;
            }
        }
    }

    private void Serve(object? index)
    {
        for (int round = 1; ; round++)
        {
            WaitFor(ref _round, round);
            if (_stopping)
            {
                return;
            }

            RunItems((int)index!);
            Signal(ref _finished);
        }
    }

    private void RunItems(int index)
    {
        try
        {
            for (int item = index; item < _count && Volatile.Read(ref _failure) is null; item = Interlocked.Increment(ref _nextItem) - 1)
            {
                _job.Run(item, _workers[index]);
            }
        }
        catch (Exception failure)
        {
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(failure), null);
        }
    }

    private void Signal(ref int counter)
    {
        Interlocked.Increment(ref counter);
        if (Volatile.Read(ref _sleepers) > 0)
        {
            lock (_sleep)
            {
                Monitor.PulseAll(_sleep);
            }
        }
    }

    private void WaitFor(ref int counter, int goal)
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (int spins = 1; Volatile.Read(ref counter) - goal < 0; spins++)
        {
            Thread.SpinWait(1);
            if (spins % 64 != 0)
            {
                continue;
            }

            // The thread that we wait for may need this core.
            Thread.Yield();
            if (Stopwatch.GetTimestamp() > deadline)
            {
                Sleep(ref counter, goal);
            }
        }
    }

    private void Sleep(ref int counter, int goal)
    {
        lock (_sleep)
        {
            Interlocked.Increment(ref _sleepers);
            while (Volatile.Read(ref counter) - goal < 0)
            {
                Monitor.Wait(_sleep);
            }

            Interlocked.Decrement(ref _sleepers);
        }
    }

    /// <summary>A job on the leader's stack, which stays in place until every thread has left it.</summary>
    private readonly unsafe struct JobHandle(void* job, delegate*<void*, int, Worker, void> run)
    {
        public static JobHandle Of<TJob>(ref TJob job)
            where TJob : struct, IJob, allows ref struct => new(Unsafe.AsPointer(ref job), &RunItem<TJob>);

        public void Run(int item, Worker worker) => run(job, item, worker);

        private static void RunItem<TJob>(void* job, int item, Worker worker)
            where TJob : struct, IJob, allows ref struct => worker.RunItem(ref Unsafe.AsRef<TJob>(job), item);
    }
}
