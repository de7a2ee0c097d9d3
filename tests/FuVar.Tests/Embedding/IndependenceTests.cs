using FuVar.Tests.Backends;

namespace FuVar.Tests.Embedding;

public sealed class IndependenceTests
{
    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public async Task FusionsAtOnceGiveTheSameBitsAsAlone(string backend)
    {
        TestBackends.GetOrSkip(backend);
        (FusionOptions Options, FusionProblem Pair)[] jobs =
            [.. Fusions.Variants(backend).Select((options, i) => (options, Fusions.Pair(i, columns: 42 + (3 * i)).WithGaps().WithUnknownSensors()))];
        float[][] alone = [.. jobs.Select(job => Everything(Fusion.Fuse(job.Pair, job.Options with { Threads = 1 })))];
        using var start = new Barrier(jobs.Length);
        await Task.WhenAll(jobs.Select((job, i) => Task.Factory.StartNew(
            () =>
            {
                start.SignalAndWait();
                for (int round = 0; round < 3; round++)
                {
                    Assert.True(Fusions.SameBits(alone[i], Everything(Fusion.Fuse(job.Pair, job.Options))), Fusions.Name(job.Options));
                }
            },
            TaskCreationOptions.LongRunning)));
    }

    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public void AReusedWorkspaceRemembersNothingOfEarlierPairs(string backend)
    {
        TestBackends.GetOrSkip(backend);
        FusionProblem[] pairs =
            [Fusions.Pair(1, materials: 8).WithGaps().WithUnknownSensors(), Fusions.Pair(2), Fusions.Pair(3, rows: 33, bands: 20), Fusions.Pair(4).WithGaps()];
        foreach (FusionOptions options in Fusions.Variants(backend))
        {
            using var workspace = new FusionWorkspace(options);
            Assert.All(pairs, pair =>
                Assert.True(Fusions.SameBits(Everything(Fusion.Fuse(pair, options)), Everything(workspace.Fuse(pair))), Fusions.Name(options)));
        }
    }

    [Fact]
    public void AWorkspaceRefusesASecondCallAndAnyAfterDisposal()
    {
        FusionProblem pair = Fusions.Pair(1);
        using var workspace = new FusionWorkspace(Fusions.Variants("managed")[0]);
        FusionResult result = workspace.Fuse(pair, new DirectProgress(_ =>
        {
            Assert.Throws<InvalidOperationException>(() => workspace.Fuse(pair));
            Assert.Throws<InvalidOperationException>(workspace.Dispose);
        }));
        float[] before = result.ToArray();
        workspace.Dispose();
        Assert.Throws<ObjectDisposedException>(() => workspace.Fuse(pair));
        Assert.True(Fusions.SameBits(before, result.ToArray()));
    }

    private static float[] Everything(FusionResult result) =>
        [.. Fusions.Products(result.Model.GetParameters()).SelectMany(product => result.ToArray(product))];
}
