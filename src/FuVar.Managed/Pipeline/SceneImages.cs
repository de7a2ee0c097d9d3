using FuVar.Calibration.Placement;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>A workspace's stages from the caller's images to the methods: cleaned, and then aligned.</summary>
internal sealed class SceneImages
{
    public InputCleaning Cleaning { get; } = new();

    public Aligner Aligned { get; } = new();

    /// <summary>Surveys and aligns a pair, stores what that finds, and returns the job on the frame that follows.</summary>
    public (FusionJob Job, SceneSurvey Survey, CubePlacement Placement) Fit(
        Worker worker, in FusionJob planned, FittedScene fitted, IProgress<FusionProgress>? progress)
    {
        SceneSurvey survey = Cleaning.Survey(worker, planned with { Grid = planned.Grid with { Frame = planned.Stated.SurveyFrame } }, fitted, progress);
        var ground = new PixelReader(Cleaning.UnsharpenedFine, FinestBands(worker.Arena, survey.Fine));
        CubePlacement placement = Aligner.Fit(
            worker, planned.Stated, planned.Problem, survey, Cleaning.Coarse, ground, planned.Method.MovesFineImage, out SceneFrame frame);
        FusionJob job = planned.On(frame) with { Spread = placement.Facts is { Remedy: Remedy.Regridded, Verdict: Verdict.Match } ? null : planned.Spread };
        fitted.Grid = job.Grid;
        fitted.Placement.Set(placement.Values.Span);
        Aligned.Bind(placement, Cleaning.Coarse, Cleaning.Fine, Cleaning.UnsharpenedFine, job.Problem.Positions);
        return (job, survey, placement);
    }

    /// <summary>Binds the stages to a pair that was fitted earlier.</summary>
    public CubePlacement Bind(Worker worker, FusionProblem problem, FittedScene fitted)
    {
        Cleaning.Bind(worker, problem, fitted);
        CubePlacement placement = fitted.Placement.Rows > 0 ? new CubePlacement(fitted.Placement.ToSlab(worker.Arena)) : default;
        Aligned.Bind(placement, Cleaning.Coarse, Cleaning.Fine, Cleaning.UnsharpenedFine, problem.Positions);
        return placement;
    }

    /// <summary>Lets go of the caller's images.</summary>
    public void Release()
    {
        Cleaning.Release();
        Aligned.Release();
    }

    // An enlarged band's blocks and blur would pass for detail.
    private BandSelection FinestBands(Arena arena, BandSelection usable)
    {
        var finest = new BandSelection(arena.Copy<int>(usable.Bands), arena.Copy<float>(usable.Scales));
        int count = 0;
        for (int i = 0; i < usable.Count; i++)
        {
            (finest.Bands[count], finest.Scales[count]) = (usable.Bands[i], usable.Scales[i]);
            count += Cleaning.IsFinest(usable.Bands[i]) ? 1 : 0;
        }

        return count > 0 ? new BandSelection(finest.Bands.Slice(0, count), finest.Scales.Slice(0, count)) : usable;
    }
}
