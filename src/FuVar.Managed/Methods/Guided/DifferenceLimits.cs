using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;

namespace FuVar.Methods.Guided;

/// <summary>
/// Keeps the features that are differences to what they can do on the fine grid. While fitting they absorb any error in the
/// shift or in the PSF's width. But slopes imitate a shift only within a fine pixel, and past that draw a hillshade; and curvatures
/// would multiply the finest detail several times over, so they may only soften it.
/// </summary>
internal static class DifferenceLimits
{
    // A kind's texture as a share of the rest's, past which it fades out. For slopes that is about the shift in fine pixels.
    private const double MostShare = 0.3;

    // How far the curvatures' texture must oppose the rest's, as a correlation, to count in full.
    private const double FullOpposition = 0.4;

    /// <summary>Scales the rows of <paramref name="weights"/> (features × K). A result that lies on the fine image is hardly moved.</summary>
    public static void Apply(Worker worker, Matrix roughness, ReadOnlySpan<double> misfit, Matrix weights, bool liesOnCube)
    {
        (double share, _) = Texture(worker, roughness, misfit, weights, Features.FirstSlope, Features.FirstCurvature);
        Scale(weights, Features.FirstSlope, Features.FirstCurvature, Fade(liesOnCube ? 1 : MostShare, share));

        (share, double correlation) = Texture(worker, roughness, misfit, weights, Features.FirstCurvature, Features.Count);
        Scale(weights, Features.FirstCurvature, Features.Count, Fade(MostShare, share) * Math.Clamp(-correlation / FullOpposition, 0, 1));
    }

    private static double Fade(double most, double share) => share > most ? Math.Pow(most / share, 3) : 1;

    private static void Scale(Matrix weights, int first, int end, double factor) =>
        TensorPrimitives.Multiply<double>(weights.SliceRows(first, end - first).Values, factor, weights.SliceRows(first, end - first).Values);

    /// <summary>The size of a run of features' texture against that of the features before them, and the correlation of the two.</summary>
    private static (double Share, double Correlation) Texture(Worker worker, Matrix roughness, ReadOnlySpan<double> misfit, Matrix weights, int first, int end)
    {
        using var scope = worker.Arena.Scope();
        Matrix rest = worker.Arena.Matrix(weights.Rows, weights.Columns), own = worker.Arena.Matrix(weights.Rows, weights.Columns);
        for (int k = 0; k < misfit.Length; k++)
        {
            double balance = DetailComparison.Balance(misfit[k]);
            for (int feature = 0; feature < end; feature++)
            {
                (feature < first ? rest : own)[feature, k] = balance * weights[feature, k];
            }
        }

        Matrix texture = worker.Algebra.Product(roughness, own);
        double size = TensorPrimitives.Dot<double>(texture.Values, own.Values), shared = TensorPrimitives.Dot<double>(texture.Values, rest.Values);
        double others = TensorPrimitives.Dot<double>(worker.Algebra.Product(roughness, rest).Values, rest.Values);
        return size > 0 && others > 0 ? (Math.Sqrt(size / others), shared / Math.Sqrt(size) / Math.Sqrt(others)) : (double.PositiveInfinity, 0);
    }
}
