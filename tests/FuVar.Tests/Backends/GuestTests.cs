using System.Runtime.InteropServices;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Native.Libraries;

namespace FuVar.Tests.Backends;

/// <summary>What a host relies on. These run alone, because one of them changes OpenBLAS's process-wide thread count.</summary>
[Collection(nameof(GuestTests)), CollectionDefinition(nameof(GuestTests), DisableParallelization = true)]
public class GuestTests
{
    private delegate int GetThreads();

    private delegate void SetThreads(int threads);

    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public void NothingIsAllocatedEvenWhenPlansAreReplaced(string name)
    {
        using var open = new OpenBackend(name);
        Exercise(open, new Random(1));
        var random = new Random(1);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Exercise(open, random);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public async Task SessionsAtOnceGiveTheSameBitsAsOneAlone(string name)
    {
        ComputeBackend backend = TestBackends.GetOrSkip(name);
        int alone = HashOfResults(backend);
        int[] together = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => Task.Factory.StartNew(
            () => HashOfResults(backend), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        Assert.All(together, hash => Assert.Equal(alone, hash));
    }

    [SkippableFact]
    public void AHostsOpenBlasThreadCountIsSetAsideOnlyDuringCalls()
    {
        ComputeBackend backend = TestBackends.GetOrSkip("openblas");
        Skip.IfNot(NativeLibrary.TryLoad("libopenblas.so.0", out nint handle), "This is Linux's name.");
        var get = Marshal.GetDelegateForFunctionPointer<GetThreads>(NativeLibrary.GetExport(handle, "openblas_get_num_threads"));
        var set = Marshal.GetDelegateForFunctionPointer<SetThreads>(NativeLibrary.GetExport(handle, "openblas_set_num_threads"));
        int alone = HashOfResults(backend), original = get();
        set(3);
        try
        {
            var blas = new OpenBlas("libopenblas.so.0");
            using (blas.OnOneThread())
            {
                blas.OnOneThread().Dispose();
                Assert.Equal(1, get());
            }

            Assert.Equal(alone, HashOfResults(backend));
            Assert.Equal(3, get());
        }
        finally
        {
            set(original);
        }
    }

    private static int HashOfResults(ComputeBackend backend)
    {
        using var open = new OpenBackend(backend);
        return Exercise(open, new Random(1));
    }

    /// <summary>Runs every operation, at sizes that a native library would spread over threads, and hashes the results.</summary>
    private static int Exercise(OpenBackend open, Random random)
    {
        const int Order = 131;
        using var scope = open.Arena.Scope();
        BackendSession session = open.Session;
        Matrix data = open.RandomMatrix(random, Order, 400), gram = session.Product(data, data, transposeRight: true);
        Matrix pairs = open.Arena.Matrix(Order + 1, Order), bands = open.RandomMatrix(random, Order, 3);
        session.SymmetricEigen(gram, pairs.Row(Order), pairs);
        session.SymmetricEigen(gram, pairs.Row(Order)[..9], pairs);
        bool solved = session.TrySolvePositiveDefinite(gram, pairs);
        for (int i = 0; i < Order; i++)
        {
            bands[i, 0] += 6;
        }

        session.FactorPentadiagonal(bands);
        session.SolvePentadiagonal(pairs.Row(0));

        Slab<float> x = open.RandomFloats(random, 20_000), y = open.Arena.Take<float>(x.Length);
        for (int length = 50; length < 50 + FourierPlans.Capacity + 2; length++)
        {
            session.Fourier(x, y, length, 32, inverse: length % 2 == 0);
            session.AddScaled(0.01f, y, x);
        }

        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(pairs.Values.Span));
        hash.AddBytes(MemoryMarshal.AsBytes(x.Span));
        return HashCode.Combine(solved, hash.ToHashCode(), session.Dot(x, y));
    }
}
