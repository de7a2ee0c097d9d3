using System.Runtime.ExceptionServices;

namespace FuVar.Runs.Machine;

/// <summary>Threads that the system may refuse, as login nodes do. The runtime's pool would end the process instead.</summary>
internal static class SpareThreads
{
    /// <summary>How many threads, the caller's included, can run at once, up to those wanted.</summary>
    public static int Available(int wanted)
    {
        using var counted = new ManualResetEventSlim(false, spinCount: 0);
        Thread[] started = Start(wanted - 1, counted.Wait);
        counted.Set();
        Array.ForEach(started, thread => thread.Join());
        return started.Length + 1;
    }

    /// <summary>Starts work beside the caller's. The function waits for its result, or does the work itself if no thread could.</summary>
    public static Func<T> Begin<T>(Func<T> work)
    {
        var task = new Task<T>(work);
        return Start(1, task.RunSynchronously) is [Thread thread] ? () =>
        {
            thread.Join();
            return task.GetAwaiter().GetResult();
        }
        : work;
    }

    public static void For(int count, int threads, Action<int> work)
    {
        int taken = -1;
        ExceptionDispatchInfo? failure = null;
        void Serve()
        {
            try
            {
                for (int index; failure is null && (index = Interlocked.Increment(ref taken)) < count;)
                {
                    work(index);
                }
            }
            catch (Exception error)
            {
                failure ??= ExceptionDispatchInfo.Capture(error);
            }
        }

        Thread[] helpers = Start(Math.Min(count, threads) - 1, Serve);
        Serve();
        Array.ForEach(helpers, thread => thread.Join());
        failure?.Throw();
    }

    private static Thread[] Start(int count, ThreadStart work)
    {
        List<Thread> started = [];
        try
        {
            while (started.Count < count)
            {
                var thread = new Thread(work) { IsBackground = true };
                thread.Start();
                started.Add(thread);
            }
        }
        catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
        {
            // That is how the runtime says that the system has no more.
        }

        return [.. started];
    }
}
