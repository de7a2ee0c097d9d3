using System.Diagnostics;
using FuVar.Pictures;
using FuVar.Quality;

namespace FuVar.Cli.Experiments;

/// <summary>Bicubic enlargement and then any methods, run on one scene and scored against its truth.</summary>
internal sealed class Comparison
{
    private const int PictureSide = 512;

    // Quantiles of bicubic's error, so that the choice favours no method.
    private static readonly (string Label, double Quantile)[] Difficulties = [("An easy", 0.1), ("A typical", 0.5), ("A hard", 0.98)];

    private readonly List<MethodRun> _runs = [];
    private readonly CancellationToken _cancellation;

    public Comparison(KnownScene scene, FusionOptions options, CancellationToken cancellation)
    {
        (Scene, Options, _cancellation) = (scene, options, cancellation);
        Bands = CompositeBands.Choose(scene.Problem.Hyperspectral, scene.Wavelengths, []);
        long start = Stopwatch.GetTimestamp();
        Cube enlarged = Bicubic.Enlarge(scene.Problem);
        MethodRun run = Assess(null, Stopwatch.GetElapsedTime(start), enlarged, enlarged);
        Pixels = [.. Difficulties.Select(difficulty => (difficulty.Label, run.Errors.PixelAt(difficulty.Quantile)))];
        _runs.Add(run with { Spectra = SpectraOf(enlarged) });
    }

    public KnownScene Scene { get; }

    public FusionOptions Options { get; }

    public CompositeBands Bands { get; }

    /// <summary>The pixels whose spectra are shown.</summary>
    public IReadOnlyList<(string Label, (int Row, int Column) Place)> Pixels { get; } = [];

    /// <summary>Bicubic comes first.</summary>
    public IReadOnlyList<MethodRun> Runs => _runs;

    public FusionResult Add(FusionMethod method)
    {
        long start = Stopwatch.GetTimestamp();
        FusionResult result = Fusion.Fuse(Scene.Problem, Options with { Method = method }, cancellation: _cancellation);
        RasterShape shape = Scene.Reference.Shape;
        var fused = new Cube(result.ToArray(FusionProduct.Fused), shape.Rows, shape.Columns, shape.Bands);
        TimeSpan elapsed = Stopwatch.GetElapsedTime(start);
        bool bothDates = SceneModel.Gives(method, FusionProduct.MultispectralDate);
        _runs.Add(Assess(method, elapsed, fused, bothDates ? result.AsSource(FusionProduct.MultispectralDate) : fused) with
        {
            Spectra = SpectraOf(fused),
            Model = result.Model,
            EndmemberShares = SceneModel.Gives(method, FusionProduct.Abundances) ? Shares(result) : [],
            Change = SceneModel.Gives(method, FusionProduct.Change) ? Reduce(result.AsSource(FusionProduct.Change), [0]) : null,
        });
        return result;
    }

    public Overview Reduce(IRasterSource image, IReadOnlyList<int> bands) => Overview.Read(image, bands, PictureSide, _cancellation);

    /// <summary>The multispectral image in the bands nearest to <see cref="Bands"/>.</summary>
    public Overview MultispectralComposites()
    {
        ReadOnlyMemory<double> response = Scene.Problem.Response.IsEmpty
            ? _runs.Select(run => run.Model?.Response.ToArray() ?? []).FirstOrDefault(estimate => estimate.Length > 0)
            : Scene.Problem.Response;
        IRasterSource image = Scene.Problem.Multispectral;
        return Reduce(image, CompositeBands.Choose(image, CompositeBands.Centres(response, Scene.Wavelengths), []).All);
    }

    public IReadOnlyList<float[]> SpectraOf(IRasterSource image) => [.. Pixels.Select(pixel =>
    {
        var spectrum = new float[image.Shape.Bands];
        image.Read(new RasterWindow(pixel.Place.Row, pixel.Place.Column, 1, 1), spectrum);
        return spectrum;
    })];

    private double[] Shares(FusionResult result)
    {
        Overview abundances = Reduce(result.AsSource(FusionProduct.Abundances), [.. Enumerable.Range(0, result.Model.EndmemberCount)]);
        double[] sums = [.. abundances.Planes.Zip(result.Model.Endmembers.ToArray().Chunk(Scene.Reference.Shape.Bands), (plane, spectrum) =>
            plane.Where(float.IsFinite).Sum(abundance => (double)abundance) * spectrum.Where(double.IsFinite).Sum(Math.Abs))];
        return [.. sums.Select(sum => sum / Math.Max(sums.Sum(), double.Epsilon))];
    }

    private MethodRun Assess(FusionMethod? method, TimeSpan elapsed, Cube fused, IRasterSource later) =>
        new(
            method, elapsed.TotalSeconds, ImageQuality.Measure(fused, Scene.Reference, Scene.Ratio, _cancellation),
            Reduce(fused, Bands.All), ErrorProfile.Of(fused, Scene.Reference))
        {
            LaterScores = Scene.LaterReference is { } truth ? ImageQuality.Measure(later, truth, Scene.Ratio, _cancellation) : null,
        };
}
