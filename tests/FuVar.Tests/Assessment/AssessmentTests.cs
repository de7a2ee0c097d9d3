using FuVar.Assessment;
using FuVar.Quality;
using FuVar.Simulation;
using FuVar.Spatial;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Assessment;

public class AssessmentTests
{
    private static readonly SimulationOptions Sensors = new() { Ratio = 3, MultispectralBands = 5, HyperspectralSnr = 45 };
    private static readonly SimulatedScene Scene = Simulate(Sensors);
    private static readonly Lazy<FusionAssessment> Plain = new(() => FusionAssessment.Run(Blind(Scene)));

    [Fact]
    public void AGoodPairIsCalledGood()
    {
        FusionAssessment found = Plain.Value;

        Assert.Equal((true, AssessmentVerdict.Good, 3, 1), (found.Matches, found.Verdict, found.Reduction, found.SampledShare));
        Assert.Equal([null, FusionMethod.FuVar], found.Methods.Select(method => method.Method));
        Assert.True(found.Methods[1].Consistency!.Value.Psnr > found.Methods[0].Consistency!.Value.Psnr + 3);
        Assert.Equal((0, 0, 0), (found.HyperspectralMaskedShare, found.MultispectralMaskedShare, found.ChangedShare));
    }

    [Fact]
    public void TheScoresAreThoseOfWaldsProtocolDoneByHand()
    {
        SimulatedScene scene = SyntheticScene.Create(90, 90, 16, Sensors with { Ratio = 3, Sigma = 1.3 });
        var options = new FusionOptions { MaxShift = 0, ScreenPixels = false };
        (Cube cube, Cube fine) = (scene.Hyperspectral, scene.Multispectral);

        FusionAssessment found = FusionAssessment.Run(scene.Problem, options);

        double consistency = Strict.Psnr(
            Reduce(Fusion.Fuse(scene.Problem, options).Product(), 3), cube, (row, column) => row is > 0 and < 29 && column is > 0 and < 29);
        FusionProblem reduced = scene.Problem with
        {
            Hyperspectral = Reduce(cube, 2),
            Multispectral = Reduce(fine, 3),
            Geometry = null,
            PointSpread = PointSpread.FromGaussian(1.3 * 2 / 3),
        };
        Assert.Equal(2, found.Reduction);
        Assert.Equal(consistency, found.Methods[1].Consistency!.Value.Psnr, 0.1);
        Assert.Equal(Strict.Psnr(Bicubic.Enlarge(reduced), cube), found.Methods[0].Reduced!.Value.Psnr, 0.1);
        Assert.Equal(Strict.Psnr(Fusion.Fuse(reduced, options).Product(), cube), found.Methods[1].Reduced!.Value.Psnr, 0.3);

        static Cube Reduce(Cube image, int ratio)
        {
            (double[] weights, int side) = Observation.SpreadTable(new() { Ratio = ratio, Sigma = 1.3 * ratio / 3 });
            (int size, _, int bands) = image.Shape;
            return new Cube(new float[size / ratio * (size / ratio) * bands], size / ratio, size / ratio, bands).With((band, row, column, _) =>
                (float)weights.Select((weight, i) => weight * image.At(band, Under(row, i / side), Under(column, i % side))).Sum());

            int Under(int coarse, int tap) => AxisMap.Mirror((coarse * ratio) - ((side - ratio) / 2) + tap, size);
        }
    }

    [Fact]
    public void NoiseInTheCubeHidesTheGainButNotTheVerdict()
    {
        FusionAssessment found = FusionAssessment.Run(Blind(SyntheticScene.Create(96, 96, 200, Sensors with { HyperspectralSnr = 18 })));

        Assert.InRange(found.GainDb!.Value, 0, 2);
        Assert.Equal(AssessmentVerdict.Good, found.Verdict);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.0)]
    public void OtherGroundDoesNotMatch(double? maxShift)
    {
        FusionProblem unrelated = Blind(Scene) with { Multispectral = Simulate(Sensors with { Seed = 7 }).Multispectral };

        FusionAssessment found = FusionAssessment.Run(unrelated, new FusionOptions { MaxShift = maxShift });

        Assert.Equal((false, AssessmentVerdict.Mismatch, null), (found.Matches, found.Verdict, found.ChangedShare));
        Assert.Contains("do not match", found.Summary);
        Assert.InRange(found.FineImageGainDb!.Value, -Judgement.LeastGainDb, Judgement.LeastGainDb);
    }

    [Fact]
    public void AnImageThatIsUpsideDownIsSaidToBe()
    {
        Cube turned = Scene.Multispectral.With((band, row, column, _) => Scene.Multispectral.At(band, 119 - row, 119 - column));

        Assert.Contains("turned half round", FusionAssessment.Run(Blind(Scene) with { Multispectral = turned }).Summary);
    }

    [Theory]
    [InlineData(3, -2, 0, false)]
    [InlineData(3, -2, 0, true)]
    [InlineData(0, 0, 1, false)]
    public void ADisplacedCubeIsJudgedWhereItWasFound(double down, double right, double distortion, bool cut)
    {
        SimulatedScene moved = Simulate(Sensors with { Offset = (down, right), Distortion = distortion });

        FusionAssessment found = FusionAssessment.Run(Blind(moved) with { CutToCoverage = cut });

        Assert.Equal(AssessmentVerdict.Good, found.Verdict);
        Assert.Equal(Plain.Value.GainDb!.Value, found.GainDb!.Value, 3.0);
        Assert.True(found.Methods[1].Consistency!.Value.Psnr > found.Methods[0].Consistency!.Value.Psnr + 3);
    }

    [Fact]
    public void ACubeThatIsGivenUpsideDownWithItsPositionsIsJudgedLikeAnUprightOne()
    {
        (int rows, int columns, _) = Scene.Hyperspectral.Shape;
        Cube Turned(Cube cube) => cube.With((band, row, column, _) => cube.At(band, rows - 1 - row, columns - 1 - column));

        FusionAssessment found = FusionAssessment.Run(
            new FusionProblem(Turned(Scene.Hyperspectral), Scene.Multispectral) { Positions = Turned(Scene.Positions) }, otherMethods: [FusionMethod.GlpHs]);

        Assert.Equal(Plain.Value.GainDb!.Value, found.GainDb!.Value, 1.0);
        Assert.Equal(Plain.Value.Methods[1].Consistency!.Value.Psnr, found.Methods[1].Consistency!.Value.Psnr, 2.0);
        Assert.True(found.Methods[2].Consistency!.Value.Psnr > found.Methods[0].Consistency!.Value.Psnr - 3);
    }

    [Fact]
    public void MaskedAndChangedGroundIsCountedAndTold()
    {
        FusionAssessment found = FusionAssessment.Run(new FusionProblem(
            Scene.Hyperspectral.With((band, row, _, value) => band == 4 || row < 4 ? float.NaN : value),
            Scene.Multispectral.With((_, row, column, value) => column >= 96 ? float.NaN : row is >= 60 and < 90 && column is >= 30 and < 60 ? 1.3f : value)));

        Assert.Equal(0.1, found.HyperspectralMaskedShare, 0.01);
        Assert.Equal(0.2, found.MultispectralMaskedShare, 0.01);
        Assert.Equal(30.0 * 30 / (108 * 96), found.ChangedShare!.Value, 0.03);
        Assert.All(["images disagree", "masked on 20%", "masked on 10%"], phrase => Assert.Contains(phrase, found.Summary));
        Assert.True(found.GainDb > 1);
    }

    [Fact]
    public void ScatteredGapsInEitherImageLeaveEnoughToScore()
    {
        FusionAssessment found = FusionAssessment.Run(new FusionProblem(
            Scene.Hyperspectral.With((_, row, column, value) => row % 5 == 0 && column % 5 == 0 ? float.NaN : value),
            Scene.Multispectral.With((_, row, column, value) => row % 9 == 0 && column % 9 == 0 ? float.NaN : value)));

        Assert.Equal(AssessmentVerdict.Good, found.Verdict);
        Assert.True(found.Methods[1].Consistency!.Value.Psnr > found.Methods[0].Consistency!.Value.Psnr + 3);
    }

    [Fact]
    public void UndeclaredFillIsCountedAsMaskedAndSpoilsNoScore()
    {
        Cube filled = Scene.Hyperspectral.With((_, _, column, value) => column < 8 ? -9999 : value);

        FusionAssessment found = FusionAssessment.Run(Blind(Scene) with { Hyperspectral = filled });

        Assert.Equal(0.2, found.HyperspectralMaskedShare, 0.01);
        Assert.Equal(Plain.Value.GainDb!.Value, found.GainDb!.Value, 4.0);
    }

    [Fact]
    public void OtherMethodsAreScoredBesideTheFirstWithoutMovingIt()
    {
        FusionAssessment found = FusionAssessment.Run(Blind(Scene), new() { Threads = 3 }, [FusionMethod.GlpHs, FusionMethod.FuVar, FusionMethod.Guided]);

        Assert.Equal([null, FusionMethod.FuVar, FusionMethod.GlpHs, FusionMethod.Guided], found.Methods.Select(method => method.Method));
        Assert.Equal(Plain.Value.Methods, found.Methods.Take(2));
        Assert.All(found.Methods.Skip(2), method => Assert.True(method.Reduced!.Value.Psnr > found.Methods[0].Reduced!.Value.Psnr + 1));
        Assert.Equal(found.Methods[1].Consistency!.Value.Psnr, found.Methods[3].Consistency!.Value.Psnr, 3.0);
    }

    [Fact]
    public void ALargeSceneIsSampledWhereItIsMeasuredAndTheSamplesAreTheFusionsOwn()
    {
        const int Side = 1080, Empty = 600;
        SimulatedScene scene = SyntheticScene.Create(Side, Side, 6, Sensors with { Ratio = 4, MultispectralBands = 3 });
        FusionProblem problem = scene.Problem with { Multispectral = scene.Multispectral.With((_, row, _, value) => row < Empty ? float.NaN : value) };
        var options = new FusionOptions { Method = FusionMethod.Guided };

        FusionAssessment found = FusionAssessment.Run(problem, options);

        IRasterSource whole = Fusion.Fuse(problem, options).AsSource(FusionProduct.Fused);
        Assert.InRange(found.SampledShare, 0.1, 0.6);
        Assert.InRange(found.CloseUps.Count, 6, 9);
        Assert.All(found.CloseUps, place => Assert.True(place.Window.Row + (place.Window.Rows / 2) > Empty));
        Assert.All(found.CloseUps, place => Assert.Equal(0, Strict.Error(whole.Crop(place.Window), place.Fused)));
        Assert.True(found.GainDb > 3 && found.ExpectedError > 0);
        Assert.Equal(AssessmentVerdict.Fair, found.Verdict);
    }

    [Theory]
    [InlineData(1, 3, 1)]
    [InlineData(2, 3, 4)]
    [InlineData(7, 90, 2)]
    public void ATinySceneGetsNoVerdictAndNoInventedScore(int rows, int columns, int ratio)
    {
        FusionAssessment found = FusionAssessment.Run(SyntheticScene.Create(rows * ratio, columns * ratio, 12, Sensors with { Ratio = ratio }).Problem);

        Assert.Equal((AssessmentVerdict.Unknown, null, 0), (found.Verdict, found.GainDb, found.Reduction));
        Assert.All(found.Methods, method => Assert.Null(method.Reduced));
    }

    [Fact]
    public void WhatCannotBeAssessedIsRefused()
    {
        Assert.Contains(
            "other methods", Assert.Throws<FusionInputException>(() => FusionAssessment.Run(Scene.Problem, new() { Method = FusionMethod.Cnmf })).Message);
        Assert.Throws<FusionInputException>(() => FusionAssessment.Run(Scene.Problem, otherMethods: [(FusionMethod)99]));
        Assert.Throws<OperationCanceledException>(() => FusionAssessment.Run(Scene.Problem, cancellation: new CancellationToken(true)));
    }

    private static SimulatedScene Simulate(SimulationOptions options) => SyntheticScene.Create(120, 120, 24, options, materials: 4);

    private static FusionProblem Blind(SimulatedScene scene) => new(scene.Hyperspectral, scene.Multispectral);
}
