using FuVar.Quality;
using FuVar.Simulation;
using FuVar.Tests.Pipeline;
using static FuVar.Tests.Alignment.MisplacedPairs;

namespace FuVar.Tests.Alignment;

public sealed class CoRegistrationTests
{
    private static readonly SimulatedScene Aligned = Scene();

    [Fact]
    public void AnAlignedPairIsLeftExactlyAsItIs()
    {
        FusionResult searched = Fusion.Fuse(Aligned.Blind(), Quick), unsearched = Fusion.Fuse(Aligned.Blind(), Quick with { MaxShift = 0 });
        Assert.True(searched.Model.Alignment is { Matches: true, IsMeasured: true, IsMoved: false, IsRegridded: false });
        Assert.True(unsearched.Model.Alignment is { Matches: true, IsMeasured: false });
        Assert.Equal(Strict.Finite(unsearched.ToArray()), searched.ToArray());
        Assert.Empty(searched.Model.Warnings);
    }

    [Theory]
    [InlineData(1.5, 0, false)]
    [InlineData(-9, 12, false)]
    [InlineData(37, -20, false)]
    [InlineData(-14.4, 7, true)]
    public void AWrongMapPositionIsFoundAndTheResultIsUncut(double down, double right, bool spreadIsGiven)
    {
        FusionProblem problem = spreadIsGiven ? Aligned.Problem : Aligned.Blind();
        FusionResult result = Fusion.Fuse(problem.Stated(down, right), Quick);
        Assert.InRange(double.Hypot(result.Model.Alignment.OffsetY + down, result.Model.Alignment.OffsetX + right), 0, 0.15);
        Assert.Equal(Aligned.Reference.Shape.Extent, result.Model.Window);
        Assert.InRange(Aligned.Psnr(Fusion.Fuse(problem, Quick)) - Aligned.Psnr(result), -0.5, 0.5);
    }

    [Fact]
    public void WithoutACutTheGroundThatAMovedCubeLeavesIsMissing()
    {
        SimulatedScene scene = Scene(Instruments with { Offset = (4, 0) });
        FusionResult whole = Fusion.Fuse(scene.Blind(), Quick), cut = Fusion.Fuse(scene.Blind() with { CutToCoverage = true }, Quick);
        Strict.WithGaps(whole.ToArray(), 12 * 120 * 24);
        Assert.Equal(new RasterWindow(12, 0, 108, 120), cut.Model.Window);
        Assert.Equal(12, cut.Model.Geometry.Y.Offset);
        Assert.InRange(Strict.Psnr(cut.Product(), scene.Reference.Crop(cut.Model.Window)), Aligned.Psnr(Fusion.Fuse(Aligned.Blind(), Quick)) - 1, 99);
    }

    [Fact]
    public void AGivenSpreadKeepsTheResultOnTheCubeWhenTheImagesAreNear()
    {
        FusionProblem problem = Aligned.Problem with
        {
            Multispectral = Aligned.Multispectral.With((band, row, column, _) => Aligned.Multispectral.At(band, row, Math.Max(column - 2, 0))),
        };
        FusionResult result = Fusion.Fuse(problem, Quick);
        Assert.True(result.Model.Alignment is { IsMoved: false, OffsetX: > 1.8 and < 2.2 });
        Assert.InRange(Aligned.Psnr(result, border: 6), Aligned.Psnr(Fusion.Fuse(Aligned.Problem, Quick), border: 6) - 0.5, 99);
    }

    [Fact]
    public void TheSearchStaysWithinItsBound()
    {
        SceneModel model = Fusion.Fuse(Aligned.Blind().Stated(0, 27), Quick with { MaxShift = 3 }).Model;
        Assert.True(model.Alignment is { Matches: false, IsMeasured: false, IsMoved: false });
        Assert.Contains(model.Warnings, warning => warning.Contains("FusionOptions.MaxShift", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(1, 120)]
    [InlineData(2, 60)]
    [InlineData(3, 300)]
    public void AnUnrelatedImageIsSaidNotToMatchAndCostsNothing(int seed, int side)
    {
        SimulatedScene scene = Scene(side: side);
        FusionResult result = Fusion.Fuse(scene.Blind() with { Multispectral = Scene(Instruments with { Seed = 40 + seed }, side).Multispectral }, Quick);
        Assert.True(result.Model.Alignment is { IsTested: true, Matches: false, IsMeasured: false, IsMoved: false });
        Assert.Contains(result.Model.Warnings, warning => warning.Contains("do not match", StringComparison.Ordinal));
        Assert.Null(result.Model.EstimatedSpread);
        Assert.InRange(scene.Psnr(result), scene.Score(Bicubic.Enlarge(scene.Problem)).Psnr, 99);
    }

    [Fact]
    public void CloudsChangedFieldsAndWaterDoNotMislead()
    {
        SimulatedScene scene = Scene(side: 270);
        var noise = new Random(3);
        FusionProblem problem = scene.Blind() with
        {
            Hyperspectral = scene.Hyperspectral.With((_, row, _, value) => row > 65 ? 0.02f + (0.002f * noise.NextSingle()) : value),
            Multispectral = scene.Multispectral.With((band, row, column, value) =>
                row > 197 ? 0.02f + (0.002f * noise.NextSingle())
                : row < 90 && column < 90 ? scene.Multispectral.At(band, row + 15, column + 9)
                : value + (3 * MathF.Exp(-(((row - 130) * (row - 130)) + ((column - 180) * (column - 180))) / 900f))),
        };
        AlignmentReport found = Fusion.Fuse(problem.Stated(18, -24), Quick).Model.Alignment;
        Assert.InRange(double.Hypot(found.OffsetY + 18, found.OffsetX - 24), 0, 0.2);
        Assert.False(found.IsRegridded);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(15, -30)]
    public void FieldsThatRepeatDoNotMislead(int down, int right)
    {
        // A chessboard with fields of five coarse pixels, far stronger than the ground under it.
        static float Board(int band, int row, int column) => ((row / 15) + (column / 15)) % 2 * (0.5f + (0.1f * band));
        Cube fine = Aligned.Multispectral.With((band, row, column, value) => value + Board(band, row, column));
        Cube cube = Aligned.Hyperspectral.With((band, row, column, value) => value + Board(band / 4, Ratio * row, Ratio * column));
        AlignmentReport found = Fusion.Fuse(new FusionProblem(cube, fine).Stated(down, right), Quick).Model.Alignment;
        Assert.True(found.Matches);
        Assert.InRange(double.Hypot(found.OffsetY + down, found.OffsetX + right), 0, 0.3);
    }

    [Fact]
    public void TinyScenesAreNeverMovedByChance()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            SimulatedScene scene = Scene(Instruments with { Seed = seed }, side: 18 + (3 * (seed % 10)));
            Cube other = Scene(Instruments with { Seed = 100 + seed }, scene.Reference.Shape.Rows).Multispectral;
            Assert.True(Fusion.Fuse(scene.Blind() with { Multispectral = other }, Quick).Model.Alignment is { IsMoved: false, IsRegridded: false },
                $"Seed {seed}");
        }
    }

    [Theory]
    [InlineData(FusionMethod.Guided, null)]
    [InlineData(FusionMethod.FuVar, 48)]
    public void AFineImageThatEndsInsideTheCubeCountsAsOneWithAGap(FusionMethod method, int? tile)
    {
        var kept = new RasterWindow(4, 2, 111, 110);
        FusionOptions options = new() { Method = method, TileSize = tile };
        Cube masked = Aligned.Multispectral.With((_, row, column, value) => kept.Contains(row, column) ? value : float.NaN),
            truth = Aligned.Reference.Crop(kept);
        FusionProblem cut = Aligned.Blind() with { Multispectral = Aligned.Multispectral.Crop(kept), Geometry = new(new(Ratio, -4), new(Ratio, -2)) };
        double withGap = Strict.Psnr(Fusion.Fuse(Aligned.Blind() with { Multispectral = masked }, options).Product().Crop(kept), truth);
        Assert.InRange(Strict.Psnr(Fusion.Fuse(cut, options).Product(), truth), withGap - 0.15, 99);
    }

    [Fact]
    public void ImagesTooFarApartAreRefused() =>
        Assert.Contains(
            "do not overlap", Assert.Throws<FusionInputException>(() => Fusion.Fuse(Aligned.Blind().Stated(0, 400))).Message, StringComparison.Ordinal);
}
