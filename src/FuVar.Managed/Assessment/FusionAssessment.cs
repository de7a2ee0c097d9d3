using FuVar.Assessment;
using FuVar.Calibration;
using FuVar.Pictures;

namespace FuVar;

/// <summary>How one method fares in Wald's two tests. A score is null where the scene holds too little to take it.</summary>
/// <param name="Method">Null for bicubic enlargement.</param>
/// <param name="Consistency">The result, seen through the PSF, against the cube. Its ceiling is the cube's own noise.</param>
/// <param name="Reduced">The fusion of both images one scale down, against the cube.</param>
public sealed record MethodAssessment(FusionMethod? Method, QualityScores? Consistency, QualityScores? Reduced);

/// <summary>How far to trust the fusion of a pair, judged from the pair alone. Large scenes are sampled.</summary>
public sealed class FusionAssessment
{
    /// <summary>Above this the change map counts as changed ground: unchanged ground stays below 0.1, and clouds and new fields reach 0.3.</summary>
    internal const float ChangeLimit = 0.2f;

    private FusionAssessment(
        FusionWorkspace workspace, FusionProblem problem, FittedPair pair, FusionMethod[] others, IProgress<FusionProgress>? progress)
    {
        (Model, Ratio, Wavelengths) = (pair.Model, pair.Ratio, problem.Wavelengths.ToArray());
        Glance = new SceneGlance(pair);
        RasterWindow[] places = SamplePlaces.Choose(Glance.Ground, Model, SamplePlaces.CloseUpSide(Ratio));
        var result = new SampledResult(workspace, problem, Model, places, progress, pair.Cancellation);
        (SampledShare, ChangeMap, UncertaintyMap) = (result.Share, result.MapOf(FusionProduct.Change), result.MapOf(FusionProduct.Uncertainty));
        CloseUps = [.. places.Select((place, index) => CloseUp.Take(pair, result, place, index)).OfType<CloseUp>()];

        var trial = new TrialFusion(pair, workspace.Options);
        QualityScores?[] consistency = new Consistency(pair, trial).Score(CloseUps, others);
        var down = ScaleDown.Run(pair, Glance, trial, [Model.Method, .. others]);
        FusionMethod?[] methods = [null, Model.Method, .. others];
        Methods = [.. methods.Select((method, i) => new MethodAssessment(method, consistency[i], down.Scores[i]))];
        (Reduction, Notes) = (down.Reduction, [.. Told(pair.NoiseBands), .. trial.Notes]);
        NoiseBands = pair.NoiseBands;
        (GainDb, FineImageGainDb) = (ScaleDown.Gain(down.Scores[1], down.Scores[0]), down.FineImageGain);
        ExpectedError = Measured(UncertaintyMap).Average(error => (double?)error * error) is { } squared ? Math.Sqrt(squared) : null;
        Matches = Model.Alignment.IsTested ? Model.Alignment.Matches : FineImageGainDb is not < Judgement.LeastGainDb;
        ChangedShare = Matches ? Measured(ChangeMap).Average(change => (double?)(change > ChangeLimit ? 1 : 0)) : null;
        (Verdict, Summary) = Judgement.Of(this);
    }

    /// <summary>The fit that fusing the pair would use, with the alignment that it found and its notes and warnings.</summary>
    public SceneModel Model { get; }

    /// <summary>False if the two images were found not to show the same ground: by co-registration, or else one scale down.</summary>
    public bool Matches { get; }

    /// <summary>The method's PSNR less bicubic enlargement's, one scale down, where both images are measured. Null if there is too little of that.</summary>
    public double? GainDb { get; }

    /// <summary>
    /// What the fine image contributes: the PSNR that the method loses, one scale down, when that image is turned round.
    /// It is taken in a dozen broad bands, so that the cube's noise hides little of it.
    /// </summary>
    public double? FineImageGainDb { get; }

    /// <summary>The factor by which the cube was degraded: the pair's own ratio, unless the scene is too small for that. Zero if it was not.</summary>
    public int Reduction { get; }

    /// <summary>Bicubic enlargement, the assessed method, and then the others.</summary>
    public IReadOnlyList<MethodAssessment> Methods { get; }

    /// <summary>The share of the cube's pixels on the result that are masked or missing.</summary>
    public double HyperspectralMaskedShare => Glance.CubeMasked;

    /// <summary>The same for the fine image.</summary>
    public double MultispectralMaskedShare => Glance.FineMasked;

    /// <summary>The share of the ground on which the dates disagree. Null if the images do not match, or the method gives no change map.</summary>
    public double? ChangedShare { get; }

    /// <summary>The root mean square of the uncertainty map, in the cube's units. Null if the method gives none.</summary>
    public double? ExpectedError { get; }

    /// <summary>The share of the result that was solved.</summary>
    public double SampledShare { get; }

    /// <summary>The outcome in a word.</summary>
    public AssessmentVerdict Verdict { get; }

    /// <summary>The outcome in a few sentences for the user.</summary>
    public string Summary { get; }

    /// <summary>The hyperspectral bands, counted from 0, that hold only noise. The scores leave them out.</summary>
    public IReadOnlyList<int> NoiseBands { get; }

    /// <summary>What the scores leave out, and why one is missing, as sentences for the user.</summary>
    public IReadOnlyList<string> Notes { get; }

    internal double Ratio { get; }

    internal double[] Wavelengths { get; }

    internal SceneGlance Glance { get; }

    internal IReadOnlyList<CloseUp> CloseUps { get; }

    internal Overview? ChangeMap { get; }

    internal Overview? UncertaintyMap { get; }

    /// <summary>Fits the pair as a fusion would, solves some of it, and tests the result against the inputs.</summary>
    /// <param name="problem">The pair.</param>
    /// <param name="options">Those of the fusion to be judged, whose method must work in tiles. The samples come on top of the memory limit.</param>
    /// <param name="otherMethods">Methods to score beside it, at their defaults.</param>
    /// <param name="progress">Hears of the fit and of the solving.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="FusionInputException">The problem or the options are not valid.</exception>
    public static FusionAssessment Run(
        FusionProblem problem, FusionOptions? options = null, IEnumerable<FusionMethod>? otherMethods = null,
        IProgress<FusionProgress>? progress = null, CancellationToken cancellation = default)
    {
        using var workspace = new FusionWorkspace(options);
        FusionMethod[] others = [.. (otherMethods ?? []).Except([workspace.Options.Method])];
        if (others.Any(method => !Enum.IsDefined(method)))
        {
            throw new FusionInputException($"There is no method number {(int)others.First(method => !Enum.IsDefined(method))}.");
        }

        if (!SceneModel.IsTiled(workspace.Options.Method))
        {
            throw new FusionInputException(
                $"The {workspace.Options.Method} method cannot solve a part of a scene. Name it in {Caller.Names("--methods", "the other methods")} instead.");
        }

        using var pair = new FittedPair(problem, workspace.Fit(problem, progress, cancellation), cancellation);
        return new FusionAssessment(workspace, problem, pair, others, progress);
    }

    /// <summary>A bound on the samples' memory, which is held beside a fusion's.</summary>
    internal static long SampleBytes(RasterShape cube, RasterShape fine, int otherMethods)
    {
        const int Places = SamplePlaces.MostPerAxis * SamplePlaces.MostPerAxis;

        // One scale down: the samples, their stack, its two images in the arena and its scored copy, then bicubic, the method and its blind twin.
        const int Copies = 8;
        long side = SamplePlaces.CloseUpSide(Math.Sqrt((double)fine.Extent.PixelCount / cube.Extent.PixelCount));
        long closeUps = Math.Min((Places + 2) * side * side, 4 * fine.Extent.PixelCount);
        long reduced = (Copies + otherMethods) * Math.Min(Places * ScaleDown.Side * ScaleDown.Side, cube.Extent.PixelCount);

        // Half as much again for arrays that wait for the garbage collector.
        return (closeUps + reduced) * 3 / 2 * Memory.Image.StrideOf(cube.Bands) * sizeof(float);
    }

    private static string[] Told(int[] noise) =>
        noise.Length == 0 ? [] : [$"The cube's bands {BandNotes.Runs(noise)} hold only noise, and are left out of the scores."];

    private static IEnumerable<float> Measured(Overview? map) => map?.Planes[0].Where(float.IsFinite) ?? [];
}
