using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Benchmarks.Workloads;

/// <summary>What the processor and its memory can do at best, on one thread and on all, at the library's vector width.</summary>
internal static unsafe class MachineLimits
{
    // Enough independent sums to hide the latency of two multiply-add units, and few enough for 16 registers.
    private const int Chains = 12;
    private const long MultiplyAdds = Chains * 16L * 500_000;

    // Small buffers are passed over many times, so that starting the threads does not count.
    private const int LeastTraffic = 128 << 20;

    public static IEnumerable<Workload> All => new[] { 1, Environment.ProcessorCount }.Distinct().SelectMany(On);

    private static IEnumerable<Workload> On(int threads)
    {
        return
        [
            Limit("multiply-add", Arithmetic) with { Operations = 2.0 * MultiplyAdds * threads },
            .. Bandwidths("16KiB", 16 << 10),
            .. Bandwidths("256KiB", 256 << 10),
            .. Bandwidths("4MiB", 4 << 20),
            .. Bandwidths("512MiB", 512 << 20),
        ];

        Workload Limit(string name, Func<Operands, Action> prepare) =>
            new($"machine/{name}/{threads}t", fixture => prepare(new Operands(fixture, threads: threads))) { Threads = threads, IsTracked = false };

        // The size is each thread's, except where it is meant to pass every cache.
        Workload[] Bandwidths(string size, int bytes)
        {
            int each = bytes > LeastTraffic ? (bytes / threads) & -4096 : bytes, passes = Math.Max(LeastTraffic / each, 1);
            double traffic = (double)each * passes * threads;
            return
            [
                Limit($"read-{size}", data => Stream(data, each, passes, copies: false)) with { Bytes = traffic },
                Limit($"copy-{size}", data => Stream(data, each, passes, copies: true)) with { Bytes = traffic },
            ];
        }
    }

    private static Action Arithmetic(Operands data)
    {
        Slab<float> results = data.Floats(data.Worker.Threads);
        return () => data.Worker.For(results.Length, new ArithmeticJob(results));
    }

    private static Action Stream(Operands data, int bytes, int passes, bool copies)
    {
        int threads = data.Worker.Threads;
        Slab<float> values = data.Arena.Take<float>(bytes / sizeof(float) * threads);
        values.Span.Fill(1);
        return () => data.Worker.For(threads, new StreamJob(values, bytes / sizeof(float), passes, copies));
    }

    private readonly struct ArithmeticJob(Slab<float> results) : IJob
    {
        public void Run(int item, Worker worker) => Simd.Run(new MultiplyAdd((float*)Unsafe.AsPointer(ref results[item])));
    }

    private readonly struct StreamJob(Slab<float> values, int length, int passes, bool copies) : IJob
    {
        public void Run(int item, Worker worker)
        {
            float* start = (float*)Unsafe.AsPointer(ref values[item * length]);
            if (copies)
            {
                Simd.Run(new Copy(start, length / 2, passes));
            }
            else
            {
                Simd.Run(new Read(start, length, passes));
            }
        }
    }

    private readonly struct MultiplyAdd(float* result) : IKernel
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            // The sums start apart, or the compiler could merge them.
            T x = T.Broadcast(*result), y = T.Broadcast(1e-9f);
            T a = x + x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x, g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
            for (long step = MultiplyAdds / Chains / T.Count; step > 0; step--)
            {
                a = T.MultiplyAdd(a, y, x);
                b = T.MultiplyAdd(b, y, x);
                c = T.MultiplyAdd(c, y, x);
                d = T.MultiplyAdd(d, y, x);
                e = T.MultiplyAdd(e, y, x);
                f = T.MultiplyAdd(f, y, x);
                g = T.MultiplyAdd(g, y, x);
                h = T.MultiplyAdd(h, y, x);
                i = T.MultiplyAdd(i, y, x);
                j = T.MultiplyAdd(j, y, x);
                k = T.MultiplyAdd(k, y, x);
                l = T.MultiplyAdd(l, y, x);
            }

            *result = T.Sum(a + b + c + d + e + f + g + h + i + j + k + l) / (Chains * T.Count);
        }
    }

    private readonly struct Read(float* values, nint length, int passes) : IKernel
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            T a = default, b = default, c = default, d = default;
            for (int pass = passes; pass > 0; pass--)
            {
                for (float* next = values, end = values + length; next < end; next += 8 * T.Count)
                {
                    a += T.Load(next) * T.Load(next + T.Count);
                    b += T.Load(next + (2 * T.Count)) * T.Load(next + (3 * T.Count));
                    c += T.Load(next + (4 * T.Count)) * T.Load(next + (5 * T.Count));
                    d += T.Load(next + (6 * T.Count)) * T.Load(next + (7 * T.Count));
                }
            }

            *values = Math.Min(T.Sum(a + b + c + d), 1);
        }
    }

    /// <summary>Copies a buffer's first half to its second.</summary>
    private readonly struct Copy(float* values, nint half, int passes) : IKernel
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (int pass = passes; pass > 0; pass--)
            {
                for (float* from = values, to = values + half, end = to; from < end; from += 4 * T.Count, to += 4 * T.Count)
                {
                    T.Load(from).Store(to);
                    T.Load(from + T.Count).Store(to + T.Count);
                    T.Load(from + (2 * T.Count)).Store(to + (2 * T.Count));
                    T.Load(from + (3 * T.Count)).Store(to + (3 * T.Count));
                }
            }
        }
    }
}
