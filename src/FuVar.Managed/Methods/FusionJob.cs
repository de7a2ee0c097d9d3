using FuVar.Calibration.Placement;
using FuVar.Calibration.Samples;
using FuVar.Inputs.Placing;
using FuVar.Patches;

namespace FuVar.Methods;

/// <summary>A checked problem with its options, and what follows from their sizes alone.</summary>
/// <param name="Problem">The images and sensors.</param>
/// <param name="Options">As the user gave them.</param>
/// <param name="Method">The one that the options name.</param>
/// <param name="Stated">Where the caller put the cube.</param>
/// <param name="Grid">The tiles: as planned, until the images are aligned.</param>
/// <param name="Bounds">The settings as far as they are known before the data; the endmember count is an upper bound.</param>
internal readonly record struct FusionJob(
    FusionProblem Problem, FusionOptions Options, Method Method, StatedPlacement Stated, TileGrid Grid, SolverSettings Bounds)
{
    public SceneFrame Frame => Grid.Frame;

    public SamplePlacement Placement => new(Frame, whole: !Method.IsTiled);

    /// <summary>Whether fitting already solves the whole scene, as its one sample.</summary>
    public bool FitSolves => Grid.IsSingle && Placement.IsWhole && Method.FitSolves;

    public int MostFactors => Method.MostFactors(Bounds, Frame.Coarse.Bands) + (Method.FactorsPerFineBand * Frame.Fine.Bands);

    public static FusionJob Of(FusionProblem problem, FusionOptions options, Method method, in StatedPlacement stated)
    {
        SolverSettings bounds = method.Bounds(options);
        if (!problem.Endmembers.IsEmpty)
        {
            bounds = bounds with { EndmemberCount = problem.Endmembers.Length / stated.Cube.Bands };
        }

        RasterWindow covered = stated.Cut ? stated.Reach(0).Intersect(stated.Fine.Extent) : stated.Fine.Extent;
        SceneFrame planned = stated is { Geometry: not null, Cut: false }
            ? stated.SurveyFrame
            : RegularGrid.Covering(stated, Math.Max(covered.Rows, 1), Math.Max(covered.Columns, 1));
        return new FusionJob(problem, options, method, stated, default, bounds).On(planned);
    }

    /// <summary>The same job with the tiles of another frame.</summary>
    public FusionJob On(in SceneFrame frame)
    {
        double ratio = Math.Min(frame.Geometry.Y.Ratio, frame.Geometry.X.Ratio);
        TileHalo halo = Method.Halo(ratio, (int)Math.Ceiling((Problem.PointSpread?.Radius ?? 0) / ratio));
        int side = !Method.IsTiled ? int.MaxValue : Options.TileSize ?? (frame.IsSmall ? int.MaxValue : Method.TileSide(ratio));

        // The memory was planned for the pixels as they were given. A cube that turns out to have larger ones keeps those tiles.
        side = Grid.Side > 0 && frame.Geometry.Y.Ratio > 1.01 * Stated.Ratio.Y && !frame.IsSmall ? Math.Min(side, Grid.Side) : side;
        return this with { Grid = new TileGrid(frame, side, halo.Read, halo.Solver) };
    }
}
