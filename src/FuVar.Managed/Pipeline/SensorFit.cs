using System.Numerics.Tensors;
using FuVar.Calibration.Response;
using FuVar.Calibration.Samples;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Spatial;
using static System.FormattableString;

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
        var checks = new SensorChecks(fitted.SensorChecks.Resize(1, SensorChecks.Length(job.Frame.Fine.Bands)));
        fitted.SensorChecks.Values.Clear();
        FitSpread(worker, job, samples, fitted, checks);
        Span<double> full = fitted.SensorResponse.Resize(job.Frame.Fine.Bands, job.Frame.Coarse.Bands);
        full.Clear();
        job.Problem.Response.Span.CopyTo(full);
        if (job.Problem.Response.IsEmpty)
        {
            checks.Response = EstimateResponse(worker, survey, samples, fitted.SensorResponse);
        }
        else
        {
            CheckBandOrder(worker.Arena, job, survey, samples, fitted.SensorResponse, checks);
        }

        Radiometry radiometry = Radiometry.Match(worker, survey, samples.Patches, Selected(worker.Arena, survey, fitted.SensorResponse));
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
        GaussianSpread spread = fitted.Spread;
        string widths = Invariant($"sigma {spread.SigmaY:0.00} down and {spread.SigmaX:0.00} across");
        if (fitted.SpreadIsEstimated)
        {
            findings.Details.Add(Invariant(
                $"Estimated PSF: Gaussian with {widths}, and a residual shift of {spread.ShiftY:0.00} down and {spread.ShiftX:0.00} right, in fine pixels."));
        }

        if (fitted.SensorChecks.Columns == 0)
        {
            return;
        }

        var checks = new SensorChecks(fitted.SensorChecks.Values);
        if (checks.Spread == SpreadSource.Fallback)
        {
            findings.Notes.Add(
                $"The PSF could not be estimated: the images are too small or too unlike. A narrow one was assumed ({widths}, in fine pixels), "
                + $"so the result may be soft. If you know the PSF, give it with {Caller.Names("--psf", "PointSpread")}.");
        }
        else if (checks.Spread == SpreadSource.Narrowed)
        {
            findings.Notes.Add(
                Invariant($"The given PSF (as wide as a sigma of {checks.GivenSigma:0.00} fine pixels) is wider than the blur between the images, ")
                + $"and would over-sharpen the result. A Gaussian with {widths} and the same centre was used instead.");
        }

        if (checks.Response != ResponseSource.Given)
        {
            string doubt = checks.Response == ResponseSource.Fitted ? " It is no common sensor's, and a change between the dates can misplace its bands." : "";
            string advice = $"{doubt} Ψ and the cube on the multispectral date are surer with {Caller.Names("--response", "a given Response")}.";
            findings.Details.Add("The spectral response was estimated from the pair." + (fitted.Method.Gives(FusionProduct.MultispectralDate) ? advice : ""));
        }

        TellBandOrder(checks.RowOffsets, fitted.Method.CorrectsSensors, findings);
    }

    private static void TellBandOrder(ReadOnlySpan<double> offsets, bool corrected, Findings findings)
    {
        List<string> moves = [];
        for (int band = 0; band < offsets.Length; band++)
        {
            if (offsets[band] != 0)
            {
                moves.Add(Invariant($"{band + 1} as {band + 1 + offsets[band]}"));
            }
        }

        if (moves.Count > 0)
        {
            findings.Warnings.Add(
                "The multispectral bands are not in the order that the response assumes. The images clearly fit another order, "
                + (corrected ? "which was used" : "which this method does not use")
                + $": counting the bands in use from 1, it takes {string.Join(", ", moves)}. Neighbouring bands may still be confused. "
                + Caller.Names("Check the stack, and name its bands with --ms-bands.", "Check the order of the bands and of the Response's rows."));
        }
    }

    private static void FitSpread(Worker worker, in FusionJob job, in SceneSamples samples, FittedScene fitted, SensorChecks checks)
    {
        GridGeometry grid = fitted.Frame.Geometry;
        if (job.Spread is null)
        {
            GaussianSpread? found = SpreadEstimator.Estimate(worker, samples.Patches);
            (fitted.Spread, fitted.SpreadIsEstimated) = (found ?? SpreadEstimator.Fallback(worker.Arena, grid), found is not null);
            checks.Spread = found is null ? SpreadSource.Fallback : SpreadSource.Estimated;
        }
        else
        {
            Blur given = fitted.Blur(worker.Arena);
            if (!job.Method.CorrectsSensors || SpreadEstimator.Narrower(worker, samples.Patches, given, fitted.SpreadTable.Rows == 0) is not { } narrower)
            {
                return;
            }

            (fitted.Spread, checks.Spread) = (narrower, SpreadSource.Narrowed);
            checks.GivenSigma = Math.Sqrt(new Candidate(AxisSpread.Like(given.Y, grid.Y), AxisSpread.Like(given.X, grid.X)).Variance);
            fitted.SpreadTable.Resize(0, 0);
        }

        samples.UseBlur(worker.Arena, fitted.Blur(worker.Arena));
    }

    /// <summary>Writes the estimate in the images' own units. Its rows sum to one, like a sensor's, so that Ψ takes up any gain.</summary>
    private static ResponseSource EstimateResponse(Worker worker, in SceneSurvey survey, in SceneSamples samples, Table<double> full)
    {
        using var scope = worker.Arena.Scope();
        Matrix scaled = worker.Arena.Matrix(survey.Fine.Count, survey.Coarse.Count);
        bool known = ResponseEstimator.Estimate(worker, samples.Patches, survey.Wavelengths, survey.Coarse.Scales, scaled);
        for (int b = 0; b < scaled.Rows; b++)
        {
            Span<double> row = full.Row(survey.Fine.Bands[b]);
            for (int l = 0; l < scaled.Columns; l++)
            {
                row[survey.Coarse.Bands[l]] = scaled[b, l] * survey.Coarse.Scales[l];
            }

            TensorPrimitives.Divide(row, TensorPrimitives.Sum<double>(row), row);
        }

        return known ? ResponseSource.Recognised : ResponseSource.Fitted;
    }

    /// <summary>Finds the bands that the rows of a given response clearly describe, and moves the rows there if the method allows.</summary>
    private static void CheckBandOrder(
        Arena arena, in FusionJob job, in SceneSurvey survey, in SceneSamples samples, Table<double> full, SensorChecks checks)
    {
        using var scope = arena.Scope();
        Matrix scaled = Selected(arena, survey, full);
        for (int b = 0; b < scaled.Rows; b++)
        {
            double sum = TensorPrimitives.SumOfMagnitudes<double>(scaled.Row(b));
            for (int l = 0; l < scaled.Columns; l++)
            {
                scaled[b, l] /= sum * survey.Coarse.Scales[l];
            }
        }

        Span<int> order = arena.Take<int>(scaled.Rows);
        if (order.Length > BandOrder.MostBands || !BandOrder.TryCorrect(arena, new BandFit(arena, samples.Patches, scaled, survey.Fine.Scales), order))
        {
            return;
        }

        for (int b = 0; b < order.Length; b++)
        {
            (int band, int row) = (survey.Fine.Bands[b], survey.Fine.Bands[order[b]]);
            checks.RowOffsets[band] = row - band;
            if (job.Method.CorrectsSensors)
            {
                job.Problem.Response.Span.Slice(row * full.Columns, full.Columns).CopyTo(full.Row(band));
            }
        }
    }

    /// <summary>The response between the selected bands, in the images' own units.</summary>
    private static Matrix Selected(Arena arena, in SceneSurvey survey, Table<double> full)
    {
        Matrix selected = arena.Matrix(survey.Fine.Count, survey.Coarse.Count);
        for (int b = 0; b < selected.Rows; b++)
        {
            for (int l = 0; l < selected.Columns; l++)
            {
                selected[b, l] = full.Row(survey.Fine.Bands[b])[survey.Coarse.Bands[l]];
            }
        }

        return selected;
    }
}
