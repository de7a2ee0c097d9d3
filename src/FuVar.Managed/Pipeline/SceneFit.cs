using FuVar.Calibration;
using FuVar.Calibration.Psf;
using FuVar.Calibration.Response;
using FuVar.Calibration.Samples;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs;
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
        Worker worker, InputStages stages, in FusionJob planned, FittedScene fitted, Table<float>? factors, IProgress<FusionProgress>? progress)
    {
        using var stage = Telemetry.Measure(Stage.Fit);
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        fitted.Reset(planned);

        StatedPlacement stated = planned.Stated;
        SceneSurvey survey = InputSurvey.Run(worker, stages, fitted.Inputs, planned.Problem, planned.Options.ScreenPixels, ref stated, progress);
        (SceneFrame frame, FramePsf psf) =
            new PairCalibration(worker, stages, fitted.Inputs, planned.Problem, in stated, in survey).Run(mayNarrow: planned.Method.CorrectsSensors);
        FusionJob job = planned.On(frame);
        fitted.Grid = job.Grid;
        StorePsf(psf, job.Problem.PointSpread, fitted);

        Slab<RasterWindow> windows = job.Placement.Choose(arena, survey, fitted.Inputs.Placement(arena));
        GridReader cube = stages.FramedCube(worker, frame, survey.Coarse);
        SceneSamples samples = SceneSamples.Read(worker, frame, windows, cube, new PixelReader(stages.Fine, survey.Fine), fitted.Blur(arena));
        survey = survey with { Fine = FitResponse(worker, job, survey, samples.Patches, fitted) };
        samples.ReadFine(worker, new PixelReader(stages.Fine, survey.Fine));

        bool solves = job.FitSolves && factors is not null;
        SolvedWindow whole = job.Method.Fit(worker, new FitInputs(job, survey, samples, solves, progress), fitted);
        if (solves)
        {
            RasterWindow all = frame.Overlap, shown = frame.Shown;
            var planes = new FactorPlanes(factors!.Resize(fitted.FactorCount, (int)shown.PixelCount), shown, fitted.FactorCount);
            whole.Store(frame, all, all, planes);
            planes.MarkMissing(frame, all, all, samples.Patches[0].CoarseValid);
        }

        if (solves || job.Method.IsTiled)
        {
            fitted.ResultChecks.Set([ResultCheck.Run(worker, fitted, new PixelReader(stages.Fine, survey.Fine), windows[0], samples.Patches[0], whole)]);
        }

        // The check's read may be the run's last.
        worker.ThrowIfCancelled();
        return solves;
    }

    private static void StorePsf(in FramePsf psf, PointSpread? given, FittedScene fitted)
    {
        fitted.SensorChecks.Resize(1, SensorChecks.Length(fitted.Frame.Fine.Bands)).Clear();
        var checks = new SensorChecks(fitted.SensorChecks.Values) { Spread = psf.Source };
        checks.GivenSigma = psf.GivenSigma;
        fitted.SpreadIsEstimated = psf.Source == PsfSource.Estimated;
        fitted.Spread = psf.Gaussian;
        if (psf.Source == PsfSource.Given)
        {
            fitted.Spread = given!.Gaussian ?? new GaussianSpread(1, 1);
            given.Weights.CopyTo(fitted.SpreadTable.Resize(given.Rows, given.Columns));
        }
    }

    /// <summary>Stores the response and the bands, and returns the fine bands with the factors that take them to the cube's scale.</summary>
    private static BandSelection FitResponse(Worker worker, in FusionJob job, in SceneSurvey survey, Slab<Patch> samples, FittedScene fitted)
    {
        using var stage = Telemetry.Measure(Stage.Sensors);
        var checks = new SensorChecks(fitted.SensorChecks.Values);
        Table<double> response = fitted.SensorResponse;
        response.Resize(job.Frame.Fine.Bands, job.Frame.Coarse.Bands).Clear();
        if (job.Problem.Response.IsEmpty)
        {
            checks.Response = ResponseFit.Estimate(worker, survey, samples, response);
        }
        else
        {
            job.Problem.Response.Span.CopyTo(response.Values);
            ResponseFit.CheckBandOrder(worker.Arena, survey, samples, response, job.Method.CorrectsSensors, checks.RowOffsets);
        }

        Radiometry radiometry = Radiometry.Match(worker, survey, samples, ResponseFit.Selected(worker.Arena, survey, response));
        fitted.CoarseBands.Set(survey.Coarse.Bands);
        fitted.CoarseScales.Set(survey.Coarse.Scales);
        fitted.FineBands.Set(radiometry.Fine.Bands);
        fitted.FineScales.Set(radiometry.Fine.Scales);
        fitted.Response.Set(radiometry.Response);
        fitted.Gain.Set(radiometry.Gain.Span);
        fitted.Brightness = radiometry.Brightness;
        fitted.Bias = radiometry.Bias;
        return radiometry.Fine;
    }
}
