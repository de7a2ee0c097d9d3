using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Sampling;
using FuVar.Sensors;
using FuVar.Survey;

namespace FuVar.Pipeline;

/// <summary>Takes or estimates the PSF and the response, and brings the fine image to the cube's scale.</summary>
internal static class SensorFit
{
    /// <summary>Stores the given PSF, or the one through which the samples are first read.</summary>
    public static void Begin(PointSpread? given, FittedScene fitted)
    {
        (fitted.Spread, fitted.SpreadIsEstimated) = (given?.Gaussian ?? new GaussianSpread(1, 1), given is null);
        given?.Weights.CopyTo(fitted.SpreadTable.Resize(given.Rows, given.Columns));
    }

    /// <summary>Leaves the samples with the fitted PSF. It changes the survey's fine scales, so their fine images must be read again.</summary>
    public static void Run(Worker worker, in FusionJob job, in SceneSurvey survey, in SceneSamples samples, FittedScene fitted)
    {
        using var stage = Telemetry.Measure(Stage.Sensors);
        if (job.Problem.PointSpread is null)
        {
            fitted.Spread = SpreadEstimator.Estimate(worker, samples.Patches);
            samples.UseBlur(worker.Arena, fitted.Blur(worker.Arena));
        }

        Radiometry radiometry = Radiometry.Match(worker, survey, samples.Patches, SelectedResponse(worker, job, survey, samples, fitted.SensorResponse));
        fitted.CoarseBands.Set(survey.Coarse.Bands);
        fitted.CoarseScales.Set(survey.Coarse.Scales);
        fitted.FineBands.Set(survey.Fine.Bands);
        fitted.FineScales.Set(survey.Fine.Scales);
        fitted.Response.Set(radiometry.Response);
        fitted.Gain.Set(radiometry.Gain.Span);
        (fitted.Brightness, fitted.Bias) = (radiometry.Brightness, radiometry.Bias);
    }

    /// <summary>Adds what the user should know of the sensors.</summary>
    public static void Tell(FittedScene fitted, Findings findings)
    {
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
}
