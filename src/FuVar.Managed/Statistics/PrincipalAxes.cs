using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Statistics;

/// <summary>The leading eigenvectors of a covariance, as rows, and the variance along each.</summary>
internal readonly record struct PrincipalAxes(Matrix Axes, Slab<double> Variances)
{
    public static PrincipalAxes Of(Worker worker, Matrix covariance, int? count = null)
    {
        var principal = new PrincipalAxes(worker.Arena.Matrix(count ?? covariance.Rows, covariance.Rows), worker.Arena.Take<double>(count ?? covariance.Rows));
        worker.Algebra.SymmetricEigen(covariance, principal.Variances, principal.Axes);
        TensorPrimitives.Max<double>(principal.Variances, 0, principal.Variances);
        return principal;
    }

    /// <summary>Of the sums of products of an image's channels.</summary>
    public static PrincipalAxes Of(Worker worker, Image image, int? count = null)
    {
        Matrix products = worker.Arena.Matrix(image.Channels, image.Channels);
        ChannelMap.AddProducts(worker.Arena, image, image, products);
        return Of(worker, products, count);
    }

    /// <summary>Channels × components, which gives each component unit variance. The floor, a share of the first variance, is added to each.</summary>
    public Matrix Whitening(Arena arena, double floor) => Scaled(arena, floor, strength: 1);

    /// <summary>Half-way there: weak components count, but their noise does not rule. The first one still gets unit variance.</summary>
    public Matrix HalfWhitening(Arena arena, double floor) => Scaled(arena, floor, strength: 0.5);

    private Matrix Scaled(Arena arena, double floor, double strength)
    {
        Span<double> factors = arena.Take<double>(Axes.Rows);
        double first = Variances[0];
        for (int k = 0; k < factors.Length && first > 0; k++)
        {
            factors[k] = Math.Pow((Variances[k] / first) + floor, -strength / 2) / Math.Sqrt(first);
        }

        Matrix columns = Axes.Transposed(arena);
        columns.ScaleColumns(factors);
        return columns;
    }
}
