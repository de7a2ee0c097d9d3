using System.Runtime.ExceptionServices;
using FuVar.IO.Files;

namespace FuVar.IO.Tiff;

/// <summary>The uncompressed tiles of an output or of one of its overviews.</summary>
internal sealed record RawTiles(TileLayout Layout, InputBytes Bytes, long[] Offsets)
{
    public void Read(int index, Span<byte> tile) => Bytes.Read(Offsets[index], tile[..Layout.TileBytes]);

    /// <summary>Runs a worker on each thread. Each takes indices, in rising order, until they run out or another fails.</summary>
    public static void Share(int count, int threads, Action<IEnumerable<int>> worker, CancellationToken cancellation)
    {
        int next = -1;
        ExceptionDispatchInfo? failure = null;
        IEnumerable<int> Indices()
        {
            for (int index; failure is null && !cancellation.IsCancellationRequested && (index = Interlocked.Increment(ref next)) < count;)
            {
                yield return index;
            }
        }

        void Work()
        {
            try
            {
                worker(Indices());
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
                var helper = new Thread(Work) { IsBackground = true };
                helper.Start();
                helpers.Add(helper);
            }
        }
        catch (OutOfMemoryException)
        {
            // No more threads can be made, which would end the process if they were the pool's. Those that there are do the work.
        }

        Work();
        helpers.ForEach(helper => helper.Join());
        failure?.Throw();
        cancellation.ThrowIfCancellationRequested();
    }
}
