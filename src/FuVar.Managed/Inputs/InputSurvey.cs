using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Enlarged;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Sharpening;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs;

/// <summary>Streams both images as the caller placed them, and fits the stages that need only one image: true pixels, screening and sharpening.</summary>
internal static class InputSurvey
{
    /// <summary>A bound on what the leading thread needs, besides the lattices' points.</summary>
    public static long Bytes(RasterShape cube, RasterShape fine)
    {
        long images = Math.Max(ImageSurvey.Bytes(cube, isCube: true), ImageSurvey.Bytes(fine, isCube: false));
        long sharpening = SharpeningFit.HeldBytes(fine) + (32L * Lattice.MostPoints(cube.Bands));
        return Math.Max(Math.Max(images, EnlargementSearch.Bytes(cube)), sharpening) + InputStages.ReadingBytes(cube, fine);
    }

    /// <summary>Leaves the stages bound. The stated placement becomes that of the cube's true pixels.</summary>
    public static SceneSurvey Run(
        Worker worker, InputStages stages, InputModel model, FusionProblem problem, bool screens, ref StatedPlacement stated,
            IProgress<FusionProgress>? progress)
    {
        const int Steps = 3;
        using var stage = Telemetry.Measure(Stage.Survey);
        Arena arena = worker.Arena;
        progress?.Report(new FusionProgress(FusionStage.Surveying, 0, Steps));
        stages.Bind(problem, model);
        using EarlyDecoding? decoding = EarlyDecoding.Begin(worker, problem.Multispectral);
        if (screens && stated.Geometry is not null)
        {
            if (stages.CubeMemo is { } known)
            {
                known.FindEnlargement(worker, stages.GivenCube, stated.Ratio, model.Enlargement);
            }
            else
            {
                EnlargementSearch.Run(worker, stages.GivenCube, stated.Ratio, model.Enlargement);
            }

            stated = model.Enlargement.Whole is { } native ? stated.On(native) : stated;
            stages.Bind(problem, model);
        }

        // A shift may bring in pixels from beyond the stated overlap.
        SceneFrame frame = stated.SurveyFrame;
        RasterWindow window = frame.Overlap.Grown((int)Math.Ceiling(stated.MaxShift)).Intersect(frame.Coarse.Extent);
        Lattice lattice = Lattice.Over(arena, window, Lattice.MostPoints(frame.Coarse.Bands));
        var cube = new ImageSurvey(arena, stages.Cube, window, lattice, isCube: true);
        var image = new ImageSurvey(arena, stages.ScreenedFine, frame.Fine.Extent, lattice.OnFineGrid(arena, frame), isCube: false);
        if (stages.CubeMemo is { } memo)
        {
            memo.Run(worker, cube, problem.Wavelengths.Span, screens);
        }
        else
        {
            cube.Run(worker, problem.Wavelengths.Span, screens);
        }

        progress?.Report(new FusionProgress(FusionStage.Surveying, 1, Steps));
        decoding?.Help();
        image.Run(worker, [], screens);
        progress?.Report(new FusionProgress(FusionStage.Surveying, 2, Steps));
        CrossCheck.Run(worker, problem, stated.Geometry ?? frame.Geometry, stated.MaxShift, cube, image);
        model.Cleaning.Coarse.DropIfIdle();
        model.Cleaning.Fine.DropIfIdle();
        model.Cleaning.Summarise(cube, image);
        SceneSurvey survey = FitSharpening(worker, stages.ScreenedFine, problem, SceneSurvey.Of(arena, problem, cube, image), model.Cleaning.Sharpening);
        progress?.Report(new FusionProgress(FusionStage.Surveying, Steps, Steps));
        return survey;
    }

    private static SceneSurvey FitSharpening(Worker worker, RasterStage fine, FusionProblem problem, in SceneSurvey survey, SharpeningModel model)
    {
        Slab<bool> sharpened = worker.Arena.Take<bool>(survey.Fine.Count);
        using var scope = worker.Arena.Scope();
        MeasuredPoints points = survey.FinePoints;
        Span<RasterWindow> measured = worker.Arena.Take<RasterWindow>(Masks.Count(points.Valid));
        for (int point = 0, count = 0; count < measured.Length; point++)
        {
            (int row, int column) = points.PlaceOf(point);
            measured[count] = new RasterWindow(row, column, 1, 1);
            count += points.Valid[point] ? 1 : 0;
        }

        SharpeningFit.Run(worker, fine, survey.Fine, problem.BandResolutions.Span, measured, model);
        for (int i = 0; i < sharpened.Length; i++)
        {
            sharpened[i] = model.ResolutionOf(survey.Fine.Bands[i]) > 1;
        }

        return survey with { Sharpened = sharpened };
    }
}
