namespace FuVar.IO.Samples;

/// <summary>
/// Bounds what decoders hold while they run. Each open file states a share and adds it to one pool, from which any file may
/// draw: ten files then decode on ten threads, or one of them does, within the sum that a run has budgeted.
/// </summary>
internal sealed class DecoderMemory : IDisposable
{
    // Small decoders get this much for a file. A file of several bands may be the only one, so it gets at least two, unless they are huge.
    private const long UsualShare = 16 << 20, LargestDoubled = 64 << 20;

    private static readonly object Pool = new();
    private static long _free;

    private readonly long _decoderBytes;
    private readonly int _mostAtOnce;
    private int _running;
    private bool _closed;

    public DecoderMemory(long decoderBytes, int bands, bool isSerial)
    {
        (_decoderBytes, _mostAtOnce) = (decoderBytes, isSerial ? 1 : int.MaxValue);
        long decoders = Math.Max(UsualShare / Math.Max(decoderBytes, 1), bands > 1 && decoderBytes <= LargestDoubled ? 2 : 1);
        Share = decoderBytes * Math.Min(decoders, Math.Min(_mostAtOnce, Environment.ProcessorCount));
        Give(Share, 0);
    }

    public long Share { get; }

    /// <summary>How much of these files' shares is never drawn, because a thread decodes one block at a time, however many files are open.</summary>
    public static long Unused(IReadOnlyList<DecoderMemory> files)
    {
        const int ThreadsPerProcessor = 2;
        long drawn = files.Select(file => file._decoderBytes).DefaultIfEmpty().Max() * ThreadsPerProcessor * Environment.ProcessorCount;
        return Math.Max(0, files.Sum(file => file.Share) - drawn);
    }

    /// <summary>Waits for room. A decoder that reads other files must be serial, so that it never holds their shares.</summary>
    public Admission Admit()
    {
        lock (Pool)
        {
            while (!_closed && (_running >= _mostAtOnce || _free < _decoderBytes))
            {
                Monitor.Wait(Pool);
            }

            (_free, _running) = (_free - _decoderBytes, _running + 1);
        }

        return new Admission(this);
    }

    public void Dispose() => Give(Interlocked.Exchange(ref _closed, true) ? 0 : -Share, 0);

    private void Give(long bytes, int finished)
    {
        lock (Pool)
        {
            (_free, _running) = (_free + bytes, _running - finished);
            Monitor.PulseAll(Pool);
        }
    }

    internal readonly ref struct Admission(DecoderMemory memory)
    {
        public void Dispose() => memory.Give(memory._decoderBytes, 1);
    }
}
