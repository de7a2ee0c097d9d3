using System.Globalization;
using System.Runtime.InteropServices;
using FuVar.Tests.Backends;

namespace FuVar.Tests.Embedding;

/// <summary>Threads as the kernel sees them, so that those of native libraries count too.</summary>
public sealed class ThreadTests
{
    public ThreadTests() => Skip.IfNot(OperatingSystem.IsLinux(), "Threads are read from /proc.");

    private delegate void SetThreads(int count);

    private delegate int GetThreads();

    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public void ThreadsKeepToTheLimitSleepWhenIdleAndEndWithTheWorkspace(string backend) => HostProcess.Check(WatchThreads, backend);

    [SkippableFact]
    public void TheHostsOwnOpenBlasThreadsStayAsleepAndKeepTheirCount() => HostProcess.Check(WatchHostsPool, "openblas");

    private static void WatchThreads(string backend)
    {
        int[] own = Threads();
        FusionProblem pair = Fusions.Pair(1).WithUnknownSensors();
        foreach (FusionOptions options in Fusions.Variants(backend, threads: 1).Concat(Fusions.Variants(backend, threads: 3)))
        {
            HashSet<int> seen = [];
            using (var workspace = new FusionWorkspace(options))
            {
                workspace.Fuse(pair.OnRead(Look), new DirectProgress(_ => Look()));
                Look();
                Assert.True(seen.Count == options.Threads - 1, $"{Fusions.Name(options)} started {seen.Count} threads with a limit of {options.Threads}.");
                AssertAsleepDuring([.. seen], () => Thread.Sleep(seen.Count * 25));
            }

            Assert.True(SpinWait.SpinUntil(() => !Threads().Except(own).Any(), TimeSpan.FromMinutes(1)), "A thread outlives its workspace.");

            void Look()
            {
                lock (seen)
                {
                    seen.UnionWith(Threads().Except(own));
                }
            }
        }
    }

    private static void WatchHostsPool(string backend)
    {
        int[] own = Threads();
        nint blas = NativeLibrary.Load(Environment.GetEnvironmentVariable("FUVAR_OPENBLAS_LIBRARY") ?? "libopenblas.so.0");
        Marshal.GetDelegateForFunctionPointer<SetThreads>(NativeLibrary.GetExport(blas, "openblas_set_num_threads"))(3);
        int[] pool = [.. Threads().Except(own)];
        Assert.NotEmpty(pool);

        // With this many bands the matrices are large enough for OpenBLAS to share them out.
        FusionProblem pair = Fusions.Pair(1, bands: 240).WithUnknownSensors();
        AssertAsleepDuring(pool, () => Array.ForEach(Fusions.Variants(backend), options => Fusion.Fuse(pair, options)));
        Assert.Equal(3, Marshal.GetDelegateForFunctionPointer<GetThreads>(NativeLibrary.GetExport(blas, "openblas_get_num_threads"))());
    }

    private static void AssertAsleepDuring(int[] threads, Action action)
    {
        Assert.True(SpinWait.SpinUntil(() => threads.All(IsAsleep) && Stays(() => Thread.Sleep(20)), TimeSpan.FromMinutes(1)), "A thread never goes to sleep.");
        Assert.True(Stays(action) && threads.All(IsAsleep), "A thread that has no work has run.");

        bool Stays(Action during)
        {
            long before = threads.Sum(Switches);
            during();
            return threads.Sum(Switches) == before;
        }
    }

    /// <summary>All but the runtime's own, which come and go.</summary>
    private static int[] Threads() =>
    [
        .. Directory.GetDirectories("/proc/self/task").Select(path => int.Parse(Path.GetFileName(path), CultureInfo.InvariantCulture))
            .Where(thread => Status(thread, "Name") is string name && !name.StartsWith(".NET", StringComparison.Ordinal)),
    ];

    private static bool IsAsleep(int thread) => Status(thread, "State")![0] == 'S';

    private static long Switches(int thread) =>
        long.Parse(Status(thread, "voluntary_ctxt_switches")!, CultureInfo.InvariantCulture) + long.Parse(
            Status(thread, "nonvoluntary_ctxt_switches")!, CultureInfo.InvariantCulture);

    /// <summary>Null if the thread has ended.</summary>
    private static string? Status(int thread, string field)
    {
        try
        {
            return File.ReadLines($"/proc/self/task/{thread}/status").Select(line => line.Split(":\t")).First(parts => parts[0] == field)[1];
        }
        catch (IOException)
        {
            return null;
        }
    }
}
