using FuVar.Memory;

namespace FuVar.Calibration.Noise;

/// <summary>The fine image's bands in the samples' scale: how they vary on the ground, and how much of that is noise.</summary>
/// <param name="Mean">Per band. Clouds hardly count in it or in the covariance.</param>
/// <param name="Covariance">Bands × bands.</param>
/// <param name="Deviations">Of each band's noise.</param>
/// <param name="Whitening">Bands × channels with independent noise of unit variance. A sharpened or repeated band loses what it copied.</param>
internal readonly record struct FineNoise(Slab<double> Mean, Matrix Covariance, Slab<double> Deviations, Matrix Whitening);
