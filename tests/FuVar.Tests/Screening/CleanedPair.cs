using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Survey;
using FuVar.Methods;
using FuVar.Pipeline;

namespace FuVar.Tests.Screening;

/// <summary>A pair that was surveyed and no more, whose cleaned images can be read.</summary>
internal sealed class CleanedPair : IDisposable
{
    // What the pipeline's needs add for the lattices' points and for small matrices.
    private const long Lattices = 3 << 20;

    private readonly WorkerTeam _team;
    private readonly InputCleaning _cleaning = new();

    public CleanedPair(FusionProblem problem, FusionOptions? options = null, int threads = 1, CubeSurveyMemo? memo = null)
    {
        (_team, _cleaning.CubeMemo) = (new WorkerTeam(threads, ComputeBackend.Managed), memo);
        options ??= new FusionOptions();
        FusionJob job = FusionJob.Of(problem, options, MethodCatalog.Of(options.Method), ProblemChecks.Check(problem, options));
        _team.Prepare(InputCleaning.SurveyBytes(job.Frame) + Lattices, InputCleaning.ReadingBytes(job.Frame) + Lattices, default);
        Fitted.Reset(job);
        CoarseBands = _cleaning.Survey(_team.Leader, job, Fitted, null).Moments.Mean.Length;

        // As a later run does, from the stored numbers alone.
        _cleaning.Bind(_team.Leader, problem, Fitted);
        var findings = new Findings();
        InputCleaning.Tell(Fitted, findings);
        Notes = string.Join('\n', findings.Notes);
    }

    public FittedScene Fitted { get; } = new();

    public int CoarseBands { get; }

    public long[] Stored => Array.ConvertAll(Fitted.Cleaning.Values.ToArray(), BitConverter.DoubleToInt64Bits);

    public string Notes { get; }

    public int[] Resolutions => InputCleaning.Resolutions(Fitted);

    public Cube Coarse(RasterWindow? window = null) => Read(_cleaning.Coarse, window);

    public Cube Fine(RasterWindow? window = null) => Read(_cleaning.Fine, window);

    public static float[] Values(IRasterSource image, RasterWindow? window = null)
    {
        float[] values = new float[(window ?? image.Shape.Extent).PixelCount * image.Shape.Bands];
        image.Read(window ?? image.Shape.Extent, values);
        return values;
    }

    public void Dispose() => _team.Dispose();

    private Cube Read(RasterStage stage, RasterWindow? part)
    {
        RasterWindow window = part ?? stage.Shape.Extent;
        float[] values = new float[window.PixelCount * stage.Shape.Bands];
        stage.Read(_team.Leader, window, values);
        return new Cube(values, window.Rows, window.Columns, stage.Shape.Bands);
    }
}
