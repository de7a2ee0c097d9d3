using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;
using FuVar.Reading;
using FuVar.Sampling;
using FuVar.Survey;

namespace FuVar.Pipeline;

/// <summary>Fits what belongs to a whole scene: bands and scales, the sensors, and then the method's own model.</summary>
internal static class SceneFit
{
    /// <summary>Fills the model. Where <see cref="FusionJob.FitSolves"/>, also fills the factors, unless they are null.</summary>
    public static void Run(Worker worker, InputCleaning images, in FusionJob job, FittedScene fitted, Table<float>? factors, IProgress<FusionProgress>? progress)
    {
        using var stage = Telemetry.Measure(Stage.Fit);
        using var scope = worker.Arena.Scope();
        fitted.Reset(job);
        SceneSurvey survey = images.Survey(worker, job, fitted, progress);
        SensorFit.Begin(job.Problem.PointSpread, fitted);
        PixelReader coarse = new(images.Coarse, survey.Coarse), fine = new(images.Fine, survey.Fine);
        SceneSamples samples = SceneSamples.Read(worker, job.Frame, job.Placement.Choose(worker.Arena, survey), coarse, fine, fitted.Blur(worker.Arena));
        SensorFit.Run(worker, job, survey, samples, fitted);
        samples.ReadFine(worker, fine);

        SolvedWindow whole = job.Method.Fit(worker, new FitInputs(job, survey, samples, Finish: job.FitSolves && factors is not null, progress), fitted);
        if (job.FitSolves && factors is not null)
        {
            RasterWindow all = job.Frame.Overlap, extent = job.Frame.Fine.Extent;
            var planes = new FactorPlanes(factors.Resize(fitted.FactorCount, (int)extent.PixelCount), extent, fitted.FactorCount);
            whole.Store(job.Frame, all, all, planes);
            planes.MarkMissing(job.Frame, all, all, samples.Patches[0].CoarseValid);
        }
    }
}
