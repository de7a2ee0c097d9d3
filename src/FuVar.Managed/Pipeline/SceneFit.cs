using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Methods.Comparison;
using FuVar.Methods.FuVar;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Reading;
using FuVar.Sensors;
using FuVar.Survey;

namespace FuVar.Pipeline;

/// <summary>Fits what belongs to a whole scene: bands and scales, the sensors, and then the method's own model.</summary>
internal static class SceneFit
{
    /// <summary>Fills the model. Where <see cref="FusionJob.FitSolves"/>, also fills the factors, unless they are null.</summary>
    public static void Run(Worker worker, in FusionJob job, FittedScene fitted, Table<float>? factors, IProgress<FusionProgress>? progress)
    {
        using var stage = Telemetry.Measure(Stage.Fit);
        using var scope = worker.Arena.Scope();
        fitted.Reset(job);
        SceneSurvey survey = SceneSurvey.Run(worker, job.Problem, job.Frame, job.Placement, progress);
        (SceneSamples samples, Matrix response) = FitSensors(worker, job, survey, fitted);

        GuidedModel guided = default;
        if (MethodTraits.IsGuided(fitted.Method))
        {
            using var guidedStage = Telemetry.Measure(Stage.GuidedFit);
            guided = GuidedModel.Fit(worker, survey.Moments, samples.Patches);
            fitted.Guided.Set(guided.Values.Span);
            fitted.Basis.Set(AnchoredStart.Basis(worker.Arena, guided));
        }

        SolvedWindow whole = MethodTraits.IsBaseline(fitted.Method) ? FuseBaseline(worker, survey, samples.Patches[0], response, fitted)
            : MethodTraits.Unmixes(fitted.Method) ? FuVarFit.Run(worker, job, survey, samples, guided, fitted, finish: job.FitSolves && factors is not null, progress)
            : default;
        if (job.FitSolves && factors is not null)
        {
            RasterWindow all = job.Frame.Overlap, extent = job.Frame.Fine.Extent;
            var planes = new FactorPlanes(factors.Resize(fitted.FactorCount, (int)extent.PixelCount), extent, fitted.FactorCount);
            whole.Store(job.Frame, all, all, planes);
            planes.MarkMissing(job.Frame, all, all, samples.Patches[0].CoarseValid);
        }
    }

    private static (SceneSamples Samples, Matrix Response) FitSensors(Worker worker, in FusionJob job, in SceneSurvey survey, FittedScene fitted)
    {
        PointSpread? given = job.Problem.PointSpread;
        (fitted.Spread, fitted.SpreadIsEstimated) = (given?.Gaussian ?? new GaussianSpread(1, 1), given is null);
        given?.Weights.CopyTo(fitted.SpreadTable.Resize(given.Rows, given.Columns));
        SceneSamples samples = SceneSamples.Read(worker, job.Problem, job.Frame, survey, fitted.Blur(worker.Arena));
        Radiometry radiometry;
        using (Telemetry.Measure(Stage.Sensors))
        {
            if (given is null)
            {
                fitted.Spread = SpreadEstimator.Estimate(worker, samples.Patches);
                samples.UseBlur(worker.Arena, fitted.Blur(worker.Arena));
            }

            radiometry = Radiometry.Match(worker, survey, samples.Patches, SelectedResponse(worker, job, survey, samples, fitted.SensorResponse));
        }

        samples.ReadFine(worker, new PixelReader(job.Problem.Multispectral, survey.Fine));
        fitted.CoarseBands.Set(survey.Coarse.Bands);
        fitted.CoarseScales.Set(survey.Coarse.Scales);
        fitted.FineBands.Set(survey.Fine.Bands);
        fitted.FineScales.Set(survey.Fine.Scales);
        fitted.Response.Set(radiometry.Response);
        fitted.Gain.Set(radiometry.Gain.Span);
        (fitted.Brightness, fitted.Bias) = (radiometry.Brightness, radiometry.Bias);
        return (samples, radiometry.Response);
    }

    /// <summary>The response between the selected bands in the images' own units. <paramref name="full"/> gets it for all bands.</summary>
    private static Matrix SelectedResponse(Worker worker, in FusionJob job, in SceneSurvey survey, in SceneSamples samples, Table<double> full)
    {
        Matrix selected = worker.Arena.Matrix(survey.Fine.Count, survey.Coarse.Count);
        bool estimated = job.Problem.Response.IsEmpty;
        full.Resize(job.Frame.Fine.Bands, job.Frame.Coarse.Bands).Clear();
        job.Problem.Response.Span.CopyTo(full.Values);
        if (estimated)
        {
            using var scope = worker.Arena.Scope();
            ResponseEstimator.Estimate(worker, samples.Patches, survey.Wavelengths, selected);
        }

        for (int b = 0; b < selected.Rows; b++)
        {
            Span<double> row = full.Row(survey.Fine.Bands[b]);
            for (int l = 0; l < selected.Columns; l++)
            {
                selected[b, l] = estimated ? selected[b, l] * survey.Coarse.Scales[l] : row[survey.Coarse.Bands[l]];
            }

            // An estimate is scaled to sum to one, like a sensor's own, so that Ψ takes up the gain between the dates.
            double sum = estimated ? System.Numerics.Tensors.TensorPrimitives.Sum<double>(selected.Row(b)) : 1;
            for (int l = 0; l < selected.Columns; l++)
            {
                row[survey.Coarse.Bands[l]] = selected[b, l] /= sum;
            }
        }

        return selected;
    }

    private static SolvedWindow FuseBaseline(Worker worker, in SceneSurvey survey, in Patch scene, Matrix response, FittedScene fitted)
    {
        using var stage = Telemetry.Measure(Stage.Baseline);
        int endmembers = fitted.Settings.EndmemberCount, count = Baseline.FactorCount(fitted.Method, endmembers, survey.Coarse.Count);
        Image factors = worker.Arena.Image(scene.Fine.Rows, scene.Fine.Columns, count);
        Matrix spectra = worker.Arena.Matrix(count, survey.Coarse.Count);
        Baseline.Fuse(worker, fitted.Method, endmembers, fitted.Settings.Seed, survey.Moments, scene, response, factors, spectra);
        fitted.Basis.Set(spectra);
        return new SolvedWindow(factors);
    }
}
