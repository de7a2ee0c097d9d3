using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.Cnmf;

/// <summary>
/// CNMF (Yokoya, Yairi and Iwasaki 2012): the two images are unmixed in turn, each starting from the other's factors
/// through the sensor model. The result is the hyperspectral spectra times the multispectral abundances.
/// </summary>
internal static class CoupledFactorization
{
    private const int Iterations = 200;

    // A multiplicative update never moves a zero, so starting values are lifted to these.
    private const double LeastSpectrum = 1e-4;
    private const float LeastAbundance = 1e-6f;

    /// <summary>The spectra arrive as the extracted endmembers.</summary>
    public static void Fuse(Worker worker, in Patch scene, Matrix response, Image abundances, Matrix spectra)
    {
        Arena arena = worker.Arena;
        TensorPrimitives.Max(spectra.Values, LeastSpectrum, spectra.Values.Span);
        Image coarseAbundances = arena.Image(scene.Coarse.Rows, scene.Coarse.Columns, spectra.Rows);
        Lift(coarseAbundances, 1f / spectra.Rows);

        // Coarse gaps are unmixed as they were filled, so that enlarging the abundances drags in nothing foreign.
        var coarse = new NonNegativeFactorization(scene.Coarse, scene.CoarseValid, coarseAbundances, spectra, holdGaps: false);
        coarse.FitAbundances(worker, Iterations);
        coarse.FitBoth(worker, Iterations);

        scene.Operator.Cubic.Apply(arena, coarseAbundances, abundances);
        Lift(abundances, LeastAbundance);
        Matrix fineSpectra = worker.Algebra.Product(spectra, response, transposeRight: true);
        TensorPrimitives.Max(fineSpectra.Values, LeastSpectrum, fineSpectra.Values.Span);
        var fine = new NonNegativeFactorization(scene.Fine, scene.FineValid, abundances, fineSpectra, holdGaps: true);
        fine.FitAbundances(worker, Iterations);
        fine.FitBoth(worker, Iterations);

        scene.Operator.Down(arena, abundances, coarseAbundances);
        Lift(coarseAbundances, LeastAbundance);
        coarse.FitSpectra(worker, Iterations);
    }

    private static void Lift(Image image, float least)
    {
        for (int i = 0; i < image.PixelCount; i++)
        {
            Span<float> pixel = image.Pixel(i)[..image.Channels];
            TensorPrimitives.Max(pixel, least, pixel);
        }
    }
}
