using FuVar.Compute;
using FuVar.Inputs;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Pipeline;

namespace FuVar.Tests.Screening;

/// <summary>A pair that was surveyed and no more, whose cleaned images can be read.</summary>
internal sealed class CleanedPair : IDisposable
{
    // What the pipeline's needs add for the lattices' points and for small matrices.
    private const long Lattices = 3 << 20;

    private readonly WorkerTeam _team;
    private readonly InputStages _stages = new();

    public CleanedPair(FusionProblem problem, FusionOptions? options = null, int threads = 1, CubeSurveyMemo? memo = null)
    {
        (_team, _stages.CubeMemo) = (new WorkerTeam(threads, ComputeBackend.Managed), memo);
        options ??= new FusionOptions();
        StatedPlacement stated = ProblemChecks.Check(problem, options);
        (RasterShape cube, RasterShape fine) = (problem.Hyperspectral.Shape, problem.Multispectral.Shape);
        _team.Prepare(InputSurvey.Bytes(cube, fine) + Lattices, InputStages.ReadingBytes(cube, fine) + Lattices, default);
        Model.Reset(cube, fine);
        CoarseBands = InputSurvey.Run(_team.Leader, _stages, Model, problem, options.ScreenPixels, ref stated, null).Moments.Mean.Length;

        // As a later run does, from the stored numbers alone.
        _stages.Bind(problem, Model);
        var findings = new Findings();
        InputNotes.Tell(Model, fine.Bands, bias: 0, findings);
        Notes = string.Join('\n', findings.Notes);
    }

    public InputModel Model { get; } = new();

    public int CoarseBands { get; }

    public byte[] Stored
    {
        get
        {
            using var bytes = new MemoryStream();
            using var writer = new BinaryWriter(bytes);
            Model.VisitTables(new TableWriter(writer));
            return bytes.ToArray();
        }
    }

    public string Notes { get; }

    public int[] Resolutions => [.. Enumerable.Range(0, _stages.WholeFine.Shape.Bands).Select(Model.Cleaning.Sharpening.ResolutionOf)];

    public Cube Coarse(RasterWindow? window = null) => Read(_stages.Cube, window);

    public Cube Fine(RasterWindow? window = null) => Read(_stages.WholeFine, window);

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
