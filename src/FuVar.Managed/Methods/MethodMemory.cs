namespace FuVar.Methods;

/// <summary>The pixels of one window in both images.</summary>
internal readonly record struct WindowPixels(long Coarse, long Fine);

/// <summary>The sizes on which a method's memory depends.</summary>
/// <param name="Bands">Hyperspectral.</param>
/// <param name="FineBands">Multispectral.</param>
/// <param name="Settings">With the most endmembers that the fit can choose.</param>
/// <param name="SpreadTerms">The separable terms of the PSF.</param>
/// <param name="Window">The largest sample or tile, with its halo.</param>
/// <param name="Samples">The most samples.</param>
/// <param name="Points">The most pixels that the survey keeps.</param>
internal readonly record struct MethodSizes(int Bands, int FineBands, SolverSettings Settings, int SpreadTerms, WindowPixels Window, int Samples, long Points);

/// <summary>Upper bounds on what a method takes from an arena, beyond the patches that it is given.</summary>
/// <param name="CoarseChannels">The channels of its projection of the cube.</param>
/// <param name="Model">Held throughout a fit or a solve.</param>
/// <param name="Fit">The leading thread's, while fitting to all samples.</param>
/// <param name="Held">Held for one window from its start to its end.</param>
/// <param name="Scratch">Needed besides, while working on one window.</param>
internal readonly record struct MethodMemory(int CoarseChannels, long Model, long Fit, long Held, long Scratch);
