using FuVar.Simulation;
using FuVar.Tests.Pipeline;
using static FuVar.Tests.Alignment.MisplacedPairs;

namespace FuVar.Tests.Alignment;

/// <summary>Bands that lie apart, or differ in sharpness, within one image.</summary>
public sealed class BandGroupTests
{
    private const int Border = 9, FirstOfSecond = 10;

    private static readonly SimulatedScene Together = Scene();
    private static readonly double Control = Together.Psnr(Fusion.Fuse(Together.Blind(), Quick), Border);

    [Theory]
    [InlineData(0.3, 1, false)]
    [InlineData(0.3, 1, true)]
    [InlineData(0, 2, false)]
    public void ASecondDetectorGetsItsOwnPlaceAndPsf(double offset, double sigma, bool isStated)
    {
        Cube second = Scene(Instruments with { Offset = (offset, -offset), Sigma = sigma }).Hyperspectral;
        FusionProblem problem = Together.Blind() with
        {
            Hyperspectral = Together.Hyperspectral.With((band, row, column, value) => band < FirstOfSecond ? value : second.At(band, row, column)),
            BandGroups = isStated ? Enumerable.Range(0, 24).Select(band => band < FirstOfSecond ? 0 : 1).ToArray() : [],
        };
        FusionResult result = Fusion.Fuse(problem, Quick);
        Assert.InRange(Together.Psnr(result, Border) - Control, -1.5, 1);
        Assert.True(Together.Psnr(result, Border) > 1 + Together.Psnr(Fusion.Fuse(problem with { BandGroups = new int[24] }, Quick), Border));
        Assert.Contains(result.Model.Notes, note =>
            note.Contains("bands 1-10 lie", StringComparison.Ordinal) || note.Contains("bands 11-24 lie", StringComparison.Ordinal));
    }

    [Fact]
    public void ACamerasBandsAreMovedTogether()
    {
        Cube fine = Together.Multispectral;
        Cube apart = fine.With((band, row, column, _) => fine.At(band, Math.Clamp(row + (band % 3) - 1, 0, 119), column));
        FusionResult result = Fusion.Fuse(Together.Blind() with { Multispectral = apart }, Quick);
        Assert.InRange(Together.Psnr(result, Border) - Control, -1, 1);
        Assert.Contains(result.Model.Notes, note => note.Contains("moved together", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(23, 0)]
    [InlineData(24, 3)]
    [InlineData(24, -1)]
    public void GroupsThatFitNoCubeAreRefused(int count, int label) =>
        Assert.Throws<FusionInputException>(() => Fusion.Fuse(Together.Blind() with { BandGroups = Enumerable.Repeat(label, count).ToArray() }, Quick));
}
