using FuVar.Compute;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Tests.Kernels;

/// <summary>The shared statistics against closed forms.</summary>
public sealed class StatisticsTests
{
    [Theory]
    [InlineData(40)]
    [InlineData(700)]
    public void TheLeadingAxesOfSpikesOverWhiteNoiseAreTheSpikes(int size)
    {
        using var team = new WorkerTeam(1, ComputeBackend.Managed);
        double[] spikes = [1e6, 300, 4], variances = new double[5];
        Matrix covariance = team.Leader.Arena.Identity(size), axes = team.Leader.Arena.Matrix(variances.Length, size);
        for (int i = 0; i < size * size; i++)
        {
            covariance.Values[i] += spikes.Select((power, k) => power * Wave(k, i / size) * Wave(k, i % size)).Sum();
        }

        LeadingAxes.Find(team.Leader, covariance, variances, axes);
        Assert.All(Enumerable.Range(0, variances.Length), k => Assert.Equal(1 + spikes.ElementAtOrDefault(k), variances[k], 1e-4));
        Assert.All(Enumerable.Range(0, spikes.Length), k => Assert.Equal(1, Math.Abs(Enumerable.Range(0, size).Sum(i => axes[k, i] * Wave(k, i))), 1e-4));

        double Wave(int k, int i) => Math.Sqrt(2.0 / size) * double.CosPi(((12 * k) + 3) * (i + 0.5) / size);
    }

    [Fact]
    public void ASecantStepLandsOnTheRootOfALinearFitThatFallsShort()
    {
        Place root = new(2, -1), shares = new(0.3, 1), first = shares * root;
        Place second = new SecantStep(first, first).Stretched(shares * (root - first));
        Assert.InRange((first + second - root).Length, 0, 1e-12);
    }
}
