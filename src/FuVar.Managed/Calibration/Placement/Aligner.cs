using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>A workspace's way from the cleaned images to one frame on which both lie upright.</summary>
internal sealed class Aligner
{
    // Of the coarse pixel's size: the σ of most instruments' PSF, pixel included.
    private const double TypicalSigma = 0.48;

    // A given PSF says where the result lies. The cube stays there for an offset of less than one coarse pixel, or of less
    // than this where the method moves the fine image instead.
    private const double FineImageReach = 2.25;

    private readonly PlacedStage _cube = new(), _fine = new();
    private RasterStage _ground = null!;
    private IRasterSource? _positions;

    /// <summary>The fine image on the frame's grid.</summary>
    public RasterStage Fine => _fine;

    /// <summary>Finds where the cube lies and the frame that follows. The placement stays in the worker's arena.</summary>
    public static CubePlacement Fit(
        Worker worker, in StatedPlacement stated, FusionProblem problem, in SceneSurvey survey, RasterStage cube,
            PixelReader ground, bool movesFineImage, out SceneFrame frame)
    {
        using var stage = Telemetry.Measure(Stage.Align);
        Arena arena = worker.Arena;
        CubePlacement placement = CubePlacement.Take(arena, new PlacementFacts
        {
            Cube = stated.Cube,
            Fine = stated.Fine,
            BandCount = survey.Coarse.Count,
            FineBandCount = Math.Min(ground.Channels, Ground.MostBands),
            Map = stated.Map,
            Ratio = stated.Ratio,
            Sigma = TypicalSigma * stated.Ratio,
            MaxShift = stated.MaxShift,
        });
        using var scope = arena.Scope();
        for (int i = 0; i < placement.FineBands.Count; i++)
        {
            int band = i * ground.Channels / placement.FineBands.Count;
            (placement.FineBands.Bands[i], placement.FineBands.Scales[i]) = (ground.Selection.Bands[band], ground.Selection.Scales[band]);
        }

        TakeSpread(arena, problem.PointSpread, ref placement.Facts);
        PositionReader.FitNodes(worker, problem.Positions, placement);
        Matrix groups = BandGroups.Weights(arena, survey.Moments.Covariance);
        var grouped = new PixelReader(cube, survey.Coarse, new Projection(worker, groups, survey.Moments.Mean));
        SiteSet sites = CoRegistration.Run(worker, placement, survey, grouped, ground with { Selection = placement.FineBands }, problem.Positions);
        frame = RegularGrid.Choose(stated, placement, problem.PointSpread is null ? null : movesFineImage ? FineImageReach : 1);
        if (placement.Facts is { Remedy: Remedy.Regridded, Verdict: Verdict.Match })
        {
            PredictionFit.Run(worker, sites, groups, survey.Moments.Covariance);
        }

        return placement;
    }

    /// <summary>Binds the stages to a frame. An empty placement is a version 1 model's, whose images are the frame.</summary>
    public void Bind(in CubePlacement placement, RasterStage cube, RasterStage fine, RasterStage ground, IRasterSource? positions)
    {
        bool placed = !placement.Values.IsEmpty;
        if (placed && placement.Facts.Roughness > 0 && positions?.Shape != cube.Shape with { Bands = 2 })
        {
            throw new FusionInputException(
                $"The model was fitted with a position for each of the cube's {cube.Shape.Rows} × {cube.Shape.Columns} pixels, and needs them again.");
        }

        _cube.Bind(cube, placed && placement.Facts.Remedy != Remedy.Regridded ? placement.Facts.CoarseWindow : cube.Shape.Extent);
        _fine.Bind(fine, placed ? placement.Facts.FineWindow : fine.Shape.Extent);
        (_ground, _positions) = (ground, positions);
    }

    public void Release() => _positions = null;

    /// <summary>The cube on the frame's grid.</summary>
    public GridReader Cube(Arena arena, in CubePlacement placement, in SceneFrame frame, BandSelection bands, Projection projection = default)
    {
        var cube = new PixelReader(_cube, bands, projection);
        bool regridded = !placement.Values.IsEmpty && placement.Facts.Remedy == Remedy.Regridded;
        return new GridReader(
            cube, regridded ? new Regridder(arena, placement, frame, cube, new PixelReader(_ground, placement.FineBands), _positions) : default);
    }

    /// <summary>The centre and the width of a given PSF.</summary>
    private static void TakeSpread(Arena arena, PointSpread? given, ref PlacementFacts facts)
    {
        if (given?.ToBlur(arena, new GridGeometry(new AxisGeometry(facts.Ratio.Y), new AxisGeometry(facts.Ratio.X))) is { } blur)
        {
            facts.Centroid = new Place(blur.Y.Centroid, blur.X.Centroid);
            facts.Sigma = Footprint.Bounded(new Place(Math.Sqrt(blur.Y.Variance), Math.Sqrt(blur.X.Variance)), facts.Ratio);
        }
    }
}
