using FuVar.Compute;
using FuVar.Inputs.Survey;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Methods.Comparison;
using FuVar.Patches;
using FuVar.Pipeline;
using FuVar.Simulation;
using FuVar.Spatial;

namespace FuVar.Tests.Baselines;

/// <summary>A simulated scene laid out as the comparison methods take it, with no scaling or gap filling in between.</summary>
internal sealed class BaselineRun : IDisposable
{
    private static readonly SolverSettings Settings = SolverSettings.Published with { EndmemberCount = 6 };

    private readonly Arena _inputs = new();
    private readonly ComparisonMethod _method;
    private readonly BandMoments _moments;

    public BaselineRun(SimulatedScene scene, FusionMethod method, int threads = 1, PointSpread? spread = null)
    {
        (_method, Team) = ((ComparisonMethod)MethodCatalog.Of(method), new WorkerTeam(threads, ComputeBackend.Managed));
        Image coarse = scene.Hyperspectral.ToImage(_inputs), fine = scene.Multispectral.ToImage(_inputs);
        GridGeometry geometry = scene.Problem.Geometry!.Value;
        Blur blur = (spread ?? scene.Problem.PointSpread!).ToBlur(_inputs, geometry);
        Patch = new Patch
        {
            Coarse = coarse,
            Fine = fine,
            CoarseValid = AllTrue(coarse),
            Comparable = AllTrue(coarse),
            FineValid = AllTrue(fine),
            Operator = new SpatialOperator(_inputs, blur, geometry, coarse.Rows, coarse.Columns, fine.Rows, fine.Columns),
        };
        _moments = Moments(coarse);
        Response = new Matrix(_inputs.Copy<double>(scene.Response), fine.Channels, coarse.Channels);
        int count = _method.MostFactors(Settings, coarse.Channels);
        (Factors, Spectra) = (_inputs.Image(fine.Rows, fine.Columns, count), _inputs.Matrix(count, coarse.Channels));
    }

    public WorkerTeam Team { get; }

    public Patch Patch { get; }

    public Matrix Response { get; }

    public Image Factors { get; }

    public Matrix Spectra { get; }

    public long PromisedBytes => _method.Bytes(
        new MethodSizes
        {
            Bands = Response.Columns,
            FineBands = Response.Rows,
            Settings = Settings,
            Window = new(Patch.Coarse.PixelCount, Patch.Fine.PixelCount),
        });

    public void Solve()
    {
        Factors.Values.Span.Clear();
        Spectra.Values.Span.Clear();
        using var scope = Team.Leader.Arena.Scope();
        _method.Fuse(Team.Leader, new WholeScene(Patch, _moments, Response, Seed: 0), Factors, Spectra);
    }

    public Cube Fuse()
    {
        Solve();
        return new ChannelMap(_inputs, Spectra).Apply(_inputs, Factors).ToCube();
    }

    public void Dispose()
    {
        Team.Dispose();
        _inputs.Dispose();
    }

    private Slab<bool> AllTrue(Image image) => _inputs.Copy<bool>(Enumerable.Repeat(true, image.PixelCount).ToArray());

    private BandMoments Moments(Image coarse)
    {
        int bands = coarse.Channels;
        IEnumerable<int> pixels = Enumerable.Range(0, coarse.PixelCount);
        double[] mean = [.. Enumerable.Range(0, bands).Select(band => pixels.Average(i => (double)coarse.Pixel(i)[band]))];
        double[] covariance = [.. mean.SelectMany((a, j) => mean.Select((b, k) => pixels.Average(i => (coarse.Pixel(i)[j] - a) * (coarse.Pixel(i)[k] - b))))];
        return new BandMoments(coarse.PixelCount, _inputs.Copy<double>(mean), new Matrix(_inputs.Copy<double>(covariance), bands, bands));
    }
}
