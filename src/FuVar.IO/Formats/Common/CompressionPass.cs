using System.Runtime.ExceptionServices;

namespace FuVar.IO.Formats;

/// <summary>The pass that compresses finished images: it shares their tiles among threads, and counts them for the progress.</summary>
/// <param name="threads">The calling thread included.</param>
/// <param name="total">A bound on the pieces that will be shared.</param>
/// <param name="progress">Hears on the calling thread.</param>
/// <param name="cancellation">Stops the work after a piece.</param>
internal sealed class CompressionPass(int threads, long total, IProgress<FusionProgress>? progress, CancellationToken cancellation)
{
    private const int MostReports = 200;

    private long _done, _reported;

    /// <summary>Runs a worker on each thread. Each takes indices, in rising order, until they run out or another fails.</summary>
    public void Share(int count, Action<IEnumerable<int>> worker)
    {
        int next = -1;
        ExceptionDispatchInfo? failure = null;
        IEnumerable<int> Indices(bool reports)
        {
            for (int index; failure is null && !cancellation.IsCancellationRequested && (index = Interlocked.Increment(ref next)) < count;)
            {
                yield return index;
                if (reports && _done + index > _reported + (total / MostReports))
                {
                    _reported = _done + index;
                    progress?.Report(new FusionProgress(FusionStage.Compressing, _reported, total));
                }
            }
        }

        void Work(bool reports)
        {
            try
            {
                worker(Indices(reports));
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        List<Thread> helpers = [];
        try
        {
            while (helpers.Count + 1 < Math.Min(threads, count))
            {
                var helper = new Thread(() => Work(reports: false)) { IsBackground = true };
                helper.Start();
                helpers.Add(helper);
            }
        }
        catch (OutOfMemoryException)
        {
            // No more threads can be made, which would end the process if they were the pool's. Those that there are do the work.
        }

        Work(reports: true);
        helpers.ForEach(helper => helper.Join());
        failure?.Throw();
        cancellation.ThrowIfCancellationRequested();
        _done += count;
    }

    public void End()
    {
        if (total > 0)
        {
            progress?.Report(new FusionProgress(FusionStage.Compressing, total, total));
        }
    }
}
