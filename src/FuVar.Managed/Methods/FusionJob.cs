using FuVar.Methods.Comparison;
using FuVar.Methods.FuVar;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Pipeline;
using FuVar.Survey;

namespace FuVar.Methods;

/// <summary>A checked problem with its options, and what follows from their sizes alone.</summary>
/// <param name="Problem">The images and sensors.</param>
/// <param name="Options">As the user gave them.</param>
/// <param name="Grid">The tiles.</param>
/// <param name="Bounds">The settings as far as they are known before the data; the endmember count is an upper bound.</param>
internal readonly record struct FusionJob(FusionProblem Problem, FusionOptions Options, TileGrid Grid, SolverSettings Bounds)
{
    public SceneFrame Frame => Grid.Frame;

    public SamplePlacement Placement => new(Frame, whole: MethodTraits.IsBaseline(Options.Method));

    /// <summary>Whether fitting already solves the whole scene, as its one sample.</summary>
    public bool FitSolves => Grid.IsSingle && Placement.IsWhole && Options.Method != FusionMethod.Guided;

    public int MostFactors => MethodTraits.IsBaseline(Options.Method)
        ? Baseline.FactorCount(Options.Method, Bounds.EndmemberCount, Frame.Coarse.Bands)
        : (MethodTraits.IsGuided(Options.Method) ? GuidedModel.MaximumComponents + 1 : 0) + (MethodTraits.Unmixes(Options.Method) ? Bounds.EndmemberCount + 1 : 0);

    public static FusionJob Of(FusionProblem problem, FusionOptions options)
    {
        SceneFrame frame = ProblemChecks.Check(problem, options);
        SolverSettings bounds = (options.Method == FusionMethod.FuVar ? AnchoredStart.Fixed : SolverSettings.Published).OverriddenBy(options);
        if (!problem.Endmembers.IsEmpty)
        {
            bounds = bounds with { EndmemberCount = problem.Endmembers.Length / frame.Coarse.Bands };
        }

        return new FusionJob(problem, options, TileGrid.For(frame, options, problem.PointSpread?.Radius ?? 0), bounds);
    }
}
