using FuVar.Calibration.Response;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Simulation;
using FuVar.Spatial;

namespace FuVar.Tests.Sensors;

/// <summary>A synthetic scene seen through a known spread, as the one sample that the estimators get.</summary>
internal sealed class SampledPair : IDisposable
{
    public const int Bands = 48;

    private readonly Arena _arena = new();
    private readonly WorkerTeam _team;
    private readonly Slab<Patch> _samples;

    public SampledPair(GaussianSpread spread, SimulationOptions options, int coarseSide = 30, int threads = 1, int materials = 6)
        : this(options, PointSpread.FromGaussian(spread), coarseSide, threads, materials)
    {
    }

    public SampledPair(SimulationOptions options, PointSpread spread, int coarseSide = 30, int threads = 1, int materials = 6)
    {
        _team = new WorkerTeam(threads, ComputeBackend.Managed);
        int side = (int)(coarseSide * options.Ratio);
        Scene = SyntheticScene.Create(side, side, Bands, options, materials);
        GridGeometry grid = Scene.Problem.Geometry!.Value;
        Blur taps = spread.Gaussian is { } gaussian ? Blur.Gaussian(_arena, grid, gaussian)
            : Blur.FromTable(_arena, spread.Weights, spread.Rows, spread.Columns);
        var blur = new SpatialOperator(_arena, taps, grid, coarseSide, coarseSide, side, side);
        Image coarse = blur.Down(_arena, Scene.Reference.ToImage(_arena));
        var random = new Random(options.Seed);
        double noise = Math.Sqrt(12) * Math.Pow(10, -options.HyperspectralSnr / 20);
        Change(coarse, (_, _, _, value) => value * (float)(1 + (noise * (random.NextDouble() - 0.5))));
        Slab<bool> comparable = _arena.Take<bool>(coarse.PixelCount), measured = _arena.Take<bool>(side * side);
        measured.Span.Fill(true);
        comparable.Span.Fill(true);
        Image fine = Scene.Multispectral.ToImage(_arena);
        _samples = _arena.Copy([new Patch { Coarse = coarse, Fine = fine, FineValid = measured, Comparable = comparable, Operator = blur }]);
    }

    public SimulatedScene Scene { get; }

    public Patch Patch => _samples[0];

    public static void Change(Image image, Func<int, int, int, float, float> change)
    {
        for (int i = 0; i < image.PixelCount * image.Channels; i++)
        {
            (int pixel, int band) = Math.DivRem(i, image.Channels);
            image.Pixel(pixel)[band] = change(pixel / image.Columns, pixel % image.Columns, band, image.Pixel(pixel)[band]);
        }
    }

    /// <summary>The fit of the images as they now are.</summary>
    public SceneModel Fit(PointSpread? given = null)
    {
        using var workspace = new FusionWorkspace(new FusionOptions { Method = FusionMethod.Guided, Threads = _team.Leader.Threads });
        return workspace.Fit(new FusionProblem(Patch.Coarse.ToCube(), Patch.Fine.ToCube()) { Geometry = Scene.Problem.Geometry, PointSpread = given });
    }

    /// <summary>With the whole shift, also the part by which the cube was moved.</summary>
    public GaussianSpread EstimateSpread()
    {
        SceneModel model = Fit();
        return Assert.NotNull(model.EstimatedSpread) with { ShiftY = model.Alignment.OffsetY, ShiftX = model.Alignment.OffsetX };
    }

    public Matrix EstimateResponse(bool withWavelengths = true)
    {
        Matrix response = _arena.Matrix(Patch.Fine.Channels, Bands);
        Span<float> unscaled = stackalloc float[Bands];
        unscaled.Fill(1);
        ResponseEstimator.Estimate(_team.Leader, _samples, withWavelengths ? Scene.Wavelengths : default(ReadOnlySpan<double>), unscaled, response);
        return response;
    }

    public void Dispose()
    {
        _team.Dispose();
        _arena.Dispose();
    }
}
