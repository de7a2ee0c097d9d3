using FuVar.Memory;

namespace FuVar.Tests.Kernels;

public sealed class ArenaTests
{
    [Fact]
    public void ACheckedArenaShowsUnclearedAndReleasedMemoryAsNaN()
    {
        using var arena = new Arena(isChecked: true);
        Slab<float> kept = arena.Take<float>(5);
        Slab<double> released;
        using (arena.Scope())
        {
            Assert.All(arena.TakeUncleared<float>(100).Span.ToArray(), value => Assert.True(float.IsNaN(value)));
            released = arena.Take<double>(100);
            Assert.Equal(new double[100], released.Span.ToArray());
        }

        Assert.All(released.Span.ToArray(), value => Assert.True(double.IsNaN(value)));
        Assert.Equal(new float[5], kept.Span.ToArray());
    }

    [Fact]
    public void ACheckedArenaRefusesMoreThanWasReserved()
    {
        using var arena = new Arena(isChecked: true);
        arena.Reserve(1024);
        arena.Take<float>(256);
        string message = Assert.Throws<InvalidOperationException>(() => arena.Take<float>(1)).Message;
        Assert.Contains("1088 bytes, but its stated needs are 1024", message, StringComparison.Ordinal);
    }

    [Fact]
    public void MemoryThatTheSystemRefusesIsNamed()
    {
        using var arena = new Arena();
        Assert.Contains("MiB of working memory", Assert.Throws<InsufficientMemoryException>(() => arena.Reserve(1L << 60)).Message, StringComparison.Ordinal);
    }
}
