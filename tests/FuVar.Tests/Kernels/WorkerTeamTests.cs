using FuVar.Compute;

namespace FuVar.Tests.Kernels;

public sealed class WorkerTeamTests
{
    [Fact]
    public void AnInterruptOfTheLeaderIsThrownOnlyAfterEveryThreadHasLeftTheJob()
    {
        using var team = new WorkerTeam(2, ComputeBackend.Managed);
        Thread leader = Thread.CurrentThread;
        bool entered = false, left = false;
        Assert.Throws<ThreadInterruptedException>(() => team.Leader.For(2, new Job(item =>
        {
            while (item == 0 && !Volatile.Read(ref entered))
            {
                Thread.Yield();
            }

            if (item == 1)
            {
                Volatile.Write(ref entered, true);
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

    [Fact]
    public void EveryItemRunsOnceWhoeverTakesIt()
    {
        // Far more threads than cores, and jobs so short that most threads come late.
        using var team = new WorkerTeam(12, ComputeBackend.Managed);
        for (int round = 0; round < 500; round++)
        {
            int[] runs = new int[2 + (round % 20)];
            team.Leader.For(runs.Length, new Job(item => Interlocked.Increment(ref runs[item])));
            Assert.All(runs, count => Assert.Equal(1, count));
        }
    }

    [Fact]
    public void JobsGoOnWhileAThreadIsOnAnErrandAndWithdrawingWaitsForIt()
    {
        using var team = new WorkerTeam(2, ComputeBackend.Managed);
        using ManualResetEventSlim begun = new(), released = new();
        int ended = 0, done = 0;
        team.OfferErrand(() =>
        {
            begun.Set();
            released.Wait();
            Thread.Sleep(20);
            Interlocked.Increment(ref ended);
        });
        team.Leader.For(2, new Job(_ => Interlocked.Increment(ref done)));
        Assert.True(begun.Wait(TimeSpan.FromMinutes(1)));
        team.Leader.For(5, new Job(_ => Interlocked.Increment(ref done)));
        Assert.Equal((7, 0), (done, ended));

        released.Set();
        team.WithdrawErrand();
        int before = ended;
        team.Leader.For(5, new Job(_ => Thread.Sleep(10)));
        Assert.InRange(before, 1, 2);
        Assert.Equal(before, ended);
    }

    private readonly struct Job(Action<int> run) : IJob
    {
        public void Run(int item, Worker worker) => run(item);
    }
}
