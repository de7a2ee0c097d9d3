using FuVar.Compute;
using FuVar.Inputs;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Quality;
using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>
/// A pair as its fit understood it: flawed pixels screened, the PSF known, and each cube pixel in its true place. Places
/// and fine windows are on the result's grid. For one thread.
/// </summary>
internal sealed class FittedPair : IDisposable
{
    /// <summary>The share of a pixel's PSF that must lie on measured ground: its tails may reach a gap, but its core may not.</summary>
    public const float LeastSeen = 0.97f;

    private readonly WorkerTeam _team;
    private readonly FusionProblem _problem;
    private readonly CubePlacement _placement;
    private readonly RasterWindow _cubePart;

    public FittedPair(FusionProblem problem, SceneModel model, CancellationToken cancellation)
    {
        (_problem, Model, Cancellation) = (problem, model, cancellation);
        _team = new WorkerTeam(1, ComputeBackend.Managed) { Cancellation = cancellation };
        var images = new InputStages();
        images.Bind(problem, model.Fitted.Inputs);
        _placement = model.Fitted.Inputs.Placement(Arena);
        _cubePart = Reaching(model.Extent).Intersect(images.Cube.Shape.Extent);
        int[] dropped = model.DroppedHyperspectralBands.ToArray();
        NoiseBands = Assessment.NoiseBands.Find(new Screened(this, images.Cube, _cubePart, dropped));
        Cube = new Screened(this, images.Cube, _cubePart, [.. dropped, .. NoiseBands]);
        Fine = new Screened(this, images.WholeFine, model.Window, model.DroppedMultispectralBands.ToArray());
        Footprint = new(model.Fitted.Blur(Arena), model.Geometry.Y.Ratio, model.Geometry.X.Ratio);
    }

    public SceneModel Model { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>The part round the result, on its own grid: the cube is aliased, so an interpolated one could not serve as a truth.</summary>
    public IRasterSource Cube { get; }

    /// <summary>Counted from 0. <see cref="Cube"/> has NaN in them.</summary>
    public int[] NoiseBands { get; }

    /// <summary>The part that the result covers.</summary>
    public IRasterSource Fine { get; }

    public Simulation.Footprint Footprint { get; }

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
    public Place Centroid => new(Footprint.Blur.Y.Centroid, Footprint.Blur.X.Centroid);

    private Place Origin => new(Model.Window.Row, Model.Window.Column);

    /// <summary>The centres of a window of <see cref="Cube"/>, row by row; NaN where unknown.</summary>
    public Place[] Locate(RasterWindow window)
    {
        using var scope = Arena.Scope();

        // A regridded cube's places are those of its PSF's centre of mass, which the footprint would add a second time.
        Place origin = Origin + (Model.Alignment.IsRegridded ? _placement.Facts.Centroid : default);
        RasterWindow pixels = window with { Row = _cubePart.Row + window.Row, Column = _cubePart.Column + window.Column };
        return [.. PositionReader.Places(Arena, _problem.Positions, _placement, pixels).Span.ToArray().Select(place => place - origin)];
    }

    /// <summary>How far a pixel of <see cref="Cube"/> was found from its stated place, with the part that was left to the PSF.</summary>
    public Place ShiftAt(int row, int column) => _placement.Shift.At(new Place(_cubePart.Row + row, _cubePart.Column + column))
        + (Model.EstimatedSpread is { } spread ? new Place(spread.ShiftY, spread.ShiftX) : default);

    /// <summary>A window of <see cref="Cube"/> that holds every pixel which lies in a fine one.</summary>
    public RasterWindow CubeAround(RasterWindow fine) => Reaching(fine).Intersect(_cubePart).Within(_cubePart);

    /// <summary>What a sample's pixels would record of an image that covers <paramref name="extent"/> of the result's grid.</summary>
    public Cube See(IRasterSource image, RasterWindow extent, CubeSample sample)
    {
        // So many fine pixels a side are held at once.
        const int BlockSide = 192;
        using var scope = Arena.Scope();
        Image seen = Arena.ImageUncleared(sample.Window.Rows, sample.Window.Columns, image.Shape.Bands);
        Blur blur = Footprint.Blur;
        double reach = Math.Max(Reach(blur.Y), Reach(blur.X));
        seen.Values.Span.Fill(float.NaN);
        var known = sample.Centres.Index().Where(pixel => pixel.Item.IsFinite);
        foreach (var block in known.GroupBy(pixel => ((int)pixel.Item.Y / BlockSide, (int)pixel.Item.X / BlockSide)))
        {
            using var blockScope = Arena.Scope();
            RasterWindow read = Windows.Around(block.Select(pixel => pixel.Item), reach).Intersect(extent);
            Place[] centres = [.. block.Select(pixel => pixel.Item - new Place(read.Row, read.Column))];
            Image line = AroundGaps.Resample(Arena, image.ToImage(Arena, read.Within(extent)), LeastSeen, ground => Record(ground, centres));
            foreach ((int i, (int index, _)) in block.Index())
            {
                line.Pixel(i).CopyTo(seen.Pixel(index));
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

    private Image Record(Image ground, Place[] centres)
    {
        Image line = Arena.ImageUncleared(1, centres.Length, ground.Channels);
        foreach ((int i, Place centre) in centres.Index())
        {
            Footprint.See(Arena, ground, centre.Y, centre.X, line.Pixel(i));
        }

        return line;
    }

    private RasterWindow Reaching(RasterWindow fine)
    {
        // The shift is smooth, so a few points each way find its extremes.
        const int Points = 9;
        Place first = Origin + new Place(fine.Row, fine.Column), step = new Place(fine.Rows, fine.Columns) / new Place(Points - 1, Points - 1);
        return Windows.Around(
            Enumerable.Range(0, Points * Points).Select(i => _placement.PixelAt(first + (step * new Place(i / Points, i % Points)))),
            1 + _placement.Facts.Roughness);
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
