using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Screening;
using FuVar.Inputs.Sharpening;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>A workspace's stages between the caller's images and the rest of a fusion: screening, and then sharpening.</summary>
internal sealed class InputCleaning
{
    private readonly SourceStage _coarseSource = new(), _fineSource = new();
    private readonly CleaningModel _model = new();
    private readonly ScreenedStage _coarse, _fine;
    private readonly SharpenedStage _sharpened;

    public InputCleaning()
    {
        (_coarse, _fine) = (new ScreenedStage(_coarseSource, _model.Coarse), new ScreenedStage(_fineSource, _model.Fine));
        _sharpened = new SharpenedStage(_fine, _model.Sharpening);
    }

    /// <summary>The cube, ready to use.</summary>
    public RasterStage Coarse => _coarse;

    /// <summary>The fine image, ready to use.</summary>
    public RasterStage Fine => _model.Sharpening.IsEmpty ? _fine : _sharpened;

    /// <summary>The fine image without its flawed pixels, but not sharpened: enough for aligning.</summary>
    public RasterStage UnsharpenedFine => _fine;

    /// <summary>Set where several pairs share one cube.</summary>
    public CubeSurveyMemo? CubeMemo { get; set; }

    /// <summary>A bound on what the leading thread needs in <see cref="Survey"/>, besides the lattices' points.</summary>
    public static long SurveyBytes(in SceneFrame frame)
    {
        long images = Math.Max(ImageSurvey.Bytes(frame.Coarse, isCube: true), ImageSurvey.Bytes(frame.Fine, isCube: false));
        return Math.Max(images, SharpeningFit.HeldBytes(frame.Fine) + (32L * Lattice.MostPoints(frame.Coarse.Bands))) + ReadingBytes(frame);
    }

    /// <summary>A bound on what any thread needs to read one chunk of either image, or for its share of the survey.</summary>
    public static long ReadingBytes(in SceneFrame frame)
    {
        (RasterShape coarse, RasterShape fine) = (frame.Coarse, frame.Fine);
        long screening = ScreenedStage.Bytes(fine, Math.Max(RowChunks.MostPixels(fine.Extent, fine.Bands), SharpenedStage.LargestPiece(fine).PixelCount));
        long image = PixelReader.Bytes(fine.Extent, fine.Bands) + Math.Max(SharpenedStage.Bytes(fine, screening), SharpeningFit.WorkBytes(fine));
        long cube = PixelReader.Bytes(coarse.Extent, coarse.Bands)
            + Math.Max(ScreenedStage.Bytes(coarse, RowChunks.MostPixels(coarse.Extent, coarse.Bands)), SurveyPass.WorkBytes(coarse.Bands));
        return Math.Max(image, cube);
    }

    /// <summary>Each multispectral band's own pixel size in fine pixels, as it was stated or found.</summary>
    public static int[] Resolutions(FittedScene fitted) => [.. Enumerable.Range(0, fitted.Frame.Fine.Bands).Select(ModelOf(fitted).Sharpening.ResolutionOf)];

    /// <summary>Adds what the user should know of the survey and the cleaning.</summary>
    public static void Tell(FittedScene fitted, Findings findings)
    {
        string? advice = null;
        if (!fitted.Cleaning.Values.IsEmpty)
        {
            CleaningModel model = ModelOf(fitted);
            double coarsePixels = CleaningModel.Get(fitted.Cleaning, CleaningModel.Fact.CoarsePixels);
            double finePixels = CleaningModel.Get(fitted.Cleaning, CleaningModel.Fact.FinePixels);
            findings.Notes.AddRange(CleaningReport.Flaws(model.Coarse, "hyperspectral", "--hs-nodata", coarsePixels));
            findings.Notes.AddRange(CleaningReport.Flaws(model.Fine, "multispectral", "--ms-nodata", finePixels));
            findings.Notes.AddRange(CleaningReport.Sharpened(model.Sharpening, fitted.Frame.Fine.Bands));
            advice = CleaningReport.OffsetAdvice(fitted.Bias, CleaningModel.Get(fitted.Cleaning, CleaningModel.Fact.DarkestFine));
        }

        if (fitted.Bias != 0)
        {
            (advice is null ? findings.Details : findings.Warnings).Add(advice ?? CleaningReport.Bias(fitted.Bias));
        }
    }

    /// <summary>Whether a band of the fine image was measured on the fine grid itself.</summary>
    public bool IsFinest(int band) => _model.Sharpening.ResolutionOf(band) == 1;

    /// <summary>Streams both images, as the caller placed them, fits the stages and binds them.</summary>
    public SceneSurvey Survey(Worker worker, in FusionJob job, FittedScene fitted, IProgress<FusionProgress>? progress)
    {
        const int Steps = 3;
        using var stage = Telemetry.Measure(Stage.Survey);
        (Arena arena, FusionProblem problem, SceneFrame frame) = (worker.Arena, job.Problem, job.Frame);
        Bind(problem);
        Lattice lattice = Lattice.Over(arena, frame.Overlap, Lattice.MostPoints(frame.Coarse.Bands));
        var cube = new ImageSurvey(arena, _coarse, frame.Overlap, lattice, isCube: true);
        var image = new ImageSurvey(arena, _fine, frame.Fine.Extent, lattice.OnFineGrid(arena, frame), isCube: false);

        progress?.Report(new FusionProgress(FusionStage.Surveying, 0, Steps));
        image.Run(worker, [], job.Options.ScreenPixels);
        progress?.Report(new FusionProgress(FusionStage.Surveying, 1, Steps));
        if (CubeMemo is { } memo)
        {
            memo.Run(worker, cube, problem.Wavelengths.Span, job.Options.ScreenPixels);
        }
        else
        {
            cube.Run(worker, problem.Wavelengths.Span, job.Options.ScreenPixels);
        }

        progress?.Report(new FusionProgress(FusionStage.Surveying, 2, Steps));
        CrossCheck.Run(worker, problem, problem.Geometry ?? frame.Geometry, job.Options.MaxShift ?? FusionOptions.DefaultMaxShift, cube, image);
        _model.Coarse.DropIfIdle();
        _model.Fine.DropIfIdle();

        SceneSurvey survey = FitSharpening(worker, problem, SceneSurvey.Of(arena, problem, cube, image));
        _model.Store(fitted.Cleaning, cube, image);
        progress?.Report(new FusionProgress(FusionStage.Surveying, Steps, Steps));
        return survey;
    }

    /// <summary>Binds the stages to a pair that was fitted earlier.</summary>
    public void Bind(Worker worker, FusionProblem problem, FittedScene fitted)
    {
        Bind(problem);
        _model.Load(fitted.Cleaning);
    }

    public void Release() => (_coarseSource.Source, _fineSource.Source) = (null, null);

    private static CleaningModel ModelOf(FittedScene fitted)
    {
        var model = new CleaningModel();
        model.Load(fitted.Cleaning);
        return model;
    }

    private void Bind(FusionProblem problem)
    {
        (_coarseSource.Source, _fineSource.Source) = (problem.Hyperspectral, problem.Multispectral);
        _model.Reset(_coarse.Shape, _fine.Shape);
    }

    private SceneSurvey FitSharpening(Worker worker, FusionProblem problem, in SceneSurvey survey)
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

        SharpeningFit.Run(worker, _fine, survey.Fine, problem.BandResolutions.Span, measured, _model.Sharpening);
        for (int i = 0; i < sharpened.Length; i++)
        {
            sharpened[i] = !IsFinest(survey.Fine.Bands[i]);
        }

        return survey with { Sharpened = sharpened };
    }
}
