using FuVar.Simulation;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Screening;

/// <summary>Flaws that only their place gives away.</summary>
public sealed class PlacedFlawTests
{
    [Theory]
    [InlineData(60)]
    [InlineData(8)]
    public void AColumnThatIsDeadInSomeBandsIsMendedAndNoOtherValueChanges(int bands)
    {
        SimulatedScene scene = Pairs.Scene(96, 96, bands: bands);
        Cube cube = scene.Hyperspectral.With((band, _, column, value) => column == 11 && band % 8 < 2 ? 0 : value);
        using var pair = new CleanedPair(scene.Problem with { Hyperspectral = cube });
        Assert.Equal(0, Pairs.Error(pair.Coarse(), scene.Hyperspectral, (_, column) => column != 11));
        Assert.InRange(Pairs.Error(pair.Coarse(), scene.Hyperspectral) / Pairs.Error(cube, scene.Hyperspectral), 0, 0.1);
    }

    [Fact]
    public void FillWhoseEdgeDiffersByBandIsTakenAsIfItWereDeclared()
    {
        SimulatedScene scene = Pairs.Scene(96, 96);
        using CleanedPair found = new(Gapped(0)), declared = new(Gapped(float.NaN));
        Assert.Equal(CleanedPair.Values(declared.Fine()).Select(float.IsNaN), CleanedPair.Values(found.Fine()).Select(float.IsNaN));
        Assert.DoesNotContain(0, CleanedPair.Values(found.Fine()));

        FusionProblem Gapped(float fill) => scene.Problem with
        {
            Multispectral = scene.Multispectral.With((band, row, _, value) => (row + (band % 3) + 9) % 32 < 5 ? fill : value),
        };
    }

    [Fact]
    public void ASmallIslandInADarkSeaIsData()
    {
        SimulatedScene scene = Pairs.Scene(150, 150, bands: 60);
        FusionProblem problem = scene.Problem with { Hyperspectral = Flooded(scene.Hyperspectral, 1), Multispectral = Flooded(scene.Multispectral, 3) };
        using var pair = new CleanedPair(problem);
        Assert.Equal("", pair.Notes);

        static Cube Flooded(Cube image, int ratio) =>
            image.With((_, row, column, value) => (row / ratio, column / ratio) is ( >= 20 and < 25, >= 30 and < 35) ? value : 0.002f + (value / 1000));
    }
}
