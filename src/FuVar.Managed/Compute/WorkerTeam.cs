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
    private const int IntsPerLine = 16;

    // Yielding and reading the clock cost about as much as this many spins.
    private const int SpinsPerYield = 64;

    // 0.2 ms: longer than the pause between two iterations, so that no thread sleeps within a solve.
    private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

    private readonly Worker[] _workers;
    private readonly Thread?[] _threads;

    // For each thread, a cache line apart: the last round whose place it, or the leader for it, has taken.
    private readonly int[] _taken;
    private readonly object _sleep = new();
    private JobHandle _job;
    private Action? _errand;
    private ExceptionDispatchInfo? _failure;
    private int _count, _nextItem, _round, _finished, _sleepers, _running, _errandsBegun, _errandsEnded;
    private volatile bool _stopping;

    public WorkerTeam(int threads, ComputeBackend backend)
    {
        _workers = new Worker[threads];
        _threads = new Thread?[threads];
        _taken = new int[(threads + 1) * IntsPerLine];
        for (int i = 0; i < threads; i++)
        {
            _workers[i] = new Worker(this, backend);
        }
    }

    public Worker Leader => _workers[0];

    public ReadOnlySpan<Worker> Workers => _workers;

    /// <summary>The threads that were asked for.</summary>
    public int Threads => _workers.Length;

    /// <summary>Those that the system granted, the leader included. Fewer only take longer: the result is the same.</summary>
    public int Running => _running > 0 ? _running : _running = StartThreads();

    public bool IsBusy { get; private set; }

    public CancellationToken Cancellation { get; set; }

    /// <summary>Readies the team for a call. Its threads start here, so that no later call allocates them.</summary>
    public void Prepare(long leaderBytes, long threadBytes, CancellationToken cancellation)
    {
        Cancellation = cancellation;
        foreach (Worker worker in Workers[..Running])
        {
            worker.Arena.Reserve(worker == Leader ? leaderBytes : threadBytes);
        }
    }

    /// <summary>
    /// Thread i starts with item i, so that a job with one item per thread finds its data in the same cache each
    /// time. Further items go to whichever thread is free. The leader takes the place of a thread that has not come by
    /// the time it is done, so that a busy machine does not hold up every job until it runs that thread.
    /// </summary>
    public void Share<TJob>(int count, ref TJob job)
        where TJob : struct, IJob, allows ref struct
    {
        (_job, _count, _nextItem, _failure, _finished, IsBusy) = (JobHandle.Of(ref job), count, Running, null, 0, true);
        Signal(ref _round);
        RunItems(0, Leader);
        int others = Running - 1;
        for (int place = 1; place < Running; place++)
        {
            if (TryTake(place, _round))
            {
                RunItems(place, Leader);
                others--;
            }
        }

        WaitFor(ref _finished, others);
        IsBusy = false;
        _failure?.Throw();
    }

    /// <summary>Gives every thread but the leader something to do after its next job. Later jobs do not wait for it. It must not throw.</summary>
    public void OfferErrand(Action errand) => Volatile.Write(ref _errand, errand);

    /// <summary>Returns once no thread is on the errand.</summary>
    public void WithdrawErrand()
    {
        Interlocked.Exchange(ref _errand, null);
        _failure = null;
        while (Volatile.Read(ref _errandsEnded) != Volatile.Read(ref _errandsBegun))
        {
            WaitFor(ref _errandsEnded, Volatile.Read(ref _errandsBegun));
        }

        PassOnInterrupt();
    }

    public void Dispose()
    {
        _stopping = true;
        _failure = null;
        Signal(ref _round);
        foreach (Thread? thread in _threads)
        {
            Join(thread);
        }

        foreach (Worker worker in _workers)
        {
            worker.Dispose();
        }

        PassOnInterrupt();
    }

    // Cleaning up does not throw, so the interrupt is left for the thread's next wait.
    private void PassOnInterrupt()
    {
        if (_failure is not null)
        {
            Thread.CurrentThread.Interrupt();
        }
    }

    private int StartThreads()
    {
        for (int i = 1; i < Threads; i++)
        {
            try
            {
                var thread = new Thread(Serve) { IsBackground = true, Name = "FuVar worker" };
                thread.UnsafeStart(i);
                _threads[i] = thread;
            }
            catch (Exception refusal) when (refusal is OutOfMemoryException or ThreadStartException)
            {
                return i;
            }
        }

        return Threads;
    }

    private void Serve(object? index)
    {
        for (int place = (int)index!, round = 1; ; round++)
        {
            WaitFor(ref _round, round);
            round = Volatile.Read(ref _round);
            if (_stopping)
            {
                return;
            }

            if (TryTake(place, round))
            {
                RunItems(place, _workers[place]);
                Signal(ref _finished);
            }

            if (Volatile.Read(ref _errand) is not null)
            {
                // It may have been withdrawn before this thread was counted.
                Interlocked.Increment(ref _errandsBegun);
                Volatile.Read(ref _errand)?.Invoke();
                Signal(ref _errandsEnded);
            }
        }
    }

    private bool TryTake(int place, int round)
    {
        ref int taken = ref _taken[place * IntsPerLine];
        return Volatile.Read(ref taken) == round - 1 && Interlocked.CompareExchange(ref taken, round, round - 1) == round - 1;
    }

    private void RunItems(int first, Worker worker)
    {
        try
        {
            for (int item = first; item < _count && Volatile.Read(ref _failure) is null; item = Interlocked.Increment(ref _nextItem) - 1)
            {
                _job.Run(item, worker);
            }
        }
        catch (Exception failure)
        {
            Fail(failure);
        }
    }

    /// <summary>
    /// Ends the job, and keeps the first failure to throw once every thread has left it. An interrupt of a wait comes
    /// here too: the job lives on the leader's stack, which must not unwind while others use it.
    /// </summary>
    private void Fail(Exception failure) => Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(failure), null);

    private void Signal(ref int counter)
    {
        Interlocked.Increment(ref counter);
        while (Volatile.Read(ref _sleepers) > 0)
        {
            try
            {
                lock (_sleep)
                {
                    Monitor.PulseAll(_sleep);
                    return;
                }
            }
            catch (ThreadInterruptedException interrupt)
            {
                Fail(interrupt);
            }
        }
    }

    private void WaitFor(ref int counter, int goal)
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (int spins = 1; Volatile.Read(ref counter) - goal < 0; spins++)
        {
            Thread.SpinWait(1);
            if (spins % SpinsPerYield != 0)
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
        Interlocked.Increment(ref _sleepers);
        try
        {
            lock (_sleep)
            {
                while (Volatile.Read(ref counter) - goal < 0)
                {
                    Monitor.Wait(_sleep);
                }
            }
        }
        catch (ThreadInterruptedException interrupt)
        {
            Fail(interrupt);
        }

        Interlocked.Decrement(ref _sleepers);
    }

    private void Join(Thread? thread)
    {
        while (thread is { IsAlive: true })
        {
            try
            {
                thread.Join();
            }
            catch (ThreadInterruptedException interrupt)
            {
                Fail(interrupt);
            }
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
