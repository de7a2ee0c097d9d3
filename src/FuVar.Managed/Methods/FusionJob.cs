using FuVar.Patches;
using FuVar.Sampling;

namespace FuVar.Methods;

/// <summary>A checked problem with its options, and what follows from their sizes alone.</summary>
/// <param name="Problem">The images and sensors.</param>
/// <param name="Options">As the user gave them.</param>
/// <param name="Method">The one that the options name.</param>
/// <param name="Grid">The tiles.</param>
/// <param name="Bounds">The settings as far as they are known before the data; the endmember count is an upper bound.</param>
internal readonly record struct FusionJob(FusionProblem Problem, FusionOptions Options, Method Method, TileGrid Grid, SolverSettings Bounds)
{
    public SceneFrame Frame => Grid.Frame;

    public SamplePlacement Placement => new(Frame, whole: !Method.IsTiled);

    /// <summary>Whether fitting already solves the whole scene, as its one sample.</summary>
    public bool FitSolves => Grid.IsSingle && Placement.IsWhole && Method.FitSolves;

    public int MostFactors => Method.MostFactors(Bounds, Frame.Coarse.Bands) + (Method.FactorsPerFineBand * Frame.Fine.Bands);

    public static FusionJob Of(FusionProblem problem, FusionOptions options, Method method, in SceneFrame frame)
    {
        SolverSettings bounds = method.Bounds(options);
        if (!problem.Endmembers.IsEmpty)
        {
            bounds = bounds with { EndmemberCount = problem.Endmembers.Length / frame.Coarse.Bands };
        }

        double ratio = Math.Min(frame.Geometry.Y.Ratio, frame.Geometry.X.Ratio);
        TileHalo halo = method.Halo(ratio, (int)Math.Ceiling((problem.PointSpread?.Radius ?? 0) / ratio));
        int side = !method.IsTiled ? int.MaxValue : options.TileSize ?? (frame.IsSmall ? int.MaxValue : method.TileSide(ratio));
        return new FusionJob(problem, options, method, new TileGrid(frame, side, halo.Read, halo.Solver), bounds);
    }
}
