namespace FuVar.Diagnostics;

/// <summary>The parts of a fusion that are timed. <see cref="Fit"/> and <see cref="Solve"/> contain the others, which do not overlap on a thread.</summary>
internal enum Stage
{
    Fit,
    Solve,
    Survey,
    Align,
    Sensors,
    GuidedFit,
    Endmembers,
    Check,
    Read,
    Guided,
    Unmix,
    Abundances,
    Scaling,
    OtherDate,
    Baseline,
    Expand,
    Write,
}
