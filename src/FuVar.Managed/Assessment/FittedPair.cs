using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Pipeline;
using FuVar.Reading;
using FuVar.Simulation;
using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>A point on the result's grid, whose first pixel's centre is (0.5, 0.5).</summary>
internal readonly record struct FinePoint(double Y, double X)
{
    /// <summary>A negative margin widens the window. An unknown point is inside nothing.</summary>
    public bool IsInside(RasterWindow window, double margin = 0) =>
        Y >= window.Row + margin && Y < window.EndRow - margin && X >= window.Column + margin && X < window.EndColumn - margin;
}

/// <summary>A pair as its fit understood it: flawed pixels screened, the PSF known, and each cube pixel in its true place. For one thread.</summary>
internal sealed class FittedPair : IDisposable
{
    private readonly WorkerTeam _team;
    private readonly FusionProblem _problem;

    public FittedPair(FusionProblem problem, SceneModel model, CancellationToken cancellation)
    {
        (_problem, Model, Cancellation) = (problem, model, cancellation);
        _team = new WorkerTeam(1, ComputeBackend.Managed) { Cancellation = cancellation };
        var cleaning = new InputCleaning();
        cleaning.Bind(_team.Leader, problem, model.Fitted);
        Cube = new Screened(this, cleaning.Coarse, cleaning.Coarse.Shape.Extent, model.DroppedHyperspectralBands.ToArray());
        Fine = new Screened(this, cleaning.Fine, model.Window, model.DroppedMultispectralBands.ToArray());
        Footprint = new Footprint(model.Fitted.Blur(Arena), model.Geometry.Y.Ratio, model.Geometry.X.Ratio);
    }

    public SceneModel Model { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>On its own grid: the cube is aliased, so an interpolated one could not serve as a truth.</summary>
    public IRasterSource Cube { get; }

    /// <summary>The part that the result covers.</summary>
    public IRasterSource Fine { get; }

    public Footprint Footprint { get; }

    public Arena Arena => _team.Leader.Arena;

    public ReadOnlyMemory<double> Wavelengths => _problem.Wavelengths;

    /// <summary>As the caller gave it, so empty if it is to be estimated.</summary>
    public ReadOnlyMemory<double> Response => _problem.Response;

    public PointSpread Spread => Model.Fitted.SpreadTable is { Rows: > 0 } table
        ? PointSpread.FromTable(table.Values, table.Rows, table.Columns)
        : PointSpread.FromGaussian(Model.Fitted.Spread);

    /// <summary>Fine pixels per coarse pixel; the geometric mean where the axes differ.</summary>
    public double Ratio => Math.Sqrt(Footprint.RatioY * Footprint.RatioX);

    /// <summary>The Gaussian, in fine pixels, that would widen the pixel's footprint to the PSF's variance.</summary>
    public double Sigma => Math.Sqrt(Math.Max(0, (Excess(Footprint.Blur.Y, Footprint.RatioY) + Excess(Footprint.Blur.X, Footprint.RatioX)) / 2));

    /// <summary>How far the PSF's centre of mass lies from the pixel's centre.</summary>
    public FinePoint Centroid => new(Footprint.Blur.Y.Centroid, Footprint.Blur.X.Centroid);

    /// <summary>The centres of a window of the cube, row by row: where they were said to lie, and where the fit found them.</summary>
    public (FinePoint Nominal, FinePoint Found)[] Locate(RasterWindow window)
    {
        GridGeometry grid = Model.Geometry;
        return [.. Enumerable.Range(0, (int)window.PixelCount).Select(i =>
        {
            var point = new FinePoint(
                grid.Y.Offset + ((window.Row + (i / window.Columns) + 0.5) * grid.Y.Ratio), grid.X.Offset + ((window.Column + (i % window.Columns) + 0.5) * grid.X.Ratio));
            return (point, point);
        })];
    }

    /// <summary>What a sample's pixels would record of an image that covers <paramref name="extent"/> of the result's grid.</summary>
    public Cube See(IRasterSource image, RasterWindow extent, CubeSample sample)
    {
        // So many fine pixels a side are held at once.
        const int BlockSide = 192;
        using var scope = Arena.Scope();
        Image seen = Arena.Image(sample.Window.Rows, sample.Window.Columns, image.Shape.Bands);
        Blur blur = Footprint.Blur;
        double reach = Math.Max(Reach(blur.Y), Reach(blur.X));
        foreach (var block in sample.Centres.Index().GroupBy(pixel => double.IsNaN(pixel.Item.Y) ? (-1, -1) : ((int)pixel.Item.Y / BlockSide, (int)pixel.Item.X / BlockSide)))
        {
            if (block.Key == (-1, -1))
            {
                block.ToList().ForEach(pixel => seen.Pixel(pixel.Index).Fill(float.NaN));
                continue;
            }

            using var blockScope = Arena.Scope();
            RasterWindow read = Windows.Around(block.Select(pixel => pixel.Item), reach).Within(extent);
            Image ground = image.ToImage(Arena, read.From(extent));
            foreach ((int index, FinePoint centre) in block)
            {
                Footprint.See(Arena, ground, centre.Y - read.Row, centre.X - read.Column, seen.Pixel(index));
            }
        }

        return seen.ToCube();

        static double Reach(AxisBlur axis) => ((axis.Taps.Length + axis.Box) / 2) + Math.Abs(axis.Shift) + 1;
    }

    public void Dispose() => _team.Dispose();

    private static double Excess(AxisBlur axis, double ratio)
    {
        double[] taps = axis.Taps.Span.ToArray();
        double mean = taps.Select((tap, t) => tap * t).Sum() / taps.Sum();
        return (taps.Select((tap, t) => tap * (t - mean) * (t - mean)).Sum() / taps.Sum()) + (((axis.Box * axis.Box) - (ratio * ratio)) / 12);
    }

    /// <summary>A part of a stage as a source, with NaN in the bands that the fit dropped.</summary>
    private sealed class Screened(FittedPair pair, RasterStage stage, RasterWindow part, int[] dropped) : IRasterSource
    {
        public RasterShape Shape => new(part.Rows, part.Columns, stage.Shape.Bands);

        public void Read(RasterWindow window, Span<float> destination)
        {
            pair.Cancellation.ThrowIfCancellationRequested();
            int pixels = (int)window.PixelCount;
            using var scope = pair.Arena.Scope();
            stage.Read(pair._team.Leader, window with { Row = part.Row + window.Row, Column = part.Column + window.Column }, destination);
            foreach (ref float value in destination[..(pixels * Shape.Bands)])
            {
                value = float.IsFinite(value) ? value : float.NaN;
            }

            foreach (int band in dropped)
            {
                destination.Slice(band * pixels, pixels).Fill(float.NaN);
            }
        }
    }
}
