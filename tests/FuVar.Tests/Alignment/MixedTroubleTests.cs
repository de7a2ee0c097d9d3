using FuVar.Simulation;
using FuVar.Tests.Pipeline;
using static FuVar.Tests.Alignment.MisplacedPairs;

namespace FuVar.Tests.Alignment;

/// <summary>Several troubles at once, against the same pair with only those that cannot be undone.</summary>
public sealed class MixedTroubleTests
{
    private const int Draws = 24;

    [Fact]
    public void NearlyEveryDrawLosesUnderADecibelAndHardlyACleanPairIsWarnedOf()
    {
        (double Loss, bool Warned)[] draws = [.. Enumerable.Range(0, Draws).Select(Draw)];
        Assert.True(draws.Count(draw => !(draw.Loss <= 1)) <= Draws / 20, string.Join(", ", draws));
        Assert.InRange(draws.Count(draw => draw.Warned), 0, Draws / 20);
    }

    private static (double Loss, bool Warned) Draw(int seed)
    {
        var random = new Random(seed);
        int ratio = random.Next(2, 5), side = 36 * ratio;
        var sensors = Instruments with { Ratio = ratio, Sigma = ratio * Between(0.3, 0.55), MultispectralBands = random.Next(3, 9), Seed = seed };
        SimulatedScene clean = Scene(sensors, side), troubled = Scene(
            sensors with { Offset = (Between(-2, 2), Between(-2, 2)), Rotation = Sometimes(Between(-1.5, 1.5)), Distortion = Sometimes(Between(0.2, 0.6)) },
            side);

        (double cloud, double hot, int dead) = (Sometimes(0.2 * side), Sometimes(4e-4), random.Next(-36, 36));
        Cube fine = clean.Multispectral.With((_, row, column, value) =>
            double.Hypot(row - (side / 3), column - (side / 2)) < cloud ? 0.8f + (value / 9) : value);
        Cube cube = troubled.Hyperspectral.With((band, _, column, value) => random.NextDouble() < hot ? 5 : column == dead && band % 5 == 0 ? 0 : value);
        FusionResult control = Fusion.Fuse(clean.Blind() with { Multispectral = fine }, Quick);
        FusionResult result = Fusion.Fuse(clean.Blind() with { Hyperspectral = cube, Multispectral = fine }, Quick);
        return (clean.Psnr(control, 5 * ratio) - clean.Psnr(result, 5 * ratio), control.Model.Warnings.Count > 0);

        double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());

        double Sometimes(double size) => random.Next(2) * size;
    }
}
