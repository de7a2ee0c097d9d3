using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;

namespace FuVar.Methods.Guided;

/// <summary>
/// Lets the curvature features only soften the prediction, and only a little. Anything more means that the point
/// spread's width is wrong: the features then serve to absorb that while fitting, but on the fine grid they would
/// multiply the finest detail several times over.
/// </summary>
internal static class CurvatureLimit
{
    // The curvatures' texture as a share of the rest's, past which they fade out.
    private const double LargestShare = 0.3;

    // How far their texture must oppose the rest's, as a correlation, to count in full.
    private const double FullOpposition = 0.4;

    /// <summary>Scales the curvature rows of <paramref name="weights"/> (features × K).</summary>
    public static void Apply(Worker worker, Matrix roughness, ReadOnlySpan<double> misfit, Matrix weights)
    {
        using var scope = worker.Arena.Scope();
        Matrix rest = worker.Arena.Copy(weights), curved = worker.Arena.Matrix(weights.Rows, weights.Columns);
        for (int k = 0; k < misfit.Length; k++)
        {
            double balance = DetailComparison.Balance(misfit[k]);
            for (int feature = 0; feature < weights.Rows; feature++)
            {
                rest[feature, k] *= balance;
            }
        }

        Curvatures(rest).CopyTo(Curvatures(curved));
        Curvatures(rest).Clear();
        Matrix texture = worker.Algebra.Product(roughness, curved);
        double own = TensorPrimitives.Dot<double>(texture.Values, curved.Values), shared = TensorPrimitives.Dot<double>(texture.Values, rest.Values);
        double others = TensorPrimitives.Dot<double>(worker.Algebra.Product(roughness, rest).Values, rest.Values), kept = 0;
        if (own > 0 && others > 0)
        {
            double share = Math.Sqrt(own / others), opposition = -shared / Math.Sqrt(own) / Math.Sqrt(others);
            kept = Math.Pow(Math.Min(1, LargestShare / share), 3) * Math.Clamp(opposition / FullOpposition, 0, 1);
        }

        TensorPrimitives.Multiply(Curvatures(weights), kept, Curvatures(weights));
    }

    private static Span<double> Curvatures(Matrix weights) => weights.SliceRows(Features.FirstCurvature, Features.Count - Features.FirstCurvature).Values;
}
