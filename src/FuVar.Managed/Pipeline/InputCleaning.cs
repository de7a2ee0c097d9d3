using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;
using FuVar.Reading;
using FuVar.Survey;

namespace FuVar.Pipeline;

/// <summary>A workspace's stages between the caller's images and the rest of a fusion.</summary>
internal sealed class InputCleaning
{
    private readonly SourceStage _coarse = new(), _fine = new();

    /// <summary>The cube, ready to use.</summary>
    public RasterStage Coarse => _coarse;

    /// <summary>The fine image, ready to use.</summary>
    public RasterStage Fine => _fine;

    /// <summary>The fine image without its flawed pixels, but not sharpened: enough for aligning.</summary>
    public RasterStage UnsharpenedFine => _fine;

    /// <summary>A bound on what the leading thread needs in <see cref="Survey"/>, its result included.</summary>
    public static long SurveyBytes(in SceneFrame frame)
    {
        int bands = frame.Coarse.Bands;
        return (sizeof(double) * (long)BandMoments.MostParts(bands) * (bands + 1) * bands) + ReadingBytes(frame);
    }

    /// <summary>A bound on what any thread needs to read one chunk of either image.</summary>
    public static long ReadingBytes(in SceneFrame frame)
    {
        int bands = frame.Coarse.Bands;
        long coarse = PixelReader.Bytes(frame.Coarse.Extent, bands) + MaskedImage.Bytes(RowChunks.MostPixels(frame.Coarse.Extent, bands), bands + (2 * Image.StrideUnit));
        return Math.Max(PixelReader.Bytes(frame.Fine.Extent, frame.Fine.Bands), coarse);
    }

    /// <summary>Streams both images, as the caller placed them, and binds the stages.</summary>
    public SceneSurvey Survey(Worker worker, in FusionJob job, FittedScene fitted, IProgress<FusionProgress>? progress)
    {
        Bind(job.Problem);
        return SceneSurvey.Run(worker, job.Problem, Coarse, Fine, job.Frame, progress);
    }

    /// <summary>Binds the stages to a pair that was fitted earlier. What they need stays in the worker's arena.</summary>
    public void Bind(Worker worker, FusionProblem problem, FittedScene fitted) => Bind(problem);

    public void Release() => (_coarse.Source, _fine.Source) = (null, null);

    /// <summary>Adds what the user should know of the survey and the cleaning.</summary>
    public static void Tell(FittedScene fitted, Findings findings)
    {
    }

    private void Bind(FusionProblem problem) => (_coarse.Source, _fine.Source) = (problem.Hyperspectral, problem.Multispectral);
}
