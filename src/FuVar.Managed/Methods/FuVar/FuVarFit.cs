using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Reading;
using FuVar.Survey;
using FuVar.Unmixing;

namespace FuVar.Methods.FuVar;

/// <summary>Algorithm 1 on a scene's samples: the endmembers, then Ψ. The two FuVar methods differ in their start and anchor only.</summary>
internal static class FuVarFit
{
    /// <summary>Fills the model and, if asked to finish, returns the first sample's factors.</summary>
    public static SolvedWindow Run(
        Worker worker, in FusionJob job, in SceneSurvey survey, in SceneSamples samples, in GuidedModel guided, FittedScene fitted, bool finish, IProgress<FusionProgress>? progress)
    {
        Arena arena = worker.Arena;
        Slab<Image> estimates = arena.Take<Image>(samples.Patches.Length);
        Slab<Patch> tiles;
        Matrix basis = fitted.Basis.ToMatrix(arena), response = fitted.Response.ToMatrix(arena);
        Matrix endmembers = fitted.Method == FusionMethod.FuVar
            ? StartAnchored(worker, job, survey, samples, guided, basis, fitted, estimates, out tiles)
            : StartAsPublished(worker, job, survey, samples, out tiles);

        var model = new MixingModel(worker, endmembers, response, basis);
        Slab<FuVarWindow> windows = arena.Take<FuVarWindow>(tiles.Length);
        for (int i = 0; i < windows.Length; i++)
        {
            windows[i] = new FuVarWindow(worker, model, tiles[i], estimates[i]);
        }

        var scalingSolver = new ScalingSolver(endmembers, response, SpectralSmoothness.Bands(arena, endmembers.Columns, survey.Wavelengths));
        var alternations = new Alternations(worker, windows, model, scalingSolver, fitted.Settings.OuterIterations);
        if (model.IsAnchored)
        {
            (double misfit, fitted.MisfitLimit) = alternations.FitScalingToStart(fitted.Settings with { InnerIterations = AnchoredStart.FirstScalingIterations });
            fitted.Settings = fitted.Settings with { Anchor = job.Options.Anchor ?? AnchoredStart.AnchorWeight(guided, response.Rows, misfit) };
        }

        Span<Alternation> history = arena.Take<Alternation>(fitted.Settings.OuterIterations);
        int count = alternations.Run(fitted.Settings, history, progress);
        progress?.Report(new FusionProgress(FusionStage.Fitting, count, count));
        Matrix mixings = alternations.Mixings(count);
        fitted.History.Set(history[..count]);
        fitted.Endmembers.Set(endmembers);
        fitted.Scaling.Set(alternations.Scaling);
        fitted.Mixings.Set(mixings);
        return finish ? windows[0].Finish(worker, model, mixings.SliceRows(count * model.Count, model.Count), fitted.Brightness, fitted.FactorCount) : default;
    }

    private static Matrix StartAsPublished(Worker worker, in FusionJob job, in SceneSurvey survey, in SceneSamples samples, out Slab<Patch> tiles)
    {
        using var stage = Telemetry.Measure(Stage.Endmembers);
        Matrix endmembers = GivenEndmembers(worker.Arena, job, survey);
        if (endmembers.IsEmpty)
        {
            endmembers = worker.Arena.Matrix(job.Bounds.EndmemberCount, survey.Coarse.Count);
            VertexComponents.Extract(worker, survey.Moments, survey.Pixels, job.Bounds.Seed, endmembers);
        }

        tiles = samples.Projected(worker.Arena, new Projection(worker, endmembers, []));
        return endmembers;
    }

    private static Matrix StartAnchored(
        Worker worker, in FusionJob job, in SceneSurvey survey, in SceneSamples samples, in GuidedModel guided, Matrix basis, FittedScene fitted,
        Slab<Image> estimates, out Slab<Patch> tiles)
    {
        Arena arena = worker.Arena;
        var projection = new Projection(worker, guided.Analysis, guided.Mean);
        tiles = samples.Projected(arena, projection);
        long pixels = 0;
        for (int i = 0; i < tiles.Length; i++)
        {
            estimates[i] = arena.ImageUncleared(tiles[i].Fine.Rows, tiles[i].Fine.Columns, basis.Rows);
            pixels += Masks.Count(tiles[i].FineValid);
        }

        worker.For(tiles.Length, new Estimates(guided, tiles, estimates));
        using var stage = Telemetry.Measure(Stage.Endmembers);
        SolverSettings settings = AnchoredStart.Settings(guided, pixels).OverriddenBy(job.Options);
        Matrix endmembers = GivenEndmembers(arena, job, survey);
        if (endmembers.IsEmpty)
        {
            endmembers = arena.Matrix(settings.EndmemberCount, survey.Coarse.Count);
            using var scope = arena.Scope();
            Image coarse = arena.ImageUncleared(1, survey.Pixels.PixelCount, guided.Components);
            projection.Apply(survey.Pixels, coarse);
            AnchoredStart.ExtractEndmembers(worker, basis, tiles, estimates, coarse, settings.Seed, endmembers);
        }

        fitted.Settings = settings with { EndmemberCount = endmembers.Rows };
        return endmembers;
    }

    private static Matrix GivenEndmembers(Arena arena, in FusionJob job, in SceneSurvey survey)
    {
        ReadOnlySpan<double> given = job.Problem.Endmembers.Span;
        int bands = job.Frame.Coarse.Bands;
        Matrix endmembers = arena.Matrix(given.Length / bands, survey.Coarse.Count);
        for (int p = 0; p < endmembers.Rows; p++)
        {
            for (int l = 0; l < endmembers.Columns; l++)
            {
                int band = survey.Coarse.Bands[l];
                endmembers[p, l] = given[(p * bands) + band] * survey.Coarse.Scales[l];
                if (!double.IsFinite(endmembers[p, l]))
                {
                    throw new FusionInputException($"Endmember {p + 1} has no finite value in band {band + 1}, which the hyperspectral image uses.");
                }
            }
        }

        return endmembers;
    }

    private readonly struct Estimates(GuidedModel guided, Slab<Patch> tiles, Slab<Image> estimates) : IJob
    {
        public void Run(int item, Worker worker) => AnchoredStart.Estimate(worker, guided, tiles[item], estimates[item]);
    }
}
