namespace FuVar;

/// <summary>A phase of a fusion.</summary>
public enum FusionStage
{
    /// <summary>Reading both images for their statistics. Counts passes.</summary>
    Surveying,

    /// <summary>Fitting the scene's model. Counts alternations.</summary>
    Fitting,

    /// <summary>Solving tiles and writing them. Counts fine pixels.</summary>
    Solving,

    /// <summary>Compressing the files of a run, and making their overviews. Counts pieces of them.</summary>
    Compressing,
}

/// <summary>How far a stage has come. It is reported on the thread that called the fusion.</summary>
public readonly record struct FusionProgress(FusionStage Stage, long Completed, long Total);

/// <summary>One alternation between abundances and Ψ: the change of each, as a share of its norm.</summary>
public readonly record struct Alternation(double AbundanceChange, double ScalingChange);
