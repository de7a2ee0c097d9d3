using FuVar.Calibration.Samples;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>Fits what belongs to a whole scene: bands and scales, the alignment, the sensors, and then the method's own model.</summary>
internal static class SceneFit
{
    /// <summary>Fills the model. Where <see cref="FusionJob.FitSolves"/>, also fills the factors unless they are null, and returns true.</summary>
    public static bool Run(
        Worker worker, SceneImages images, in FusionJob planned, FittedScene fitted, Table<float>? factors, IProgress<FusionProgress>? progress)
    {
        using var stage = Telemetry.Measure(Stage.Fit);
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        fitted.Reset(planned);
        (FusionJob job, SceneSurvey survey, CubePlacement placement) = images.Fit(worker, planned, fitted, progress);
        SensorFit.Begin(job.Spread, fitted);
        var fine = new PixelReader(images.Aligned.Fine, survey.Fine);
        GridReader coarse = images.Aligned.Cube(arena, placement, job.Frame, survey.Coarse);
        SceneSamples samples = SceneSamples.Read(worker, job.Frame, job.Placement.Choose(arena, survey, placement), coarse, fine, fitted.Blur(arena));
        SensorFit.Run(worker, job, survey, samples, fitted);
        samples.ReadFine(worker, fine);

        bool solves = job.FitSolves && factors is not null;
        SolvedWindow whole = job.Method.Fit(worker, new FitInputs(job, survey, samples, solves, progress), fitted);
        if (solves)
        {
            RasterWindow all = job.Frame.Overlap, shown = job.Frame.Shown;
            var planes = new FactorPlanes(factors!.Resize(fitted.FactorCount, (int)shown.PixelCount), shown, fitted.FactorCount);
            whole.Store(job.Frame, all, all, planes);
            planes.MarkMissing(job.Frame, all, all, samples.Patches[0].CoarseValid);
        }

        return solves;
    }
}
