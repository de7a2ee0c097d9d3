using FuVar.Simulation;
using FuVar.Tests.Pipeline;
using Xunit.Sdk;

namespace FuVar.Tests.Quality;

/// <summary>The other tests rely on these comparisons to notice a hole.</summary>
public class StrictTests
{
    private static readonly SimulatedScene Scene = Pairs.Scene(12, 9, bands: 8);

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    public void OneBadValueFailsEveryComparisonThatIncludesIt(float bad)
    {
        Cube spoilt = Scene.Reference.With((band, row, column, value) => (band, row, column) == (3, 5, 7) ? bad : value + 0.25f);

        Assert.ThrowsAny<XunitException>(() => Strict.Finite(spoilt));
        Assert.ThrowsAny<XunitException>(() => Pairs.Error(spoilt, Scene.Reference));
        Assert.ThrowsAny<XunitException>(() => Pairs.Error(Scene.Reference, spoilt, (row, _) => row == 5));
        Assert.ThrowsAny<XunitException>(() => Strict.Psnr(spoilt, Scene.Reference));
        Assert.ThrowsAny<XunitException>(() => Strict.Psnr(spoilt, spoilt));
        Assert.Throws<FusionInputException>(() => Scene.Score(spoilt));
        Assert.Equal(0.25, Pairs.Error(spoilt, Scene.Reference, (row, _) => row != 5), 1e-6);
    }

    [Fact]
    public void AComparisonOfNoPixelsFails() => Assert.ThrowsAny<XunitException>(() => Pairs.Error(Scene.Reference, Scene.Reference, (_, _) => false));
}
