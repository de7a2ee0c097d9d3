using FuVar.Compute;
using FuVar.Memory;
using FuVar.Tests.Backends;

namespace FuVar.Tests.Embedding;

/// <summary>Work is counted, not timed: in Fourier transforms, of which an ADMM iteration has two per row, and in reads.</summary>
public sealed class CancellationTests
{
    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public void EveryThreadOfTheSolverStopsWithinOneIteration(string backend)
    {
        TestBackends.GetOrSkip(backend);
        FusionProblem pair = Fusions.Pair(1);
        foreach (FusionOptions variant in Fusions.Variants(backend).Where(options => options.Method != FusionMethod.Guided))
        {
            var counting = new CountingBackend(variant.Backend);
            using var workspace = new FusionWorkspace(variant with { Backend = counting, InnerIterations = 12, Tolerance = 0 });
            float[] expected = workspace.Fuse(pair).ToArray();
            int total = counting.Transforms, oneIteration = 2 * pair.Multispectral.Shape.Rows;
            Assert.True(total > 20 * oneIteration);
            for (int moment = 1; moment < total - (2 * oneIteration); moment += total / 7)
            {
                using var cancellation = new CancellationTokenSource();
                counting.CancelAfter(moment, cancellation);
                var stop = Assert.Throws<OperationCanceledException>(() => workspace.Fuse(pair, null, cancellation.Token));
                Assert.Equal(cancellation.Token, stop.CancellationToken);
                Assert.All(counting.LateTransformsByThread.Values, late => Assert.InRange(late, 0, oneIteration));
            }

            counting.CancelAfter(0, null);
            Assert.True(Fusions.SameBits(expected, workspace.Fuse(pair).ToArray()), $"{Fusions.Name(variant)} gives other bits after a cancellation.");
        }
    }

    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public void NoThreadStartsASecondReadAfterCancellation(string backend)
    {
        TestBackends.GetOrSkip(backend);
        FusionProblem pair = Fusions.Pair(1);
        foreach (FusionOptions options in Fusions.Variants(backend))
        {
            using var workspace = new FusionWorkspace(options);
            int total = 0;
            workspace.Fuse(pair.OnRead(() => Interlocked.Increment(ref total)));
            for (int moment = 1; moment <= total; moment++)
            {
                using var cancellation = new CancellationTokenSource();
                int reads = 0, late = 0;
                FusionProblem watched = pair.OnRead(() =>
                {
                    Interlocked.Add(ref late, cancellation.IsCancellationRequested ? 1 : 0);
                    if (Interlocked.Increment(ref reads) == moment)
                    {
                        cancellation.Cancel();
                    }
                });
                Assert.Throws<OperationCanceledException>(() => workspace.Fuse(watched, null, cancellation.Token));
                Assert.InRange(late, 0, options.Threads!.Value - 1);
            }
        }
    }

    [Fact]
    public void AResultThatWasBeingOverwrittenCannotBeRead()
    {
        using var cancellation = new CancellationTokenSource();
        using var workspace = new FusionWorkspace(Fusions.Variants("managed")[0]);
        FusionResult result = workspace.Fuse(Fusions.Pair(1));
        Assert.Throws<OperationCanceledException>(() => workspace.Fuse(Fusions.Pair(2).OnRead(cancellation.Cancel), null, cancellation.Token));
        Assert.Throws<InvalidOperationException>(() => result.ToArray());
    }

    private sealed class CountingBackend(ComputeBackend inner) : ExternalBackend
    {
        private readonly Lock _gate = new();
        private CancellationTokenSource? _cancellation;
        private int _moment;

        public override string Name => inner.Name;

        public int Transforms { get; private set; }

        public Dictionary<int, int> LateTransformsByThread { get; private set; } = [];

        public void CancelAfter(int transforms, CancellationTokenSource? cancellation) =>
            (Transforms, LateTransformsByThread, _moment, _cancellation) = (0, [], transforms, cancellation);

        public void Count()
        {
            lock (_gate)
            {
                if (++Transforms == _moment)
                {
                    _cancellation!.Cancel();
                }
                else if (Transforms > _moment)
                {
                    LateTransformsByThread[Environment.CurrentManagedThreadId] = LateTransformsByThread.GetValueOrDefault(Environment.CurrentManagedThreadId)
                        + 1;
                }
            }
        }

        internal override BackendSession OpenSession(Arena scratch) => new CountingSession(scratch, inner.OpenSession(scratch), this);
    }

    private sealed class CountingPlans(BackendSession inner, CountingBackend backend) : FourierPlans
    {
        public override void Transform(FourierShape shape, ReadOnlySpan<float> source, Span<float> destination)
        {
            backend.Count();
            inner.Fourier(source, destination, shape.Length, shape.Stride, shape.Inverse);
        }

        protected override nint Create(FourierShape shape) => throw new NotSupportedException();

        protected override void Destroy(nint plan) => throw new NotSupportedException();
    }

    private sealed class CountingSession(Arena scratch, BackendSession inner, CountingBackend backend)
        : BackendSession(scratch, new CountingPlans(inner, backend))
    {
        public override void Dispose()
        {
            inner.Dispose();
            base.Dispose();
        }

        protected override void MultiplyCore(Matrix left, bool transposeLeft, Matrix right, bool transposeRight, Matrix result) =>
            inner.Multiply(left, transposeLeft, right, transposeRight, result);

        protected override void SymmetricEigenCore(Matrix symmetric, double magnitude, Span<double> values, Matrix vectors) =>
            inner.SymmetricEigen(symmetric, values, vectors);

        protected override bool TrySolveCore(Matrix symmetric, Matrix rows) => inner.TrySolvePositiveDefinite(symmetric, rows);

        protected override bool TryFactorPentadiagonalCore(Matrix bands)
        {
            inner.FactorPentadiagonal(bands);
            return true;
        }

        protected override void SolvePentadiagonalCore(Span<double> values) => inner.SolvePentadiagonal(values);

        protected override float DotCore(ReadOnlySpan<float> x, ReadOnlySpan<float> y) => (float)inner.Dot(x, y);

        protected override void AddScaledCore(float factor, ReadOnlySpan<float> x, Span<float> y) => inner.AddScaled(factor, x, y);
    }
}
