using FuVar.Compute;

namespace FuVar.Tests.Kernels;

public sealed class WorkerTeamTests
{
    [Fact]
    public void AnInterruptOfTheLeaderIsThrownOnlyAfterEveryThreadHasLeftTheJob()
    {
        using var team = new WorkerTeam(2, ComputeBackend.Managed);
        Thread leader = Thread.CurrentThread;
        bool left = false;
        Assert.Throws<ThreadInterruptedException>(() => team.Leader.For(2, new Job(item =>
        {
            if (item == 1)
            {
                SpinWait.SpinUntil(() => leader.ThreadState.HasFlag(ThreadState.WaitSleepJoin));
                leader.Interrupt();
                Thread.Sleep(100);
                left = true;
            }
        })));
        Assert.True(left);

        int done = 0;
        team.Leader.For(5, new Job(_ => Interlocked.Increment(ref done)));
        Assert.Equal(5, done);
    }

    private readonly struct Job(Action<int> run) : IJob
    {
        public void Run(int item, Worker worker) => run(item);
    }
}
